-- Where several sources give the same measure for a plant's year, the one that comes last in match_rank counts,
-- which is the user's own.
CREATE TABLE plant_medians AS
WITH usable AS (
    FROM plant_years WHERE NOT blocked
),
whole_costs AS (
    SELECT observation_id, project_id, basis, price_year, amount, currency, amount_per_kw, units_per_usd
    FROM costs
    SEMI JOIN (FROM usable WHERE om IS NOT NULL) USING (project_id)
    ANTI JOIN doubted_costs() USING (observation_id)
    WHERE scope = 'whole_project' AND basis <> 'modelled'
),
-- Measured O&M is set against the plant's final cost, or else its latest.
capital AS (
    SELECT DISTINCT ON (project_id) project_id, currency, amount_per_kw, units_per_usd
    FROM whole_costs
    ORDER BY project_id, basis IN ('actual', 'book_value') DESC, price_year DESC NULLS LAST, observation_id
),
-- A country's sales are given in the currency that most of its years are in.
sales_currencies AS (
    SELECT country, arg_min(currency, (-n, currency)) AS currency
    FROM (SELECT country, currency, count(*) AS n FROM usable WHERE revenue IS NOT NULL GROUP BY ALL)
    GROUP BY country
),
rates AS (
    SELECT currency, year, units_per_usd FROM exchange_rates WHERE currency <> 'USD'
    UNION ALL SELECT DISTINCT 'USD', year, 1 FROM usable
),
figures AS (
    SELECT
        own.project_id, own.country, own.basis, own.year, own.source_id, own.record_id, own.observation_id,
        sales.currency, own.load_factor, own.interest_rate,
        own.om_usd_real / own.capacity_kw AS om_usd_real_per_kw,
        CASE
            WHEN own.basis = 'planned' THEN own.om / planned_with.amount
            WHEN own.currency = capital.currency THEN own.om / own.capacity_kw / capital.amount_per_kw
            ELSE own.om / given.units_per_usd / own.capacity_kw / (capital.amount_per_kw / capital.units_per_usd)
        END AS om_share,
        own.revenue / own.capacity_kw * CASE
            WHEN own.currency = sales.currency THEN 1
            ELSE wanted.units_per_usd / given.units_per_usd
        END AS revenue_per_kw
    FROM usable AS own
    LEFT JOIN whole_costs AS planned_with ON planned_with.observation_id = own.observation_id
    LEFT JOIN capital ON capital.project_id = own.project_id
    LEFT JOIN sales_currencies AS sales ON sales.country = own.country
    LEFT JOIN rates AS given ON given.currency = own.currency AND given.year = own.year
    LEFT JOIN rates AS wanted ON wanted.currency = sales.currency AND wanted.year = own.year
),
counted_once AS (
    FROM figures
    UNPIVOT (figure FOR measure IN (load_factor, om_share, om_usd_real_per_kw, revenue_per_kw, interest_rate))
    JOIN (SELECT source_id, match_rank FROM sources) USING (source_id)
    QUALIFY row_number() OVER (
        PARTITION BY project_id, measure, basis, year ORDER BY match_rank DESC, record_id, observation_id
    ) = 1
)
SELECT
    project_id, min(country) AS country, measure, basis, median(figure) AS median,
    CASE WHEN measure = 'revenue_per_kw' THEN min(currency) END AS currency,
    count(*) AS n, min(year) AS first_year, max(year) AS last_year
FROM counted_once
GROUP BY project_id, measure, basis
ORDER BY project_id, measure, basis;
