-- Each cost under both money methods, whichever is set. They meet in the base year or, where the country's
-- index ends sooner, in its last year. A cost with a break on the way is left out.
CREATE VIEW money_method_shifts AS
WITH ends AS (
    SELECT prices.country, prices.year, prices.dollar_price_level, prices.last_break
    FROM dollar_price_levels AS prices, build_info
    WHERE prices.year <= build_info.base_year
    QUALIFY prices.year = max(prices.year) OVER (PARTITION BY prices.country)
),
us AS (
    SELECT year, dollar_price_level, last_break FROM dollar_price_levels WHERE country = 'USA'
),
placed AS (
    SELECT costs.*, coalesce(costs.country, home.country) AS local_country
    FROM costs
    LEFT JOIN currency_homes AS home USING (currency)
    WHERE usd_nominal IS NOT NULL
)
SELECT
    observation_id, item.source_id, project_name, local_country AS index_country, item.currency, price_year,
    ends.year AS compared_year,
    usd_nominal * us_end.dollar_price_level / us_start.dollar_price_level AS usd_by_usd_cpi,
    usd_nominal * ends.dollar_price_level / start.dollar_price_level
        * CASE WHEN item.currency = start.currency THEN item.units_per_usd / start.units_per_usd ELSE 1 END
        AS usd_by_local_index,
    100 * (usd_by_local_index / usd_by_usd_cpi - 1) AS method_shift_pct
FROM placed AS item
JOIN dollar_price_levels AS start ON start.country = local_country AND start.year = price_year
JOIN ends ON ends.country = local_country
JOIN us AS us_start ON us_start.year = price_year
JOIN us AS us_end ON us_end.year = ends.year
WHERE start.last_break IS NOT DISTINCT FROM ends.last_break
    AND us_start.last_break IS NOT DISTINCT FROM us_end.last_break;
