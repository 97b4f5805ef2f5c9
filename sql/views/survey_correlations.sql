-- Butchers et al. (2022), Table 4.
CREATE VIEW survey_correlations AS
WITH details AS (
    SELECT
        turbine, usd_real_with_penstock AS cost,
        unnest(['capacity_kw', 'head_m', 'flow_m3s', 'penstock_length_m']) AS variable,
        unnest([capacity_kw, head_m, flow_m3s, penstock_length_m]) AS detail
    FROM survey_sites
    WHERE trainable AND turbine IS NOT NULL
),
correlated AS (
    SELECT turbine, variable, count(detail) AS n, greatest(-1, least(1, corr(cost, detail))) AS correlation
    FROM details
    GROUP BY turbine, variable
    HAVING count(detail) >= 3 AND min(detail) < max(detail) AND min(cost) < max(cost)
)
-- With no correlation, the angle acos(R) has a density proportional to sin^(n-3). DuckDB has no
-- t distribution, so the two tails are summed from that density in 2,000 steps.
SELECT
    turbine, variable, n, correlation,
    least(
        1,
        2 * acos(abs(correlation)) * avg(pow(sin(acos(abs(correlation)) * (step + 0.5) / 2000), n - 3))
            * exp(lgamma((n - 1) / 2) - lgamma((n - 2) / 2)) / sqrt(pi())
    ) AS p_value
FROM correlated, range(2000) AS steps(step)
GROUP BY turbine, variable, n, correlation
ORDER BY turbine, variable;
