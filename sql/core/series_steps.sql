-- Each step of each rate and index, from one year that it has to the next. reference_jump is the same step in
-- what should move with it: a price index for a rate, and the rate for an index.
CREATE TEMP TABLE series_steps AS
WITH points AS (
    SELECT 'exchange_rate' AS series, currency AS subject, currency, year, units_per_usd AS value, source_id
    FROM preferred_rates
    UNION ALL BY NAME
    SELECT series, country AS subject, country, currency, year, index_value AS value, priced_in,
        units_per_usd / units_per_current AS reference, source_id
    FROM indices_with_rates
    UNION ALL BY NAME
    SELECT 'price_level_ratio' AS series, country AS subject, country, year, ratio AS value, 1 AS reference,
        source_id
    FROM price_level_ratios
),
steps AS (
    SELECT
        series, subject, country, currency, lag(year) OVER years AS from_year, year AS to_year,
        value / lag(value) OVER years AS jump,
        reference / lag(reference) OVER years AS reference_jump,
        -- The last year of a restated index is followed by one in the same currency, by law.
        priced_in IS DISTINCT FROM lag(priced_in) OVER years
            AND currency IS DISTINCT FROM lag(currency) OVER years AS changes_currency,
        source_id
    FROM points
    WINDOW years AS (PARTITION BY series, subject ORDER BY year)
    QUALIFY from_year IS NOT NULL
),
inflation AS (
    SELECT step.subject, step.to_year, max(later.index_value / earlier.index_value) AS jump
    FROM steps AS step
    JOIN indices_with_rates AS earlier ON earlier.currency = step.subject AND earlier.year = step.from_year
    JOIN indices_with_rates AS later
        ON later.country = earlier.country AND later.series = earlier.series AND later.year = step.to_year
    WHERE step.series = 'exchange_rate'
    GROUP BY ALL
)
SELECT
    step.* REPLACE (coalesce(step.reference_jump, inflation.jump) AS reference_jump),
    greatest(lag(step.jump) OVER years, lead(step.jump) OVER years) AS neighbouring_jump
FROM steps AS step
LEFT JOIN inflation
    ON step.series = 'exchange_rate' AND inflation.subject = step.subject AND inflation.to_year = step.to_year
WINDOW years AS (PARTITION BY step.series, step.subject ORDER BY step.to_year);
