-- The official rates that series_notes withholds. A rate that the user supplies is never withheld.
CREATE TEMP VIEW off_market_rates AS
SELECT rate.currency, rate.year, rate.units_per_usd, note.reason, rate.source_id, rate.source_ref
FROM staged_exchange_rates AS rate
JOIN sources ON sources.source_id = rate.source_id
JOIN series_notes AS note
    ON note.currency = rate.currency AND rate.year BETWEEN note.from_year AND note.to_year
WHERE note.treatment = 'withhold' AND official_rates AND rate.units_per_usd < coalesce(note.rate_below, 'inf');
