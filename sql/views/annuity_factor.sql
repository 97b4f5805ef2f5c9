-- The present worth of 1 at the end of each of `years` years.
CREATE MACRO annuity_factor(discount_rate, years) AS CASE
    WHEN discount_rate NOT BETWEEN -0.5 AND 1
        THEN error('discount_rate must be a fraction from -0.5 to 1, such as 0.1 for 10%')
    WHEN years < 1 OR years <> floor(years) THEN error('years must be a whole number, at least 1')
    -- Near a rate of zero the closed form loses its digits, and its expansion does not.
    WHEN abs(discount_rate::DOUBLE) < 1e-8 THEN years * (1 - discount_rate::DOUBLE * (years + 1) / 2)
    ELSE (1 - pow(1 + discount_rate::DOUBLE, -years)) / discount_rate::DOUBLE
END;
