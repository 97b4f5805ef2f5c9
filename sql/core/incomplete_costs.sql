-- The observations that costs leaves out.
CREATE TABLE incomplete_costs AS
-- Filters joined by OR would unpack every column of every row.
WITH at_risk AS (
    FROM staged_observations WHERE capacity_kw IS NULL
    UNION ALL FROM staged_observations WHERE amount IS NULL AND capacity_kw IS NOT NULL
    UNION ALL FROM staged_observations
    WHERE second_amount IS NOT NULL AND amount IS NOT NULL AND capacity_kw IS NOT NULL
)
SELECT * FROM normalised('at_risk')
WHERE capacity_kw IS NULL OR amount IS NULL
ORDER BY observation_id;
