-- One rate for each currency and year. A mean of fewer than twelve months is provisional unless its
-- source says otherwise.
CREATE TABLE exchange_rates AS
SELECT currency, year, units_per_usd, months, coalesce(provisional, months < 12, false) AS provisional,
    source_id, source_ref
FROM staged_exchange_rates
JOIN sources_by_precedence USING (source_id)
QUALIFY rank = min(rank) OVER (PARTITION BY currency, year)
ORDER BY currency, year;
