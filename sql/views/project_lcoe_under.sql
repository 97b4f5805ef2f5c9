-- project_lcoe under other assumptions, such as project_lcoe_under(discount_rate := 0.06, years := 50).
-- Energy and O&M are the first that is known of: what the plant has measured, what the cost's source gives, the
-- argument, the median of the country's plants, and lcoe_assumptions.
CREATE MACRO project_lcoe_under(
    discount_rate := NULL, years := NULL, load_factor := NULL, om_share := NULL
) AS TABLE
WITH asked AS (
    SELECT
        discount_rate::DOUBLE AS rate,
        years AS life,
        load_factor AS running,
        CASE
            WHEN om_share NOT BETWEEN 0 AND 1 THEN error('om_share must be a fraction from 0 to 1')
            ELSE om_share::DOUBLE
        END AS upkeep
),
own AS (
    SELECT
        project_id,
        any_value(median) FILTER (measure = 'load_factor' AND median > 0) AS running,
        any_value(median) FILTER (measure = 'om_usd_real_per_kw') AS om_usd_real_per_kw
    FROM plant_medians
    WHERE basis = 'measured'
    GROUP BY project_id
),
-- One or two plants do not speak for a country. With so few measured, its planned figures are taken.
typical AS (
    SELECT country, measure, 'country_' || basis AS origin, median(median) AS figure
    FROM plant_medians
    GROUP BY country, measure, basis
    HAVING count(*) >= 3 AND figure > 0
    QUALIFY row_number() OVER (PARTITION BY country, measure ORDER BY basis = 'planned') = 1
),
plants AS (
    SELECT
        costs.*,
        coalesce(asked.rate, usual.discount_rate) AS rate,
        coalesce(asked.life, usual.years) AS life,
        own.om_usd_real_per_kw / costs.usd_real_per_kw AS measured_upkeep,
        coalesce(
            measured_upkeep, costs.annual_om / costs.amount, asked.upkeep, typical_om.figure, usual.om_share
        ) AS upkeep,
        CASE
            WHEN measured_upkeep IS NOT NULL THEN 'measured'
            WHEN costs.annual_om IS NOT NULL THEN 'source'
            WHEN asked.upkeep IS NULL AND typical_om.origin IS NOT NULL THEN typical_om.origin
            ELSE 'assumed'
        END AS om_basis,
        coalesce(
            costs.capacity_kw * 8760 * own.running,
            costs.annual_energy_kwh,
            costs.capacity_kw * 8760
                * checked_load_factor(coalesce(asked.running, typical_load.figure, usual.load_factor))
        ) AS energy_kwh,
        CASE
            WHEN own.running IS NOT NULL THEN 'measured'
            WHEN costs.annual_energy_kwh IS NOT NULL THEN 'source'
            WHEN asked.running IS NULL AND typical_load.origin IS NOT NULL THEN typical_load.origin
            ELSE 'assumed'
        END AS energy_basis
    FROM costs
    LEFT JOIN own ON own.project_id = costs.project_id
    LEFT JOIN (FROM typical WHERE measure = 'load_factor') AS typical_load ON typical_load.country = costs.country
    LEFT JOIN (FROM typical WHERE measure = 'om_share') AS typical_om ON typical_om.country = costs.country
    CROSS JOIN asked
    CROSS JOIN (FROM lcoe_assumptions) AS usual
    WHERE costs.scope = 'whole_project' AND costs.basis <> 'modelled'
)
SELECT
    observation_id, source_id, project_id, project_name, country, capacity_kw, basis, flag_reasons,
    rate AS discount_rate,
    life::BIGINT AS years,
    energy_kwh / (capacity_kw * 8760) AS load_factor,
    upkeep AS om_share,
    energy_basis, om_basis,
    energy_kwh AS annual_energy_kwh,
    currency, price_year,
    lcoe(amount, energy_kwh, upkeep * amount, rate, life) AS lcoe_per_kwh,
    base_year,
    lcoe(usd_real, energy_kwh, upkeep * usd_real, rate, life) AS lcoe_usd_real_per_kwh
FROM plants;
