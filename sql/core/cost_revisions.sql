-- Each plant's first whole-project cost beside its final one, or else its latest.
CREATE TABLE cost_revisions AS
WITH credible AS (
    SELECT observation_id, source_id, project_id, project_name, country, capacity_kw, basis, stage, amount,
        currency, price_year, usd_nominal, usd_real, basis IN ('actual', 'book_value') AS is_final
    -- A ratio needs no capacity.
    FROM (FROM costs UNION ALL BY NAME FROM incomplete_costs)
    -- Every plant with several costs is in stored_records.
    SEMI JOIN stored_records USING (project_id)
    -- A revised cost, or one whose plant trains on another, is flagged with no doubt cast on its figure.
    ANTI JOIN (FROM flags WHERE blocks_training AND coalesce(column_name NOT IN ('stage', 'project_id'), true))
        USING (observation_id)
    WHERE scope = 'whole_project' AND basis <> 'modelled' AND amount IS NOT NULL
)
SELECT
    project_id, earlier.project_name, earlier.country,
    coalesce(later.capacity_kw, earlier.capacity_kw) AS capacity_kw,
    earlier.observation_id AS first_observation_id, later.observation_id AS last_observation_id, later.is_final,
    CASE
        WHEN earlier.currency = later.currency THEN later.amount / earlier.amount
        ELSE later.usd_nominal / earlier.usd_nominal
    END AS ratio_nominal,
    later.usd_real / earlier.usd_real AS ratio_real,
    earlier.source_id AS first_source_id, later.source_id AS last_source_id,
    earlier.price_year AS first_year, later.price_year AS last_year
FROM credible AS earlier
JOIN credible AS later USING (project_id)
WHERE NOT earlier.is_final AND earlier.stage IS DISTINCT FROM 'revised' AND later.stage IS DISTINCT FROM 'initial'
    AND CASE
        WHEN later.is_final OR later.stage = 'revised' THEN coalesce(later.price_year >= earlier.price_year, true)
        ELSE later.price_year > earlier.price_year
    END
    -- A plant that was resized has another cost for that reason.
    AND coalesce(later.capacity_kw / earlier.capacity_kw BETWEEN 1 / 1.1 AND 1.1, true)
    AND ratio_nominal IS NOT NULL
QUALIFY row_number() OVER (
    PARTITION BY project_id
    ORDER BY later.is_final DESC, earlier.stage IS DISTINCT FROM 'initial', earlier.price_year NULLS LAST,
        later.price_year DESC NULLS LAST, later.basis <> 'book_value', earlier.observation_id, later.observation_id
) = 1
ORDER BY project_id;
