-- Benchmarks in US$ of the base year, where their currency and price year are known.
CREATE TABLE benchmarks AS
SELECT
    * EXCLUDE (stated_units_per_usd),
    amount / units_per_usd * inflation_factor AS usd_real,
    amount_low / units_per_usd * inflation_factor AS usd_real_low,
    amount_high / units_per_usd * inflation_factor AS usd_real_high
FROM with_factors('staged_benchmarks')
ORDER BY source_id, source_ref;
