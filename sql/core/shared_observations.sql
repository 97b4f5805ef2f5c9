-- The observations whose plant may have other costs, each with its project_id. They are few, as most plants
-- have one record and one cost.
CREATE TEMP TABLE shared_observations AS
WITH shared AS (
    FROM staged_observations WHERE record_id <> observation_id
    UNION ALL
    -- A plant's key may also be the key of one of its costs.
    FROM staged_observations
    SEMI JOIN (
        SELECT record_id FROM staged_record_projects
        UNION ALL SELECT record_id FROM staged_observations WHERE record_id <> observation_id
    ) USING (record_id)
    WHERE record_id = observation_id
)
SELECT shared.*, coalesce(project_id, record_id) AS project_id
FROM shared
LEFT JOIN staged_record_projects USING (record_id)
WHERE capacity_kw IS NOT NULL AND amount IS NOT NULL;
