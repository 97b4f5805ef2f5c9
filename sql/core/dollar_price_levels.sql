-- What a US dollar's worth of a country's goods costs from year to year: its price index over its exchange
-- rate, both in one unit. The USA's is the CPI-U, so the default method is this one with every plant there.
CREATE TABLE dollar_price_levels AS
SELECT country, year, series, index_value, 'USD' AS currency, 1.0::DOUBLE AS units_per_usd,
    1.0::DOUBLE AS units_per_current, index_value AS dollar_price_level, provisional, source_id,
    'identity' AS rate_source
FROM price_indices
WHERE country = 'USA' AND series = 'cpi_u'
UNION ALL BY NAME
SELECT
    prices.country, prices.year, prices.series, prices.index_value, used.currency,
    coalesce(rate.units_per_usd, 1.0) AS units_per_usd,
    used.units_per_current,
    prices.index_value * used.units_per_current / coalesce(rate.units_per_usd, 1.0) AS dollar_price_level,
    prices.provisional OR coalesce(rate.provisional, false) AS provisional,
    prices.source_id,
    coalesce(rate.source_id, 'identity') AS rate_source
FROM price_indices AS prices
JOIN country_currencies AS used
    ON used.country = prices.country AND prices.year BETWEEN used.from_year AND used.to_year
LEFT JOIN exchange_rates AS rate ON rate.currency = used.currency AND rate.year = prices.year
WHERE prices.country <> 'USA' AND prices.series = coalesce(getvariable('local_series')::VARCHAR, 'cpi')
    AND (used.currency = 'USD' OR rate.units_per_usd IS NOT NULL)
ORDER BY country, year;
