-- Adds the conversion factors to a relation that has currency, price_year and stated_units_per_usd.
-- A rate that the source states wins over the table's.
CREATE TEMP MACRO with_factors(relation) AS TABLE
WITH cpi AS (
    SELECT year, index_value, provisional FROM price_indices WHERE country = 'USA' AND series = 'cpi_u'
),
factors AS (
    SELECT
        item.*,
        CASE
            WHEN item.currency = 'USD' THEN 1.0
            WHEN item.currency IS NOT NULL THEN coalesce(item.stated_units_per_usd, rate.units_per_usd)
        END AS units_per_usd,
        CASE
            WHEN item.currency = 'USD' THEN 'identity'
            WHEN item.currency IS NOT NULL AND item.stated_units_per_usd IS NOT NULL THEN 'stated'
            ELSE rate.source_id
        END AS rate_source,
        base.index_value / start.index_value AS inflation_factor,
        build_info.base_year,
        build_info.money_method,
        coalesce(rate.provisional AND item.stated_units_per_usd IS NULL, false)
            OR coalesce(start.provisional OR base.provisional, false) AS provisional
    FROM query_table(relation) AS item
    CROSS JOIN build_info
    LEFT JOIN exchange_rates AS rate ON rate.currency = item.currency AND rate.year = item.price_year
    LEFT JOIN cpi AS start ON start.year = item.price_year
    LEFT JOIN cpi AS base ON base.year = build_info.base_year
)
SELECT
    *,
    CASE
        WHEN currency IS NULL THEN 'The currency is not stated. Set `currency` in the source''s source.toml.'
        WHEN price_year IS NULL THEN 'The price year is not stated. Set `price_year` in the source''s source.toml.'
        WHEN units_per_usd IS NULL THEN missing_rate(currency, price_year)
        WHEN inflation_factor IS NULL THEN missing_cpi(price_year)
    END AS unconverted_reason
FROM factors;
