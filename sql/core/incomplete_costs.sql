-- The observations that costs leaves out.
CREATE TABLE incomplete_costs AS
WITH at_risk AS (
    FROM staged_observations WHERE capacity_kw IS NULL OR amount IS NULL OR second_amount IS NOT NULL
)
SELECT * FROM normalised('at_risk')
WHERE capacity_kw IS NULL OR amount IS NULL
ORDER BY observation_id;
