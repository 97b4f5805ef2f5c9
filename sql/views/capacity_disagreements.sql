-- The records of each plant whose sources disagree on its capacity.
CREATE VIEW capacity_disagreements AS
WITH spreads AS (
    SELECT project_id, 100 * (max(capacity_kw) / min(capacity_kw) - 1) AS capacity_spread_pct
    FROM stored_records
    WHERE match_score IS NOT NULL
    GROUP BY project_id
    -- Converting MW to kW can leave a difference in the last digit.
    HAVING capacity_spread_pct > 1e-6
)
SELECT project_id, capacity_spread_pct, record_id, source_id, source_ref, project_name, country, capacity_kw
FROM stored_records
JOIN spreads USING (project_id)
WHERE capacity_kw IS NOT NULL
ORDER BY capacity_spread_pct DESC, project_id, record_id;
