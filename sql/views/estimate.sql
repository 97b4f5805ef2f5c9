-- What `hydrocost estimate` gives, as one row: FROM estimate(5000, 'NPL', 'whole_project', currency := 'NPR').
-- Capacity is in kW and the country an alpha-3 code. An error, never a NULL, for a site that it refuses.
CREATE MACRO estimate(
    capacity_kw, country, scope, head_m := NULL, flow_m3s := NULL, turbine := NULL, currency := 'USD',
    year := NULL, model := NULL, efficiency := 0.85
) AS TABLE
WITH given AS (
    SELECT capacity_kw::DOUBLE AS stated_kw, upper(country::VARCHAR) AS nation, scope::VARCHAR AS covering,
        head_m::DOUBLE AS head, flow_m3s::DOUBLE AS flow, lower(turbine::VARCHAR) AS stated_machine,
        upper(currency::VARCHAR) AS code, year::BIGINT AS stated_year, model::VARCHAR AS wanted,
        efficiency::DOUBLE AS yield
),
sized AS (
    SELECT given.*, coalesce(given.stated_year, info.base_year) AS in_year,
        9.81 * given.head * given.flow AS water_kw,
        CASE
            WHEN NOT (given.head > 0 AND given.head <= 3000)
                THEN error('The head must be above 0 and at most 3,000 m.')
            WHEN NOT (given.flow > 0 AND given.flow <= 200000)
                THEN error('The flow must be above 0 and at most 200,000 m3/s.')
            WHEN (given.yield > 0 AND given.yield <= 1) IS NOT TRUE
                THEN error('The efficiency must be above 0 and at most 1.')
            WHEN NOT (given.stated_kw > 0 AND given.stated_kw <= 1e8)
                THEN error('The capacity must be above 0 and at most 100,000,000 kW.')
            WHEN given.stated_kw > water_kw
                THEN error('The capacity is more than this head and flow can give. Check the units.')
            WHEN regexp_full_match(given.nation, '[A-Z]{3}') IS NOT TRUE
                THEN error('The country must be an ISO 3166 alpha-3 code, such as NPL.')
            WHEN given.stated_machine NOT IN ('pelton', 'francis', 'crossflow', 'kaplan', 'turgo', 'propeller', 'other')
                THEN error('The turbine must be pelton, francis, crossflow, kaplan, turgo, propeller or other.')
            WHEN given.code IS NULL THEN error('The currency must be an ISO 4217 code, such as NPR.')
            ELSE coalesce(
                given.stated_kw, water_kw * given.yield, error('Give the capacity, or both the head and the flow.')
            )
        END AS kw
    FROM given, build_info AS info
),
site AS (
    SELECT sized.*, coalesce(sized.stated_machine, (
        SELECT arg_min(guide.turbine, guide.position) FROM turbine_guide AS guide
        WHERE sized.kw <= coalesce(guide.up_to_kw, sized.kw) AND sized.head <= coalesce(guide.up_to_head_m, sized.head)
    )) AS machine
    FROM sized
),
-- Two joins, so that a site meets only the common terms and its own country's.
terms AS (
    SELECT term, site FROM model_terms AS term, site WHERE term.country IS NULL
    UNION ALL
    SELECT term, site FROM model_terms AS term JOIN site ON term.country = site.nation
),
totals AS (
    SELECT owner.part_id, sum(term_value(terms.term, terms.site)) AS total,
        sum(terms.term['variance'] * term_factor(terms.term, terms.site)) AS variance,
        sum(terms.term['final_coefficient'] * term_factor(terms.term, terms.site)) AS overrun,
        sum(terms.term['final_variance'] * term_factor(terms.term, terms.site)) AS final_variance
    FROM terms JOIN model_parts AS owner ON owner.part_id = terms.term['part_id']
    -- A turbine that is guessed from the head would make a step in the cost where the guess changes.
    WHERE applies_to(terms.term, terms.site) AND (
        terms.term['turbine'] IS NULL OR terms.site['stated_machine'] IS NOT NULL OR owner.method <> 'hierarchical'
    )
    GROUP BY owner.part_id
),
chosen AS (
    SELECT part.*, CASE part.link WHEN 'log' THEN exp(totals.total) ELSE totals.total END AS usd_per_kw,
        totals.variance, totals.overrun, totals.final_variance, part.method = 'hierarchical' AS is_smooth
    FROM model_parts AS part CROSS JOIN site LEFT JOIN totals ON totals.part_id = part.part_id
    WHERE part.scope = site.covering AND applies_to(part, site)
        AND coalesce(site.wanted = CASE WHEN part.on_request THEN part.part_id ELSE part.model_id END, NOT part.on_request)
        AND (site.head IS NOT NULL OR NOT part.needs_head) AND (site.flow IS NOT NULL OR NOT part.needs_flow)
        AND (part.refusal IS NOT NULL OR part.link = 'log' OR totals.total > 0)
    ORDER BY part.position LIMIT 1
),
cell AS (
    SELECT band.* FROM model_ranges AS band JOIN chosen ON chosen.part_id = band.part_id CROSS JOIN site
    WHERE applies_to(band, site) ORDER BY band.country NULLS LAST LIMIT 1
),
cautions AS (
    SELECT list(caution.warning ORDER BY caution.position) AS said
    FROM model_cautions AS caution JOIN chosen ON chosen.part_id = caution.part_id CROSS JOIN site
    WHERE applies_to(caution, site)
),
priced AS (
    SELECT site AS place, chosen AS answer, cell AS ends, cautions.said,
        chosen.usd_per_kw * site.kw * us_cpi(site.in_year) / us_cpi(chosen.base_year)
            * usd_rate(site.code, site.in_year) AS total,
        -- The 80% range is 2.563 standard deviations wide.
        ln(cell.high_80_factor / cell.low_80_factor) / 2.5631031310892007 AS spread,
        CASE WHEN chosen.is_smooth THEN sqrt(greatest(chosen.variance, 0.0004)) / spread
        -- Beyond the evidence the exponent of capacity is uncertain by 0.15.
        ELSE sqrt(1 + pow(
            0.15 * ln(greatest(1, chosen.min_capacity_kw / site.kw, site.kw / chosen.max_capacity_kw)) / spread, 2
        )) END AS stretch,
        CASE WHEN chosen.gives_final THEN exp(chosen.overrun) END AS to_final,
        sqrt(greatest(chosen.variance + chosen.final_variance, 0.0004)) / spread AS final_stretch
    FROM site LEFT JOIN chosen ON true LEFT JOIN cell ON true CROSS JOIN cautions
    -- As a filter it is evaluated whichever columns are asked for.
    WHERE CASE
        WHEN chosen.part_id IS NULL THEN error(
            'There is no evidence for the ' || coalesce(site.covering, 'NULL') || ' cost of this site'
            || coalesce(' in the model ' || site.wanted, '') || '.'
        )
        WHEN chosen.refusal IS NOT NULL THEN error(chosen.refusal)
        ELSE true
    END
)
SELECT
    priced.total AS cost,
    priced.total * pow(priced.ends['low_80_factor'], priced.stretch) AS low,
    priced.total * pow(priced.ends['high_80_factor'], priced.stretch) AS high,
    priced.total * pow(priced.ends['low_95_factor'], priced.stretch) AS low_95,
    priced.total * pow(priced.ends['high_95_factor'], priced.stretch) AS high_95,
    priced.total / priced.place['kw'] AS cost_per_kw,
    priced.place['code'] AS currency,
    priced.place['in_year'] AS year,
    priced.answer['model_id'] AS model_id,
    priced.answer['method'] AS method,
    priced.place['kw'] AS capacity_kw,
    priced.place['machine'] AS turbine,
    CASE WHEN priced.answer['is_smooth'] THEN priced.ends['mape_pct'] ELSE priced.answer['mape_pct'] END AS mape_pct,
    CASE WHEN priced.answer['is_smooth'] THEN priced.ends['mdape_pct'] ELSE priced.answer['mdape_pct'] END AS mdape_pct,
    priced.answer['trained_on'] AS evidence,
    list_concat(
        CASE
            WHEN priced.place['stated_kw'] IS NULL THEN [printf(
                'The capacity comes from head and flow, at an efficiency of %.2f.', priced.place['yield']
            )]
            WHEN priced.place['kw'] < 0.3 * priced.place['water_kw']
                THEN ['Capacity, head and flow imply an efficiency below 0.3. Check the units.']
            ELSE []
        END,
        CASE
            WHEN priced.place['stated_machine'] IS NULL AND priced.place['machine'] IS NOT NULL
                THEN ['No turbine was given; the head suggests ' || priced.place['machine'] || '.']
            ELSE []
        END,
        CASE WHEN priced.ends['warning'] IS NULL THEN [] ELSE [priced.ends['warning']] END,
        coalesce(priced.said, []),
        CASE WHEN priced.ends['final_warning'] IS NULL THEN [] ELSE [priced.ends['final_warning']] END
    ) AS warnings,
    priced.total * priced.to_final AS final_cost,
    priced.total * priced.to_final * pow(priced.ends['low_80_factor'], priced.final_stretch) AS final_low,
    priced.total * priced.to_final * pow(priced.ends['high_80_factor'], priced.final_stretch) AS final_high,
    priced.ends['country_costs'] AS country_costs,
    priced.ends['country_first_year'] AS country_first_year,
    priced.ends['country_last_year'] AS country_last_year
FROM priced;
