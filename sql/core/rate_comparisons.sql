-- Each rate that lost to another source's, beside the one in use.
CREATE TABLE rate_comparisons AS
SELECT
    currency, year, used.source_id, used.units_per_usd,
    unused.source_id AS unused_source_id,
    unused.units_per_usd AS unused_units_per_usd,
    100 * (unused.units_per_usd / used.units_per_usd - 1) AS rate_difference_pct
FROM exchange_rates AS used
JOIN staged_exchange_rates AS unused USING (currency, year)
WHERE unused.source_id <> used.source_id
ORDER BY currency, year, unused_source_id;
