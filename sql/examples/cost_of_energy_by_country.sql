-- The median cost of energy by country, at a discount rate of 8% over 40 years.
SELECT country, count(*) AS plants, median(lcoe_usd_real_per_kwh) AS usd_per_kwh
FROM project_lcoe_under(discount_rate := 0.08, years := 40)
WHERE lcoe_usd_real_per_kwh IS NOT NULL AND flag_reasons IS NULL
GROUP BY country
ORDER BY plants DESC, country;
