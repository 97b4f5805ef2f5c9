-- Most records are one row of costs and are paired with no other, and project_records reads those from there.
CREATE TABLE stored_records AS
WITH singled_out AS (
    SELECT record_id FROM costs WHERE record_id <> observation_id
    UNION ALL SELECT record_id FROM incomplete_costs
    UNION ALL SELECT record_id FROM staged_plants
    UNION ALL SELECT record_id FROM staged_record_projects
    UNION ALL SELECT unnest([record_id, other_record_id]) FROM match_pairs
),
observed AS (
    -- A record has only what its own source says.
    SELECT * REPLACE (CASE WHEN head_source IS NULL THEN head_m END AS head_m)
    FROM (FROM costs SEMI JOIN singled_out USING (record_id) UNION ALL FROM incomplete_costs)
)
SELECT record_id, coalesce(project_id, record_id) AS project_id,
    record.* EXCLUDE (record_id, in_register), match_score
FROM source_records('observed') AS record
LEFT JOIN staged_record_projects USING (record_id)
ORDER BY record_id;
