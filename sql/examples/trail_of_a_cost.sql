-- From the printed cell to the normalised cost, for one plant.
SELECT citation, source_ref, amount_as_printed, amount, currency, price_year, price_year_basis,
    units_per_usd, rate_source, inflation_factor, usd_real, base_year
FROM costs
JOIN sources USING (source_id)
WHERE project_name = 'Namarjun Madi';
