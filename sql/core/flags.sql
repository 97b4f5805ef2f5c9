-- The flags of each source's own rows, and those that only a view of all sources can give.
CREATE TABLE flags AS
FROM staged_flags
UNION ALL
SELECT source_id, source_ref, observation_id, 'source_id',
    'a later edition, ' || latest_source_id || ', has this plant', true
FROM (FROM superseded_costs ORDER BY observation_id)
UNION ALL
SELECT source_id, source_ref, observation_id, 'project_id', 'the plant trains once, on ' || trained_id, true
FROM (FROM repeated_costs ORDER BY observation_id);
