-- A country's dollar price level in a year. An error, never a NULL, when no table holds it.
CREATE MACRO price_level(in_country, in_year) AS (
    SELECT CASE
        WHEN wanted.in_year IS NOT NULL
            THEN coalesce(held.dollar_price_level, error(missing_index(wanted.in_country, wanted.in_year)))
    END
    FROM (SELECT in_country AS in_country, in_year AS in_year) AS wanted
    LEFT JOIN dollar_price_levels AS held ON held.country = wanted.in_country AND held.year = wanted.in_year
);
