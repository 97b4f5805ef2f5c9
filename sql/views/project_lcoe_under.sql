-- project_lcoe under other assumptions, such as project_lcoe_under(discount_rate := 0.06, years := 50).
-- Those left out come from lcoe_assumptions. A source's own energy and O&M win over any assumption.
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
plants AS (
    SELECT
        costs.*,
        coalesce(asked.rate, usual.discount_rate) AS rate,
        coalesce(asked.life, usual.years) AS life,
        coalesce(costs.annual_om / costs.amount, asked.upkeep, usual.om_share) AS upkeep,
        coalesce(
            costs.annual_energy_kwh,
            costs.capacity_kw * 8760 * checked_load_factor(coalesce(asked.running, usual.load_factor))
        ) AS energy_kwh
    FROM costs, asked, lcoe_assumptions AS usual
    WHERE costs.scope = 'whole_project' AND costs.basis <> 'modelled'
)
SELECT
    observation_id, source_id, project_id, project_name, country, capacity_kw, basis, flag_reasons,
    rate AS discount_rate,
    life::BIGINT AS years,
    energy_kwh / (capacity_kw * 8760) AS load_factor,
    upkeep AS om_share,
    CASE WHEN plants.annual_energy_kwh IS NULL THEN 'assumed' ELSE 'source' END AS energy_basis,
    CASE WHEN annual_om IS NULL THEN 'assumed' ELSE 'source' END AS om_basis,
    energy_kwh AS annual_energy_kwh,
    currency, price_year,
    lcoe(amount, energy_kwh, upkeep * amount, rate, life) AS lcoe_per_kwh,
    base_year,
    lcoe(usd_real, energy_kwh, upkeep * usd_real, rate, life) AS lcoe_usd_real_per_kwh
FROM plants;
