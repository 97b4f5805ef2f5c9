-- Adds the conversion factors to a relation that has country, currency, price_year and stated_units_per_usd.
-- A rate that the source states wins over the table's.
CREATE TEMP MACRO with_factors(relation) AS TABLE
WITH placed AS (
    SELECT
        item.*,
        build_info.base_year,
        CASE
            WHEN build_info.money_method = 'local_index' THEN coalesce(item.country, home.country)
        END AS local_country
    FROM query_table(relation) AS item
    CROSS JOIN build_info
    LEFT JOIN currency_homes AS home ON home.currency = item.currency
),
rated AS (
    SELECT
        item.* EXCLUDE (local_country),
        CASE
            WHEN item.currency = 'USD' THEN 1.0
            WHEN item.currency IS NOT NULL THEN coalesce(item.stated_units_per_usd, rate.units_per_usd)
        END AS units_per_usd,
        CASE
            WHEN item.currency = 'USD' THEN 'identity'
            WHEN item.currency IS NOT NULL AND item.stated_units_per_usd IS NOT NULL THEN 'stated'
            ELSE rate.source_id
        END AS rate_source,
        coalesce(local_country, 'USA') AS index_country,
        CASE WHEN local_country IS NULL THEN 'usd_cpi' ELSE 'local_index' END AS money_method,
        coalesce(rate.provisional AND item.stated_units_per_usd IS NULL, false) AS provisional,
        withheld.reason AS why_withheld
    FROM placed AS item
    LEFT JOIN exchange_rates AS rate ON rate.currency = item.currency AND rate.year = item.price_year
    LEFT JOIN withheld_rates AS withheld ON withheld.currency = item.currency AND withheld.year = item.price_year
),
factors AS (
    SELECT
        item.* REPLACE (item.provisional OR start.provisional IS TRUE OR base.provisional IS TRUE AS provisional),
        CASE
            WHEN start.last_break IS NOT DISTINCT FROM base.last_break THEN NULL
            WHEN start.year < base.year THEN base.last_break
            WHEN start.year > base.year THEN start.last_break
        END AS break_between,
        coalesce(
            -- An amount in the local currency is inflated as it stands, so its own rate must cancel out.
            CASE WHEN break_between IS NULL THEN base.dollar_price_level / start.dollar_price_level END
                * CASE WHEN item.currency = start.currency THEN item.units_per_usd / start.units_per_usd ELSE 1 END,
            CASE WHEN item.price_year = item.base_year THEN 1.0 END
        ) AS inflation_factor,
        CASE WHEN start.year IS NULL THEN item.price_year ELSE item.base_year END AS year_lacking
    FROM rated AS item
    LEFT JOIN dollar_price_levels AS start ON start.country = item.index_country AND start.year = item.price_year
    LEFT JOIN dollar_price_levels AS base ON base.country = item.index_country AND base.year = item.base_year
)
SELECT
    * EXCLUDE (why_withheld, break_between, year_lacking),
    CASE
        WHEN currency IS NULL THEN 'The currency is not stated. Set `currency` in the source''s source.toml.'
        WHEN price_year IS NULL THEN 'The price year is not stated. Set `price_year` in the source''s source.toml.'
        WHEN units_per_usd IS NULL THEN missing_rate(currency, price_year, why := why_withheld)
        WHEN inflation_factor IS NULL THEN coalesce(break_between, missing_index(index_country, year_lacking))
    END AS unconverted_reason
FROM factors;
