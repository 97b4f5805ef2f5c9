-- Everything is proportional to the load factor, so the potential at full load is scaled.
CREATE VIEW carbon_potential_sensitivity AS
SELECT
    source_id, country,
    tenths / 10 AS load_factor,
    sum(annual_energy_twh ORDER BY province) * tenths / 10 AS annual_energy_twh,
    sum(annual_credits_t ORDER BY province) * tenths / 10 AS annual_credits_t,
    credit_price_inr,
    sum(annual_revenue_inr ORDER BY province) * tenths / 10 AS annual_revenue_inr
FROM carbon_potential_at(1), range(1, 11) AS steps (tenths)
GROUP BY source_id, country, tenths, credit_price_inr
ORDER BY source_id, country, tenths;
