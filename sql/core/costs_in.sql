-- costs, plus `cost` and `cost_per_kw` in the given currency and price year. A cost that is already in that
-- money keeps its own amount.
CREATE MACRO costs_in(currency, year) AS TABLE
WITH wanted AS (
    SELECT upper(currency) AS code, year AS in_year
),
target AS (
    SELECT
        wanted.code,
        wanted.in_year,
        us_cpi(wanted.in_year) / us_cpi(build_info.base_year) * usd_rate(wanted.code, wanted.in_year) AS factor,
        EXISTS (
            FROM exchange_rates AS rate
            WHERE rate.currency = wanted.code AND rate.year = wanted.in_year AND rate.provisional
        ) OR EXISTS (
            FROM price_indices AS cpi WHERE cpi.series = 'cpi_u' AND cpi.year = wanted.in_year AND cpi.provisional
        ) AS provisional
    FROM wanted, build_info
)
SELECT
    costs.* REPLACE (costs.provisional OR target.provisional AS provisional),
    CASE
        WHEN costs.currency = target.code AND costs.price_year = target.in_year THEN costs.amount
        ELSE costs.usd_real * target.factor
    END AS cost,
    cost / costs.capacity_kw AS cost_per_kw,
    target.code AS cost_currency,
    target.in_year AS cost_year
FROM costs, target;
