-- Measured and planned figures are never pooled: a country's planned ones show only where none is measured.
CREATE TABLE operating_benchmarks AS
SELECT
    country, measure, count(*) AS n,
    quantile_cont(median, 0.1) AS p10, quantile_cont(median, 0.5) AS p50, quantile_cont(median, 0.9) AS p90,
    basis, min(currency) AS currency, min(first_year) AS first_year, max(last_year) AS last_year
FROM plant_medians
WHERE country IS NOT NULL AND measure <> 'om_usd_real_per_kw'
GROUP BY country, measure, basis
QUALIFY row_number() OVER (PARTITION BY country, measure ORDER BY basis = 'planned') = 1
ORDER BY country, measure;
