-- Why a country's dollar price levels of two years cannot be compared. NULL where no break lies between them.
CREATE MACRO price_break(in_country, one_year, other_year) AS (
    SELECT CASE WHEN later.last_break IS DISTINCT FROM earlier.last_break THEN later.last_break END
    FROM (
        SELECT in_country AS place, least(one_year, other_year) AS first_year,
            greatest(one_year, other_year) AS last_year
    ) AS wanted
    JOIN dollar_price_levels AS earlier ON earlier.country = wanted.place AND earlier.year = wanted.first_year
    JOIN dollar_price_levels AS later ON later.country = wanted.place AND later.year = wanted.last_year
);
