-- Why a currency's rates of two years cannot be compared. NULL where no break lies between them.
CREATE MACRO rate_break(code, one_year, other_year) AS (
    SELECT arg_max(break.reason, break.to_year)
    FROM (
        SELECT upper(code) AS wanted_code, least(one_year, other_year) AS first_year,
            greatest(one_year, other_year) AS last_year
    ) AS wanted
    JOIN series_breaks AS break ON break.currency = wanted.wanted_code
    WHERE break.status <> 'real' AND break.to_year > wanted.first_year AND break.to_year <= wanted.last_year
);
