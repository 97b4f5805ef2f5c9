"""Nepal's real filings, read in place, against figures that were calculated apart from the product."""

import pytest

# The plants that have a book value of their own.
VALUED = (
    "SELECT project_id FROM costs ANTI JOIN doubted_costs() USING (observation_id) WHERE basis = 'book_value'"
)


def test_load_factors_agree_with_the_independent_figures(query, built_public):
    ((basis, n, *percentiles),) = query(
        """SELECT basis, n, p10, p50, p90 FROM operating_benchmarks
        WHERE country = 'NPL' AND measure = 'load_factor'""",
        built_public,
    )
    # Those figures, of 156 plants, also count the years in which a plant began to run, which are low.
    assert (basis, 145 <= n <= 156) == ("measured", True)
    assert percentiles[0] == pytest.approx(0.25, abs=0.03)
    assert percentiles[1:] == pytest.approx([0.46, 0.61], abs=0.015)


@pytest.mark.parametrize(
    ("measure", "expected"),
    [
        ("revenue_per_kw", pytest.approx([17_700, 23_700, 29_800], abs=50)),
        ("om_share", pytest.approx([0.014, 0.023, 0.058], abs=0.0005)),
    ],
)
def test_sales_and_upkeep_agree_with_the_independent_figures(query, built_public, measure, expected):
    assert query(
        f"""SELECT count(*), quantile_cont(median, [0.1, 0.5, 0.9]) FROM plant_medians
        WHERE measure = '{measure}' AND basis = 'measured' AND project_id IN ({VALUED})""",
        built_public,
    ) == [(42, expected)]


def test_interest_agrees_with_the_independent_figures(query, built_public):
    rates = query(
        "SELECT year, median(interest_rate) FROM plant_years WHERE year > 2023 GROUP BY 1", built_public
    )
    assert dict(rates) == pytest.approx({2024: 0.111, 2025: 0.084, 2026: 0.071}, abs=0.003)


def test_every_filing_is_in_a_year_or_a_ledger(query, built_public):
    ((used, others),) = query(
        """SELECT
            (SELECT 12 * count(energy_kwh) FROM plant_years WHERE source_id = 'nepal_listed'),
            count(*) FROM (SELECT source_ref FROM skipped_rows UNION ALL SELECT source_ref FROM quarantine)
        WHERE source_ref LIKE 'filings%, row %'""",
        built_public,
    )
    assert used + others == 14_142
