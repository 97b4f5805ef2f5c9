-- Each price index with the currency whose prices it measures, and that currency's rate. The currency is the
-- country's own of that year, unless series_notes names another.
CREATE TEMP TABLE indices_with_rates AS
WITH noted AS (
    SELECT prices.*, note.currency AS priced_in
    FROM price_indices AS prices
    LEFT JOIN (
        FROM series_notes JOIN sources_by_precedence USING (source_id) WHERE treatment = 'priced_in'
    ) AS note
        ON note.country = prices.country AND note.series = prices.series
            AND prices.year BETWEEN note.from_year AND note.to_year
    QUALIFY row_number() OVER (
        PARTITION BY prices.country, prices.series, prices.year ORDER BY note.rank, note.currency
    ) = 1
),
placed AS (
    SELECT
        prices.*,
        CASE WHEN prices.country = 'USA' THEN 'USD' ELSE coalesce(priced_in, used.currency) END AS currency,
        coalesce(CASE WHEN priced_in IS NULL THEN used.units_per_current END, 1.0) AS units_per_current
    FROM noted AS prices
    LEFT JOIN country_currencies AS used
        ON used.country = prices.country AND prices.year BETWEEN used.from_year AND used.to_year
)
SELECT
    prices.country, prices.year, prices.series, prices.index_value, prices.currency, prices.priced_in,
    CASE WHEN prices.currency = 'USD' THEN 1.0 ELSE rate.units_per_usd END AS units_per_usd,
    prices.units_per_current,
    prices.provisional OR coalesce(rate.provisional, false) AS provisional,
    prices.source_id,
    CASE WHEN prices.currency = 'USD' THEN 'identity' ELSE rate.source_id END AS rate_source
FROM placed AS prices
LEFT JOIN preferred_rates AS rate ON rate.currency = prices.currency AND rate.year = prices.year;
