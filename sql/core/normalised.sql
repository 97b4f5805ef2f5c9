-- Observations in US$ of the base year. A part paid in a second currency is added to `amount` first.
CREATE TEMP MACRO normalised(observations) AS TABLE
WITH doubts AS (
    SELECT observation_id, string_agg(reason, '; ' ORDER BY reason) AS flag_reasons,
        bool_or(blocks_training) AS blocked
    FROM flags
    WHERE observation_id IS NOT NULL
    GROUP BY observation_id
),
rated AS (
    SELECT item.* REPLACE (
        CASE
            WHEN item.second_currency = 'USD' THEN 1.0
            ELSE coalesce(item.second_units_per_usd, rate.units_per_usd)
        END AS second_units_per_usd,
        item.provisional OR coalesce(rate.provisional AND item.second_units_per_usd IS NULL, false) AS provisional
    )
    FROM with_factors(observations) AS item
    LEFT JOIN exchange_rates AS rate ON rate.currency = item.second_currency AND rate.year = item.price_year
),
summed AS (
    SELECT * REPLACE (
        -- With no rate for one part there is no whole, and the row goes to incomplete_costs.
        CASE
            WHEN second_amount IS NULL THEN amount
            ELSE amount + second_amount / second_units_per_usd * units_per_usd
        END AS amount,
        coalesce(
            unconverted_reason,
            CASE
                WHEN second_amount IS NOT NULL AND second_units_per_usd IS NULL
                    THEN missing_rate(second_currency, price_year)
                WHEN amount IS NULL THEN 'The total cost is illegible or not stated.'
            END
        ) AS unconverted_reason
    )
    FROM rated
)
SELECT
    observation_id, summed.source_id, summed.source_ref, coalesce(project_id, summed.record_id) AS project_id,
    summed.record_id,
    summed.project_name, summed.country, summed.district, summed.province, summed.developer,
    summed.capacity_kw, coalesce(summed.head_m, borrowed.head_m) AS head_m,
    summed.flow_m3s, summed.turbine, summed.plant_type,
    scope, basis, amount, currency, coalesce(amount / summed.capacity_kw, amount_per_kw) AS amount_per_kw,
    price_year, price_year_basis, price_year_min, price_year_max,
    second_amount, second_currency, second_units_per_usd, annual_om, annual_energy_kwh, households,
    amount_as_printed, capacity_as_printed, price_year_as_printed, url, note,
    amount / units_per_usd AS usd_nominal,
    usd_nominal * inflation_factor AS usd_real,
    coalesce(usd_real / summed.capacity_kw, summed.amount_per_kw / units_per_usd * inflation_factor)
        AS usd_real_per_kw,
    units_per_usd, rate_source, inflation_factor, index_country, base_year, money_method, provisional,
    unconverted_reason, flag_reasons,
    usd_real IS NOT NULL AND summed.capacity_kw IS NOT NULL AND scope <> 'unknown' AND basis <> 'modelled'
        AND blocked IS NOT TRUE AS trainable,
    stage, head_source, head_record_id
FROM summed
LEFT JOIN staged_record_projects USING (record_id)
LEFT JOIN doubts USING (observation_id)
-- A source's own head is never replaced, nor is one borrowed that the row's own flow rules out.
LEFT JOIN borrowed_heads AS borrowed
    ON borrowed.record_id = CASE WHEN summed.head_m IS NULL THEN summed.record_id END
    AND coalesce(summed.capacity_kw <= 9.81 * summed.flow_m3s * borrowed.head_m, true);
