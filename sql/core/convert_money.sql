-- An amount in another currency and price year, by the same steps as `hydrocost convert`. Under the method
-- local_index, `in_country := 'NPL'` says whose prices it follows; the default is the currency's country.
CREATE MACRO convert_money(quantity, from_code, from_year, to_code, to_year, in_country := NULL) AS (
    WITH given AS (
        SELECT quantity::DOUBLE AS sum_given, upper(from_code) AS code_given, from_year AS year_given,
            upper(to_code) AS code_wanted, to_year AS year_wanted, upper(in_country::VARCHAR) AS country_given
    ),
    placed AS (
        SELECT given.*,
            CASE
                WHEN build_info.money_method = 'local_index' THEN coalesce(country_given, home.country, 'USA')
                ELSE 'USA'
            END AS prices_of,
            code_given = code_wanted AND year_given = year_wanted AS unchanged
        FROM given
        CROSS JOIN build_info
        LEFT JOIN currency_homes AS home ON home.currency = coalesce(nullif(code_given, 'USD'), code_wanted)
    ),
    -- A look-up fails even in a CASE branch that is not taken, so one that is not needed is given no year.
    needed AS (
        SELECT *,
            CASE WHEN NOT unchanged THEN year_given END AS first_rate_year,
            CASE WHEN NOT unchanged THEN year_wanted END AS last_rate_year,
            nullif(year_given, year_wanted) AS first_index_year,
            nullif(year_wanted, year_given) AS last_index_year,
            coalesce(
                CASE WHEN code_given = code_wanted THEN rate_break(code_given, year_given, year_wanted) END,
                price_break(prices_of, year_given, year_wanted)
            ) AS break_between
        FROM placed
    )
    SELECT CASE
        WHEN unchanged THEN sum_given
        WHEN break_between IS NOT NULL THEN error(break_between)
        ELSE sum_given / usd_rate(code_given, first_rate_year) * usd_rate(code_wanted, last_rate_year) * CASE
            WHEN year_given = year_wanted THEN 1
            ELSE price_level(prices_of, last_index_year) / price_level(prices_of, first_index_year)
        END
    END
    FROM needed
);
