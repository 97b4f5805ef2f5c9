from dataclasses import replace

import duckdb
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hydrocost.errors import InputError
from hydrocost.models.estimating import Estimator
from hydrocost.models.quotes import check_quote, place_quote

SITE = {"country": "NPL", "scope": "electromechanical", "head": 120, "year": 2019}


def test_percentiles_and_verdicts_follow_the_range(estimator):
    found = estimator.estimate(50, **SITE)
    ends = [found.low_95, found.low, found.cost, found.high, found.high_95]
    assert [place_quote(estimator, end, found).percentile for end in ends] == pytest.approx(
        [2.5, 10, 50, 90, 97.5]
    )
    amounts = [1e-9, found.low * 0.99, found.low * 1.01, found.high * 0.99, found.high * 1.01, 1e300]
    checks = [place_quote(estimator, amount, found) for amount in amounts]
    assert [check.verdict for check in checks] == ["low", "low", "plausible", "plausible", "high", "high"]
    assert (checks[0].percentile, checks[-1].percentile) == pytest.approx((0, 100))


@pytest.fixture(params=[9, 12])
def surveyed(request, built):
    """An estimator that sees a made-up survey of generators in place of the warehouse's components."""
    random = np.random.default_rng(0)
    kw = random.uniform(10, 100, request.param)
    rows = pd.DataFrame({"capacity_kw": kw, "usd": 300 * kw**0.8 * random.lognormal(0, 0.2, len(kw))})
    with duckdb.connect(built.warehouse, read_only=True) as connection:
        connection.register("survey", rows.reset_index())
        connection.execute(
            """CREATE TEMP VIEW costs AS SELECT index AS observation_id, index AS project_id, capacity_kw,
                'pelton' AS turbine, 'NPL' AS country, 'electromechanical' AS scope, true AS trainable,
                2019 AS price_year FROM survey;
            CREATE TEMP VIEW cost_components AS
                SELECT index AS observation_id, 'Generator' AS component, usd AS usd_nominal FROM survey"""
        )
        yield Estimator(connection), rows


def test_a_sub_system_is_placed_by_the_prediction_interval_of_its_line(surveyed):
    estimator, rows = surveyed
    x, count = np.log(rows["capacity_kw"]), len(rows)
    line = stats.linregress(x, np.log(rows["usd"]))
    noise = np.std(np.log(rows["usd"]) - line.intercept - line.slope * x, ddof=2)
    spread = noise * np.sqrt(1 + 1 / count + (np.log(50) - x.mean()) ** 2 / ((x - x.mean()) ** 2).sum())
    expected = stats.t(count - 2, line.intercept + line.slope * np.log(50), spread)

    (check,) = place_quote(
        estimator, 25_000, estimator.estimate(50, **SITE), {"generator": 11_000}
    ).components
    assert (check.low, check.cost, check.high) == pytest.approx(np.exp(expected.ppf([0.1, 0.5, 0.9])))
    assert check.percentile == pytest.approx(100 * expected.cdf(np.log(11_000)))
    assert (check.component, check.verdict, check.costs) == ("Generator", "high", count)


def test_sub_systems_that_cannot_be_checked_are_refused(surveyed):
    estimator, _ = surveyed
    found = estimator.estimate(50, **SITE)
    for components, message in [
        ({"generater": 5}, "did you mean 'generator'"),
        ({"generator": 30_000}, "add up to more"),
        ({"generator": 0}, "must be above 0"),
    ]:
        with pytest.raises(InputError, match=message):
            place_quote(estimator, 25_000, found, components)
    abroad = replace(found, site=replace(found.site, country="PER", capacity_kw=200))
    with pytest.raises(InputError, match="Load a survey"):
        place_quote(estimator, 25_000, abroad, {"generator": 5})


def test_an_actual_cost_is_placed_in_the_range_of_the_final_cost(estimator):
    found = estimator.estimate(50_000, country="KEN")
    amount = found.final_high * 0.999
    actual, budget = (place_quote(estimator, amount, found, basis=basis) for basis in ("actual", "budget"))
    assert (actual.verdict, budget.verdict, round(actual.percentile)) == ("plausible", "high", 90)
    assert "times the final cost" in actual.describe_percentile()
    with pytest.raises(InputError, match="basis must be"):
        place_quote(estimator, amount, found, basis="final")


def test_without_a_survey_micro_hydro_lines_are_set_beside_the_published_shares(estimator):
    def check(scope, components, kw=50):
        return place_quote(estimator, 1000, estimator.estimate(kw, **SITE | {"scope": scope}), components)

    # Butchers et al. (2022), Table 2 and section 4.
    whole = check("whole_project", {"Civil works": 400, "electromechanical": 530, "roads": 50})
    assert [(row.verdict, row.share_pct, row.published_share_pct) for row in whole.components] == [
        ("above the published share", 40, 20),
        ("at the published share", 53, 53),
        ("without a published share", 5, None),
    ]
    assert "only compared with the average share" in whole.estimate.warnings[-1]
    (penstock,) = check("equipment_with_penstock", {"penstock": 100}).components
    assert (penstock.verdict, penstock.cost, penstock.percentile) == ("below the published share", 300, None)
    with pytest.raises(InputError, match="Load a survey"):
        check("whole_project", {"civil": 400}, kw=5000)


def test_an_amount_may_be_text_and_anything_else_gets_a_plain_error(built):
    site = {"capacity": "5MW", "country": "NPL", "workspace": built.root}
    assert check_quote("90 crore", "NPR", 2020, **site).amount == 900_000_000
    for amount in ("a lot", None, [9]):
        with pytest.raises(InputError, match=r"amount|a lot"):
            check_quote(amount, "NPR", 2020, **site)
