-- The message for an exchange rate that no table holds.
CREATE MACRO missing_rate(code, in_year) AS
    'No exchange rate for ' || code || ' in ' || in_year || '. Add a line to raw/exchange_rates.csv in the '
    || 'workspace, under the header currency,year,units_per_usd, and run `hydrocost refresh`.';
