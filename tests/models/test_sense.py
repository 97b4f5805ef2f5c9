"""What any estimate should do, with the bundled sources alone and with the public ones too."""

from dataclasses import replace

import numpy as np
import pytest

from hydrocost.models.estimating import Estimator
from hydrocost.models.served import answer
from hydrocost.models.sites import Site
from hydrocost.models.training.evidence import load_evidence
from hydrocost.models.training.settings import ModelSettings
from hydrocost.models.training.versions import train
from hydrocost.warehouse.connection import open_warehouse

EQUIPMENT = {"country": "NPL", "scope": "electromechanical"}
FIGURES = ("cost", "low", "high", "low_95", "high_95", "final_cost", "final_low", "final_high")
BORDERS_KW = [99, 100, 745, 990, 1000, 1490, 9900, 24_900]


@pytest.fixture(scope="module", params=["built", "built_public"])
def estimator(request):
    with open_warehouse(request.getfixturevalue(request.param)) as connection:
        yield Estimator(connection)


@pytest.fixture(scope="module")
def countries(estimator):
    every = [
        code for (code,) in estimator.connection.sql("SELECT country FROM countries ORDER BY 1").fetchall()
    ]
    return ["NPL", "USA", "BRA", "CHN", "IND", "IDN", *map(str, np.random.default_rng(0).choice(every, 10))]


def compare(first, second):
    return np.array(
        [getattr(second, name) / getattr(first, name) for name in FIGURES if getattr(first, name)]
    )


@pytest.mark.parametrize(("scope", "most_kw"), [("whole_project", 1.5e6), ("electromechanical", 5e4)])
def test_a_little_more_capacity_costs_a_little_more(estimator, countries, scope, most_kw):
    random = np.random.default_rng(1)
    for country in countries:
        for kw in [*BORDERS_KW, *np.exp(random.uniform(np.log(20), np.log(most_kw), 8))]:
            site = {"country": country, "scope": scope, "head": random.choice([None, 4, 28, 60, 400])}
            rises = compare(estimator.estimate(kw, **site), estimator.estimate(1.02 * kw, **site))
            assert ((rises > 1) & (rises < 1.06)).all(), (kw, site)


@pytest.mark.parametrize("scope", ["whole_project", "electromechanical"])
def test_there_is_no_step_in_head(estimator, scope):
    for kw in (50, 5000):
        for head in [29.7, 49.5, 189, *np.geomspace(2, 1000, 15)]:
            low, high = (
                estimator.estimate(kw, country="NPL", scope=scope, head=m) for m in (head, 1.02 * head)
            )
            assert compare(low, high) == pytest.approx(1, abs=0.025), (kw, head)


def test_there_is_no_step_in_year_beyond_what_a_currency_can_do(estimator, countries):
    for country in countries:
        years = [estimator.estimate(5000, country=country, year=year).cost for year in range(2000, 2027)]
        assert np.abs(np.diff(np.log(years))).max() < 0.35, country
    dollars = [estimator.estimate(5000, country="USA", year=year).cost for year in range(1985, 2027)]
    assert np.abs(np.diff(np.log(dollars))).max() < 0.12


@pytest.mark.parametrize("kw", [20, 500, 5000, 50_000])
def test_low_head_equipment_is_dearer_and_less_certain(estimator, kw):
    low, high = (estimator.estimate(kw, head=head, **EQUIPMENT) for head in (5, 200))
    assert low.cost >= 1.3 * high.cost
    assert low.high / low.low > 1.1 * high.high / high.low


def test_small_plants_lie_near_irenas_regional_averages(estimator):
    """These figures inform the model, so this shows sense and not accuracy."""
    averages = estimator.connection.sql(
        """SELECT list(countries.country ORDER BY countries.country), any_value(usd_real)
        FROM benchmarks JOIN countries ON irena_region = benchmark_region
        WHERE statistic = 'weighted_average' AND max_capacity_kw = 10000 AND period_start = 2016
        GROUP BY benchmark_region"""
    ).fetchall()
    assert len(averages) == 7
    for countries, average in averages:
        # In the middle of IRENA's period, since Brazil's real has fallen by a third within it.
        found = [estimator.estimate(5000, country=country, year=2018) for country in countries[::3]]
        level = np.median([own.cost_per_kw for own in found]) / estimator.money_factor(2025, "USD", 2018)
        assert 0.65 < level / average < 1.4, countries


def test_us_plants_lie_near_nrels_new_sites(estimator):
    sites = estimator.connection.sql(
        """SELECT min_capacity_kw, head_m, usd_real FROM benchmarks
        WHERE statistic = 'capex' AND plant_type = 'new site'"""
    ).fetchall()
    assert len(sites) == 4
    for kw, head, cost in sites:
        for found in (estimator.estimate(kw, country="USA", head=own) for own in (head, None)):
            assert 0.55 < found.cost_per_kw / cost < 1.5
            assert "NREL" in found.evidence["description"]


@pytest.mark.parametrize("source", ["aneel", "press_reports"])
def test_one_countrys_source_hardly_moves_another_region(estimator, source):
    evidence = load_evidence(estimator.connection, ModelSettings())
    costs = evidence.costs.query("scope == 'whole_project' and source_id != 'alaska'")
    removed = (costs["source_id"] == source) & costs["country"].isin(["BRA", "NPL"])
    without = train(
        replace(
            evidence, costs=costs[~removed], published=evidence.published.query("scope == 'whole_project'")
        )
    )
    for country in ("IND", "CHN", "PER", "UGA", "KEN"):
        before = answer(without.parts_for(country), Site(20_000, country, "whole_project"), 2025)
        after = estimator.estimate(20_000, country=country, year=2025)
        assert after.cost_per_kw == pytest.approx(before.budget.usd_per_kw, rel=0.1), country


def test_the_usa_is_not_priced_as_remote_alaska(estimator):
    smaller, larger = (estimator.estimate(kw, country="USA") for kw in (750_000, 751_000))
    assert larger.cost == pytest.approx(smaller.cost, rel=0.005)
    assert 2000 < smaller.cost_per_kw < 9000


def test_countries_without_evidence_differ_and_print_the_held_out_error(estimator):
    found = {
        code: estimator.estimate(5000, country=code) for code in ("SEN", "FIN", "CAN", "CHE", "AZE", "CHN")
    }
    assert len({round(own.cost_per_kw) for own in found.values()}) == 6
    for code, average in {"SEN": 4119, "FIN": 4093, "AZE": 3312, "CHN": 1932}.items():
        assert 0.65 < found[code].cost_per_kw / average < 1.4, code
    errors = dict(
        estimator.connection.sql(
            "SELECT dataset_id, mdape_pct FROM model_errors WHERE model_id = 'whole_project'"
        ).fetchall()
    )
    for code in ("SEN", "FIN"):
        error = found[code].unseen_error
        assert (error["protocol"], error["mdape_pct"]) == (
            "country_held_out",
            pytest.approx(errors["each_country"]),
        )
        assert found[code].evidence["country_costs"] == 0
        assert "IRENA" in found[code].warnings[0]
    error = estimator.estimate(5000, country="BRA").unseen_error
    assert (error["protocol"], error["mdape_pct"]) == ("forward", pytest.approx(errors["since_2013"]))


def test_the_answer_counts_its_countrys_costs_and_their_years(estimator):
    ((count, first, last),) = estimator.connection.sql(
        """SELECT count(*), min(price_year), max(price_year) FROM costs
        WHERE trainable AND country = 'BRA' AND scope = 'whole_project'"""
    ).fetchall()
    assert ("From BRA", f"{count} costs, of {first} to {last}") in [
        (name, text.partition(";")[0])
        for name, text in estimator.estimate(5000, country="BRA").overview().lines
    ]


def test_a_large_nepali_plant_is_near_upper_tamakoshi(estimator):
    found = estimator.estimate(456_000, country="NPL", currency="NPR", year=2021)
    assert found.final_low < 190_000 * 456_000 < found.final_high
    small, large = (estimator.estimate(kw, country="NPL") for kw in (5000, 400_000))
    assert large.high / large.low > small.high / small.low


def test_the_nearest_projects_are_near_in_size_and_then_in_place(estimator):
    def compare_with(kw, **site):
        return estimator.with_comparisons(estimator.estimate(kw, **site))

    micro = compare_with(35, country="NPL")
    assert {(row["country"], 35 / 3 <= row["capacity_kw"] <= 105) for row in micro.nearest_projects} == {
        ("NPL", True)
    }
    assert micro.nearest_note is None
    assert "No real project is near in size" in compare_with(35, **EQUIPMENT).nearest_note
    assert compare_with(5000, country="KEN").nearest_projects[0]["country"] in ("RWA", "UGA", "MDG", "ZWE")
    assert "alaska" not in {row["source_id"] for row in compare_with(20_000, country="USA").nearest_projects}
    assert "far away" in compare_with(20_000, country="NZL").nearest_note
