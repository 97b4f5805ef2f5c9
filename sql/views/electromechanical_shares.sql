-- One cost of each scope stands for a plant: a usable one first, then the firmest, then the latest.
CREATE VIEW electromechanical_shares AS
-- Every plant with several costs is in stored_records.
WITH chosen AS (
    SELECT observation_id, project_id, project_name, country, scope, basis, capacity_kw, price_year, usd_real,
        base_year, unconverted_reason, flag_reasons
    FROM costs
    SEMI JOIN stored_records USING (project_id)
    WHERE basis <> 'modelled'
    QUALIFY row_number() OVER (
        PARTITION BY project_id, scope
        ORDER BY NOT trainable, usd_real IS NULL,
            list_position(['actual', 'book_value', 'contract', 'quotation', 'budget', 'estimate'], basis),
            price_year DESC, observation_id
    ) = 1
)
SELECT
    project_id, em.project_name, em.country, 100 * em.usd_real / total.usd_real AS em_share_pct,
    em.usd_real AS em_usd_real, total.usd_real AS total_usd_real, em.base_year,
    em.capacity_kw AS em_capacity_kw, total.capacity_kw AS total_capacity_kw,
    em.price_year AS em_price_year, total.price_year AS total_price_year, total.basis AS total_basis,
    em.observation_id AS em_observation_id, total.observation_id AS total_observation_id,
    coalesce(em.unconverted_reason, total.unconverted_reason) AS unconverted_reason,
    nullif(concat_ws('; ', em.flag_reasons, total.flag_reasons), '') AS flag_reasons
FROM chosen AS em
JOIN chosen AS total USING (project_id)
WHERE em.scope = 'electromechanical' AND total.scope = 'whole_project'
ORDER BY em.country, em.project_name, project_id;
