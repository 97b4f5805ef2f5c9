-- The observations that costs leaves out.
CREATE TABLE incomplete_costs AS
SELECT * FROM normalised_observations
WHERE capacity_kw IS NULL OR amount IS NULL
ORDER BY observation_id;
