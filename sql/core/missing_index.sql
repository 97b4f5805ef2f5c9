-- The message for a year in which a country's prices cannot be put in dollars.
CREATE MACRO missing_index(in_country, in_year) AS
    CASE
        WHEN in_country = 'USA' THEN missing_cpi(in_year)
        ELSE 'No local price index, or no exchange rate to go with it, for ' || in_country || ' in ' || in_year
            || '. Fetch a later edition with `hydrocost fetch'
            || coalesce((SELECT ' ' || min(source_id) FROM sources WHERE official_rates AND origin <> 'bundled'), '')
            || '`, or choose another year or the method usd_cpi.'
    END;
