-- A site's two costs share its record.
CREATE VIEW survey_sites AS
SELECT
    answer.observation_id, answer.source_id, answer.source_ref,
    whole.country, whole.turbine, whole.capacity_kw, whole.head_m, whole.flow_m3s,
    answer.* EXCLUDE (observation_id, source_id, source_ref),
    whole.price_year, whole.base_year,
    whole.usd_real AS usd_real_with_penstock,
    part.usd_real AS usd_real_without_penstock,
    whole.usd_real_per_kw AS usd_real_with_penstock_per_kw,
    part.usd_real_per_kw AS usd_real_without_penstock_per_kw,
    whole.trainable
FROM survey_answers AS answer
JOIN costs AS whole USING (observation_id)
JOIN costs AS part ON part.record_id = whole.record_id AND part.scope = 'electromechanical'
ORDER BY answer.observation_id;
