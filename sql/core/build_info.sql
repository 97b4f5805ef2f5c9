-- Unless set, the base year is the last for which the bundled US CPI is complete. A forecast that a user
-- adds therefore does not move it. Local indices come out later, so under that method it is at most the last
-- year that has them for half of the countries.
CREATE TABLE build_info AS
WITH covered_years AS (
    SELECT year
    FROM dollar_price_levels
    WHERE country <> 'USA' AND getvariable('money_method') = 'local_index'
    GROUP BY year
    QUALIFY count(*) >= max(count(*)) OVER () / 2
)
SELECT
    getvariable('hydrocost_version')::VARCHAR AS hydrocost_version,
    coalesce(getvariable('base_year')::BIGINT, least(max(year), (SELECT max(year) FROM covered_years))) AS base_year,
    getvariable('money_method')::VARCHAR AS money_method
FROM staged_price_indices
JOIN sources USING (source_id)
WHERE origin = 'bundled' AND country = 'USA' AND series = 'cpi_u' AND NOT provisional;
