-- What a US dollar's worth of a country's goods costs from year to year: its price index over its exchange
-- rate, both in one unit. The USA's is the CPI-U, so the default method is this one with every plant there.
CREATE TABLE dollar_price_levels AS
WITH levels AS (
    SELECT
        country, year, series, index_value, currency, units_per_usd, units_per_current,
        index_value * units_per_current / units_per_usd AS dollar_price_level,
        provisional, source_id, rate_source
    FROM indices_with_rates AS prices
    ANTI JOIN withheld_rates AS withheld
        ON withheld.currency = prices.currency AND withheld.year = prices.year
            AND withheld.source_id = prices.rate_source
    WHERE units_per_usd IS NOT NULL AND series = CASE
        WHEN country = 'USA' THEN 'cpi_u'
        ELSE coalesce(getvariable('local_series')::VARCHAR, 'cpi')
    END
),
periods AS (
    SELECT country, series, currency, min(year) AS first_year, max(year) AS last_year FROM levels GROUP BY ALL
),
breaks AS (
    SELECT period.country, break.to_year AS year, min(break.reason) AS reason
    FROM periods AS period
    JOIN series_breaks AS break
        ON (break.country = period.country AND break.series = period.series) OR (
            break.currency = period.currency AND break.to_year BETWEEN period.first_year + 1 AND period.last_year
        )
    WHERE break.status <> 'real'
    GROUP BY ALL
)
SELECT levels.*, breaks.reason AS last_break
FROM levels
ASOF LEFT JOIN breaks ON breaks.country = levels.country AND levels.year >= breaks.year
ORDER BY levels.country, levels.year;
