-- The US CPI-U of a year. An error, never a NULL, when no table holds it.
CREATE MACRO us_cpi(in_year) AS (
    SELECT CASE
        WHEN wanted.in_year IS NOT NULL THEN coalesce(held.index_value, error(missing_cpi(wanted.in_year)))
    END
    FROM (SELECT in_year AS in_year) AS wanted
    LEFT JOIN price_indices AS held
        ON held.country = 'USA' AND held.series = 'cpi_u' AND held.year = wanted.in_year
);
