-- Units of a currency per US$ in a year. An error, never a NULL, when no table holds it.
CREATE MACRO usd_rate(code, in_year) AS (
    SELECT CASE
        WHEN wanted.code IS NULL OR wanted.in_year IS NULL THEN NULL
        WHEN wanted.code = 'USD' THEN 1.0
        ELSE coalesce(held.units_per_usd, error(missing_rate(wanted.code, wanted.in_year, why := withheld.reason)))
    END
    FROM (SELECT upper(code) AS code, in_year AS in_year) AS wanted
    LEFT JOIN exchange_rates AS held ON held.currency = wanted.code AND held.year = wanted.in_year
    LEFT JOIN withheld_rates AS withheld ON withheld.currency = wanted.code AND withheld.year = wanted.in_year
);
