-- Each detail comes from the record that gives the project its id, or else from the first, in order of id,
-- that has it. Most records are linked to no other, and those skip the costly aggregation.
CREATE VIEW projects AS
SELECT project_id, project_name, country, district, province, developer, capacity_kw, head_m, flow_m3s,
    turbine, plant_type, 1::BIGINT AS record_count, 1::BIGINT AS source_count
FROM project_records
WHERE match_score IS NULL
UNION ALL
SELECT
    project_id,
    arg_min(
        COLUMNS([
            'project_name', 'country', 'district', 'province', 'developer', 'capacity_kw', 'head_m',
            'flow_m3s', 'turbine', 'plant_type'
        ]),
        CASE WHEN record_id = project_id THEN '' ELSE record_id END
    ),
    count(*),
    count(DISTINCT source_id)
FROM project_records
WHERE match_score IS NOT NULL
GROUP BY project_id;
