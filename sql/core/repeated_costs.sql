-- The costs that would train a plant a second time, each with the one that trains in its place. A plant trains
-- once for each scope on a budget, and once on a final cost.
CREATE TEMP TABLE repeated_costs AS
WITH unusable AS (
    SELECT observation_id FROM staged_flags WHERE blocks_training
    UNION ALL SELECT observation_id FROM superseded_costs
),
-- Matching cannot link rows that have no name or no country, nor very many alike. But rows of one source
-- that agree in all that they say are copies. Comparing two numbers first keeps this quick.
alike AS (
    FROM staged_observations
    SEMI JOIN (
        SELECT capacity_kw, amount FROM staged_observations GROUP BY ALL HAVING count(*) > 1
    ) USING (capacity_kw, amount)
),
copies AS (
    SELECT observation_id, source_id, source_ref, min(observation_id) OVER same_row AS trained_id
    FROM alike
    ANTI JOIN unusable USING (observation_id)
    -- The keeper may have ruled that they are different plants.
    ANTI JOIN (
        SELECT unnest([record_id, other_record_id]) AS record_id FROM match_pairs WHERE status = 'forbidden'
    ) USING (record_id)
    WINDOW same_row AS (
        PARTITION BY source_id, project_name, country, district, province, developer, capacity_kw, head_m,
            flow_m3s, turbine, scope, basis, amount, currency, price_year, stated_units_per_usd, second_amount,
            households, note
    )
    QUALIFY observation_id <> trained_id
),
usable AS (
    FROM with_factors('shared_observations')
    ANTI JOIN unusable USING (observation_id)
    ANTI JOIN copies USING (observation_id)
    WHERE unconverted_reason IS NULL AND scope <> 'unknown' AND basis <> 'modelled'
),
repeats AS (
    SELECT observation_id, source_id, source_ref, first_value(observation_id) OVER best_first AS trained_id
    FROM usable
    JOIN (SELECT source_id, match_rank, policy ->> '$.model.caveat' AS caveat FROM sources) USING (source_id)
    WINDOW best_first AS (
        PARTITION BY project_id, scope, basis IN ('actual', 'book_value')
        ORDER BY caveat IS NOT NULL, stage IS DISTINCT FROM 'initial',
            list_position(['actual', 'book_value', 'contract', 'budget', 'quotation', 'estimate'], basis),
            price_year_basis <> 'stated',
            -- The first budget, and the last word on the final cost.
            CASE WHEN basis IN ('actual', 'book_value') THEN -price_year ELSE price_year END,
            match_rank, observation_id
    )
    QUALIFY observation_id <> trained_id
)
FROM repeats
UNION ALL
SELECT copies.* REPLACE (coalesce(repeats.trained_id, copies.trained_id) AS trained_id)
FROM copies
LEFT JOIN repeats ON repeats.observation_id = copies.trained_id;
