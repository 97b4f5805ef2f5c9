-- The message for a year that the US CPI does not cover.
CREATE MACRO missing_cpi(in_year) AS
    'No US CPI for ' || in_year || '. Add a line to raw/us_cpi_u.csv in the workspace, under the header '
    || 'year,cpi_u, and run `hydrocost refresh`.';
