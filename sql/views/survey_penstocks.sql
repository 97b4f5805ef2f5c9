-- Butchers et al. (2022), Fig. 8. A penstock's price should be proportional to its steel. An outlier misses
-- the median price of steel by more than three robust standard deviations, and by more than a quarter.
CREATE VIEW survey_penstocks AS
WITH measured AS (
    SELECT
        observation_id, site.source_id, site.source_ref, country, turbine, capacity_kw, head_m,
        penstock_id_mm, penstock_wall_mm, penstock_length_m,
        pi() * penstock_wall_mm * (penstock_id_mm + penstock_wall_mm) / 1e6 AS steel_m3_per_m,
        part.usd_real / penstock_length_m AS usd_real_per_m,
        ln(usd_real_per_m / steel_m3_per_m) AS log_price
    FROM survey_sites AS site
    JOIN cost_components AS part USING (observation_id)
    WHERE component = 'penstock' AND log_price IS NOT NULL
),
usual AS (
    SELECT
        count(*) AS n, median(log_price) AS middle, 1.4826 * mad(log_price) AS spread,
        CASE WHEN isfinite(corr(usd_real_per_m, steel_m3_per_m)) THEN corr(usd_real_per_m, steel_m3_per_m) END
            AS steel_correlation
    FROM measured
)
SELECT
    measured.* EXCLUDE (log_price),
    steel_m3_per_m * exp(middle) AS expected_usd_real_per_m,
    CASE WHEN n >= 5 THEN abs(log_price - middle) > greatest(3 * spread, ln(1.25)) END AS outlier,
    steel_correlation
FROM measured, usual
ORDER BY observation_id;
