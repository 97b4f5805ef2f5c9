-- Butchers et al. (2022), Figs 3 and 4. A site without a sub-system counts as 0, so the shares add up to 100.
CREATE VIEW survey_shares AS
WITH counted AS (
    SELECT *, count(DISTINCT observation_id) OVER (PARTITION BY turbine) AS n
    FROM survey_subsystems
    WHERE trainable AND turbine IS NOT NULL
)
SELECT turbine, component, n, sum(share_pct) / n AS share_pct, sum(usd_real_per_kw) / n AS mean_usd_real_per_kw
FROM counted
GROUP BY turbine, component, n
ORDER BY turbine, component;
