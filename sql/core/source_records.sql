-- Each source's record of a plant, from cost tables and registers alike.
CREATE TEMP MACRO source_records(observations) AS TABLE
WITH listed AS NOT MATERIALIZED (
    SELECT record_id, source_id, source_ref, project_name, country, district, province, developer,
        capacity_kw, head_m, flow_m3s, turbine, plant_type, false AS in_register, observation_id
    FROM query_table(observations)
    UNION ALL
    SELECT record_id, source_id, source_ref, project_name, country, district, province, developer,
        capacity_kw, head_m, flow_m3s, turbine, plant_type, true, record_id
    FROM staged_plants
),
-- Several costs of one plant share a record; the first of them describes it.
repeats AS (
    SELECT record_id, min(observation_id) AS first_id
    FROM listed
    WHERE record_id IN (SELECT record_id FROM query_table(observations) WHERE record_id <> observation_id)
    GROUP BY record_id
)
SELECT listed.* EXCLUDE (observation_id)
FROM listed
LEFT JOIN repeats USING (record_id)
WHERE first_id IS NULL OR first_id = observation_id;
