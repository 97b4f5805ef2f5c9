-- The observations that have both a capacity and a cost.
CREATE TABLE costs AS
SELECT * FROM normalised('staged_observations')
WHERE capacity_kw IS NOT NULL AND amount IS NOT NULL;
