-- The ids of the costs that are excluded, or blocked by a doubt about their figures. A cost that is only kept
-- from training because its plant trains on another is not among them.
CREATE MACRO doubted_costs() AS TABLE
SELECT observation_id FROM flags
WHERE blocks_training AND observation_id IS NOT NULL AND column_name IS DISTINCT FROM 'project_id';
