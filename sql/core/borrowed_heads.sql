-- For each linked record, the head that another source gives for its plant: by an exact key first, then from
-- the bundled sources.
CREATE TEMP VIEW borrowed_heads AS
WITH heads AS (
    SELECT record_id, source_id, head_m, same_as_record_id FROM staged_plants WHERE head_m IS NOT NULL
    UNION ALL
    SELECT record_id, source_id, head_m, NULL
    FROM staged_observations
    ANTI JOIN (FROM staged_flags WHERE blocks_training) USING (observation_id)
    WHERE head_m IS NOT NULL
)
SELECT borrower.record_id, heads.head_m, heads.source_id AS head_source, heads.record_id AS head_record_id
FROM heads
JOIN staged_record_projects AS lender USING (record_id)
JOIN staged_record_projects AS borrower USING (project_id)
JOIN sources USING (source_id)
WHERE NOT starts_with(borrower.record_id, source_id || ':')
QUALIFY row_number() OVER (
    PARTITION BY borrower.record_id
    ORDER BY same_as_record_id IS DISTINCT FROM borrower.record_id, origin <> 'bundled', heads.record_id,
        heads.head_m
) = 1;
