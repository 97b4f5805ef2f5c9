-- Where two tables' rates for a currency and year are more than 2% apart, the widest first.
CREATE VIEW rate_disagreements AS
SELECT * FROM rate_comparisons
WHERE abs(rate_difference_pct) > 2
ORDER BY abs(rate_difference_pct) DESC;
