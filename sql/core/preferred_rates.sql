-- One rate for each currency and year, before the check for breaks. A mean of fewer than twelve months is
-- provisional unless its source says otherwise.
CREATE TEMP TABLE preferred_rates AS
SELECT currency, year, units_per_usd, months, coalesce(provisional, months < 12, false) AS provisional,
    source_id, source_ref
FROM staged_exchange_rates
ANTI JOIN off_market_rates USING (currency, year, source_id)
JOIN sources_by_precedence USING (source_id)
QUALIFY rank = min(rank) OVER (PARTITION BY currency, year);
