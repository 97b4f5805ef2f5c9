-- Butchers et al. (2022), Figs 5 to 7, for every sub-system.
CREATE VIEW survey_subsystems AS
SELECT
    observation_id, site.source_id, site.source_ref, site.country, site.turbine, site.capacity_kw, site.head_m,
    part.component, part.amount, part.currency, part.price_year, part.usd_real, part.usd_real_per_kw,
    part.base_year, part.share_pct, site.trainable
FROM survey_sites AS site
JOIN cost_components AS part USING (observation_id)
ORDER BY observation_id, component;
