-- An amount in another currency and price year, by the same steps as `hydrocost convert`.
CREATE MACRO convert_money(quantity, from_code, from_year, to_code, to_year) AS
    CASE
        WHEN upper(from_code) = upper(to_code) AND from_year = to_year THEN quantity::DOUBLE
        ELSE quantity / usd_rate(from_code, from_year) * us_cpi(to_year) / us_cpi(from_year)
            * usd_rate(to_code, to_year)
    END;
