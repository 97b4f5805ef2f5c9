-- Unless set, the base year is the last for which the bundled US CPI is complete. A forecast that a user
-- adds therefore does not move it.
CREATE TABLE build_info AS
SELECT
    getvariable('hydrocost_version')::VARCHAR AS hydrocost_version,
    coalesce(getvariable('base_year')::BIGINT, max(year)) AS base_year,
    getvariable('money_method')::VARCHAR AS money_method
FROM staged_price_indices
WHERE source_id = 'us_cpi' AND NOT provisional;
