-- The years that sources have measured, and the yearly energy and O&M that were planned with a cost.
CREATE TABLE plant_years AS
WITH priced AS (
    SELECT *, year AS price_year, NULL::DOUBLE AS stated_units_per_usd FROM staged_plant_years
),
-- A plant's senior record lends its capacity to the years that state none.
lenders AS (
    SELECT project_id, arg_min({record_id: record_id, kw: capacity_kw}, (record_id <> project_id, record_id)) AS lender
    FROM stored_records
    SEMI JOIN (
        FROM staged_record_projects SEMI JOIN (FROM priced WHERE capacity_kw IS NULL) USING (record_id)
    ) USING (project_id)
    WHERE capacity_kw IS NOT NULL
    GROUP BY project_id
),
measured AS (
    SELECT
        own.* EXCLUDE (capacity_kw),
        coalesce(link.project_id, own.record_id) AS project_id,
        coalesce(own.capacity_kw, lender.kw) AS capacity_kw,
        lender.record_id AS capacity_record_id,
        om / units_per_usd * inflation_factor AS om_usd_real,
        'measured' AS basis,
        doubt.source_ref IS NOT NULL AS blocked
    FROM with_factors('priced') AS own
    LEFT JOIN (FROM staged_record_projects SEMI JOIN priced USING (record_id)) AS link USING (record_id)
    LEFT JOIN lenders ON lenders.project_id = link.project_id AND own.capacity_kw IS NULL
        AND coalesce(own.energy_kwh <= lender.kw * 8760, true)
    LEFT JOIN (
        SELECT DISTINCT source_id, source_ref FROM flags WHERE blocks_training AND observation_id IS NULL
    ) AS doubt ON doubt.source_id = own.source_id AND doubt.source_ref = own.source_ref
),
planned AS (
    SELECT
        project_id, source_id, country, capacity_kw, currency, project_name, price_year, record_id,
        observation_id, source_ref,
        CASE WHEN annual_energy_kwh <= capacity_kw * 8760 THEN annual_energy_kwh END AS energy_kwh,
        -- Lists print 0 where no O&M was budgeted.
        nullif(annual_om, 0) AS om,
        om / units_per_usd * inflation_factor AS om_usd_real,
        'planned' AS basis,
        false AS blocked
    -- Filters joined by OR would unpack every column of every row.
    FROM (
        FROM costs WHERE annual_energy_kwh IS NOT NULL
        UNION ALL FROM costs WHERE annual_om IS NOT NULL AND annual_energy_kwh IS NULL
    ) AS cost
    ANTI JOIN doubted_costs() USING (observation_id)
    WHERE cost.basis <> 'modelled'
)
SELECT
    project_id, source_id, country, year, capacity_kw, energy_kwh,
    energy_kwh / (capacity_kw * 8760) AS load_factor,
    revenue, om, interest_rate, currency, basis, project_name, price_year, om_usd_real, record_id,
    observation_id, capacity_record_id, source_ref, blocked, note
FROM (FROM measured UNION ALL BY NAME FROM planned WHERE coalesce(energy_kwh, om) IS NOT NULL)
ORDER BY record_id, year, observation_id;
