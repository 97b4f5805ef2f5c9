-- The levelised cost of a kWh, in the money of `capital` and `annual_om`. Capital is paid in year 0; for a
-- replacement, add its present worth to capital.
CREATE MACRO lcoe(capital, annual_energy_kwh, annual_om, discount_rate, years) AS CASE
    WHEN annual_energy_kwh <= 0 THEN error('annual_energy_kwh must be above 0')
    WHEN capital < 0 OR annual_om < 0 THEN error('capital and annual_om must be at least 0')
    ELSE (capital / annuity_factor(discount_rate, years) + annual_om) / annual_energy_kwh
END;
