-- carbon_potential at another load factor, and optionally another price: Patro et al. (2022), Eq. 2.
-- The price is otherwise that of the paper's Table 4.
CREATE MACRO carbon_potential_at(load_factor, credit_price_inr := NULL) AS TABLE
WITH asked AS (
    SELECT checked_load_factor(load_factor) AS running, credit_price_inr::DOUBLE AS price
),
paper AS (
    SELECT
        max(figure) FILTER (parameter = 'Average CER cost')
        * max(figure) FILTER (parameter = 'Exchange rate') AS price
    FROM assumptions
    JOIN sources USING (source_id)
    SEMI JOIN state_potential USING (source_id)
    WHERE origin = 'bundled'
)
SELECT
    source_id, country, province, untapped_mw, emission_factor_t_per_mwh,
    running AS load_factor,
    untapped_mw * 8760 * running / 1e6 AS annual_energy_twh,
    annual_energy_twh * 1e6 * emission_factor_t_per_mwh AS annual_credits_t,
    coalesce(asked.price, paper.price) AS credit_price_inr,
    annual_credits_t * coalesce(asked.price, paper.price) AS annual_revenue_inr
FROM state_potential, asked, paper;
