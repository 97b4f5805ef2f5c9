-- Each detail comes from the record that gives the project its id, or else from the first, in order of id,
-- that has it. Most projects have one record, and those skip the costly aggregation.
CREATE TABLE projects AS
WITH shared AS (
    SELECT project_id FROM project_records GROUP BY project_id HAVING count(*) > 1
)
SELECT project_id, project_name, country, district, province, developer, capacity_kw, head_m, flow_m3s,
    turbine, plant_type, 1::BIGINT AS record_count, 1::BIGINT AS source_count
FROM project_records
ANTI JOIN shared USING (project_id)
UNION ALL
SELECT
    project_id,
    arg_min(
        COLUMNS([
            'project_name', 'country', 'district', 'province', 'developer', 'capacity_kw', 'head_m',
            'flow_m3s', 'turbine', 'plant_type'
        ]),
        if(record_id = project_id, '', record_id)
    ),
    count(*),
    count(DISTINCT source_id)
FROM project_records
SEMI JOIN shared USING (project_id)
GROUP BY project_id;
