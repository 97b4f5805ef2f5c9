-- The rate in use for each currency and year.
CREATE TABLE exchange_rates AS
SELECT * FROM preferred_rates
ANTI JOIN withheld_rates USING (currency, year, source_id)
ORDER BY currency, year;
