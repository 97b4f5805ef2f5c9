-- The country whose prices an amount follows when only its currency is known.
CREATE TABLE currency_homes AS
SELECT currency, min(country) AS country
FROM country_currencies
WHERE is_issuer AND currency <> 'USD'
GROUP BY currency
ORDER BY currency;
