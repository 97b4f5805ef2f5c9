-- The message for an exchange rate that no table holds, with the reason if it is withheld.
CREATE MACRO missing_rate(code, in_year, why := NULL) AS
    'No exchange rate for ' || code || ' in ' || in_year || coalesce(' (' || why || ')', '')
    || '. Add a line to raw/exchange_rates.csv in the workspace, under the header currency,year,units_per_usd, '
    || 'and run `hydrocost refresh`.';
