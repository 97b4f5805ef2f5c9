-- costs, plus `cost` and `cost_per_kw` in the given currency and price year. A cost that is already in that
-- money keeps its own amount. One whose country has no local index for the year, or that would cross a
-- break in a series, is NULL, with the reason.
CREATE MACRO costs_in(currency, year) AS TABLE
WITH wanted AS (
    SELECT upper(currency) AS code, year AS in_year
),
target AS (
    SELECT
        wanted.code,
        wanted.in_year,
        build_info.base_year,
        us_cpi(wanted.in_year) / us_cpi(build_info.base_year) AS us_inflation,
        usd_rate(wanted.code, wanted.in_year) AS rate,
        EXISTS (
            FROM exchange_rates AS rate
            WHERE rate.currency = wanted.code AND rate.year = wanted.in_year AND rate.provisional
        ) AS provisional
    FROM wanted, build_info
),
moves AS (
    SELECT later.country, later.dollar_price_level / base.dollar_price_level AS factor, later.provisional,
        price_break(later.country, target.in_year, target.base_year) AS break_between
    FROM target
    JOIN dollar_price_levels AS later ON later.year = target.in_year
    JOIN dollar_price_levels AS base ON base.country = later.country AND base.year = target.base_year
),
rate_breaks AS (
    SELECT target.code, years.price_year, rate_break(target.code, years.price_year, target.in_year) AS break_between
    FROM target, range(1880, 2101) AS years (price_year)
),
priced AS (
    SELECT
        costs.* REPLACE (costs.provisional OR target.provisional OR moves.provisional IS TRUE AS provisional),
        coalesce(rate_breaks.break_between, moves.break_between) AS crossed_break,
        CASE
            WHEN costs.currency = target.code AND costs.price_year = target.in_year THEN costs.amount
            WHEN crossed_break IS NOT NULL THEN NULL
            WHEN costs.index_country = 'USA' THEN costs.usd_real * target.us_inflation * target.rate
            WHEN target.in_year = target.base_year THEN costs.usd_real * target.rate
            ELSE costs.usd_real * moves.factor * target.rate
        END AS cost,
        cost / costs.capacity_kw AS cost_per_kw,
        target.code AS cost_currency,
        target.in_year AS cost_year
    FROM costs
    CROSS JOIN target
    LEFT JOIN moves ON moves.country = costs.index_country
    LEFT JOIN rate_breaks ON rate_breaks.code = costs.currency AND rate_breaks.price_year = costs.price_year
)
SELECT * EXCLUDE (crossed_break) REPLACE (
    coalesce(
        unconverted_reason,
        CASE WHEN cost IS NULL THEN coalesce(crossed_break, missing_index(index_country, cost_year)) END
    ) AS unconverted_reason
)
FROM priced;
