-- A component takes the factors of its cost, so that the parts add up in every money.
CREATE TABLE cost_components AS
WITH parts AS (
    SELECT
        part.*, whole.price_year, whole.base_year, whole.inflation_factor, whole.capacity_kw,
        part.currency IS NOT DISTINCT FROM whole.currency AS in_first_currency,
        CASE WHEN in_first_currency THEN whole.units_per_usd ELSE whole.second_units_per_usd END AS units_per_usd,
        100 * CASE
            WHEN in_first_currency THEN part.amount / whole.amount
            ELSE part.amount / whole.second_units_per_usd / whole.usd_nominal
        END AS share_pct
    FROM staged_cost_components AS part
    LEFT JOIN (FROM costs SEMI JOIN staged_cost_components USING (observation_id)) AS whole USING (observation_id)
)
SELECT
    observation_id, source_id, source_ref, component, amount, currency, price_year, units_per_usd,
    amount / units_per_usd AS usd_nominal,
    usd_nominal * inflation_factor AS usd_real,
    usd_real / capacity_kw AS usd_real_per_kw,
    base_year, share_pct, note
FROM parts
ORDER BY observation_id, component, currency;
