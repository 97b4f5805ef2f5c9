"""Every cost here is made up."""

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.utils.estimator_checks import check_estimator

from hydrocost.models.candidates.additive import AdditiveRegressor, LocalFactorRegressor, PolynomialRegressor
from hydrocost.models.candidates.base import features
from hydrocost.models.candidates.boosting import BoostedRegressor
from hydrocost.models.candidates.log_linear import LogLinearRegressor
from hydrocost.models.served import Part, Term
from hydrocost.models.sites import Site

FULL = LogLinearRegressor(
    ("ln_capacity", "ln_head", "ln_flow"),
    slope_sd=0.1,
    robust=True,
    size_regimes=True,
    pooled=True,
    time_trend=True,
    country_curves=True,
)
ESTIMATORS = [
    LogLinearRegressor(),
    FULL,
    PolynomialRegressor(),
    AdditiveRegressor((0.5, 1.25)),
    LocalFactorRegressor(),
    BoostedRegressor(trees=5),
]


def named(estimator):
    return type(estimator).__name__


@pytest.fixture(scope="module")
def sites():
    random, count = np.random.default_rng(1), 120
    return pd.DataFrame(
        {
            "capacity_kw": np.exp(random.uniform(3, 10, count)),
            "head_m": random.uniform(20, 400, count),
            "flow_m3s": random.uniform(0.1, 20, count),
            "price_year": random.integers(2005, 2024, count),
            "turbine": random.choice(["pelton", "francis"], count),
            "country": random.choice(["NPL", "IND", "PER"], count),
        }
    )


@pytest.fixture(scope="module")
def noisy(sites):
    return (
        9000
        * sites["capacity_kw"].to_numpy() ** -0.2
        * np.random.default_rng(2).lognormal(0, 0.2, len(sites))
    )


@pytest.mark.parametrize("estimator", ESTIMATORS, ids=named)
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
def test_it_passes_scikit_learns_checks(estimator):
    check_estimator(estimator)


@pytest.mark.parametrize("estimator", ESTIMATORS, ids=named)
def test_the_served_terms_give_what_was_measured(estimator, sites, noisy):
    X, fitted = features(sites), clone(estimator).fit(features(sites), noisy)
    part = Part(part_id="", model_id="", scope="", base_year=2025, link=fitted.link, terms=fitted.terms_)
    served = [
        part.add_terms(
            Site(row.capacity_kw, row.country, "", row.head_m, row.flow_m3s, row.turbine), row.price_year
        )[0]
        for row in sites.itertuples()
    ]
    served = np.exp(served) if fitted.link == "log" else served
    measured = estimator.fit_each(X, noisy, np.ones((1, len(X)), bool)).predictions[0]
    assert served == pytest.approx(measured, rel=1e-7)
    assert fitted.predict(X) == pytest.approx(measured, rel=1e-7)


@pytest.mark.parametrize("estimator", ESTIMATORS, ids=named)
def test_a_fit_never_sees_the_costs_outside_its_fold(estimator, sites, noisy):
    train = np.array([np.arange(len(noisy)) % 4 != fold for fold in range(2)])
    before = estimator.fit_each(features(sites), noisy, train).predictions
    after = estimator.fit_each(features(sites), np.where(train[0], noisy, 9 * noisy), train).predictions
    assert after[0] == pytest.approx(before[0])
    assert after[1] != pytest.approx(before[1])


@pytest.mark.parametrize(
    ("estimator", "law"),
    [
        (LogLinearRegressor(("ln_capacity", "ln_head")), lambda p, h, q: 3000 * p**-0.2 * h**-0.1),
        (PolynomialRegressor(), lambda p, h, q: 900 - 0.01 * p + 1e-5 * h**3 + 1e-4 * p * h),
        (AdditiveRegressor(), lambda p, h, q: (40 * h**1.25 + 9000 * q**0.25 + 800 * p**0.75 + 5000) / p),
        (LocalFactorRegressor([Term(coefficient=10, capacity_power=-0.3)]), lambda p, h, q: 4000 * p**-0.3),
    ],
)
def test_each_form_recovers_its_own_law(estimator, law, sites):
    X = features(sites)
    costs = law(*X.T[:3])
    assert clone(estimator).fit(X[:90], costs[:90]).predict(X[90:]) == pytest.approx(costs[90:], rel=1e-3)


def test_a_robust_fit_shrugs_off_slipped_costs(sites, noisy):
    X, slipped = features(sites), noisy * np.where(np.arange(len(noisy)) < 12, 100, 1)
    truth = 9000 * X[:, 0] ** -0.2
    assert LogLinearRegressor(robust=True).fit(X, slipped).predict(X) == pytest.approx(truth, rel=0.12)
    assert np.median(LogLinearRegressor().fit(X, slipped).predict(X) / truth) > 1.4


@pytest.mark.parametrize("share", [0.0, 1.0])
def test_the_data_decide_how_far_costs_stay_fixed_in_local_money(share, sites):
    worth = {year: 0.06 * (2025 - year) for year in range(2000, 2026)}
    X = features(sites.assign(country="NPL"))
    costs = 1500 * np.exp(share * sites["price_year"].map(worth))
    fitted = LogLinearRegressor(drift={"NPL": worth}).fit(X, costs)
    early, late = fitted.predict(
        features(sites[:2].assign(country="NPL", capacity_kw=5000, price_year=[2005, 2025]))
    )
    assert early / late == pytest.approx(np.exp(1.2 * share), rel=0.01)


def test_a_trend_is_not_projected_beyond_the_data(sites):
    fitted = LogLinearRegressor(time_trend=True).fit(
        features(sites), 1000 * 1.05 ** (sites["price_year"] - 2005)
    )
    first, last, later = fitted.predict(
        features(sites[:3].assign(capacity_kw=500, price_year=[2006, 2024, 2035]))
    )
    assert last > 2 * first
    assert later == pytest.approx(last)
