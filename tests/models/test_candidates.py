"""Every cost here is made up."""

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.ensemble import GradientBoostingRegressor
from sklearn.linear_model import Ridge as LibraryRidge
from sklearn.utils.estimator_checks import check_estimator

from hydrocost.models.candidates.additive import AdditiveRegressor, LocalFactorRegressor, PolynomialRegressor
from hydrocost.models.candidates.base import features
from hydrocost.models.candidates.boosting import BoostedRegressor
from hydrocost.models.candidates.catalogue import candidates_for
from hydrocost.models.candidates.log_linear import LogLinearRegressor
from hydrocost.models.candidates.solving import Ridge
from hydrocost.models.candidates.trees import Trees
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
        part.cost_per_kw(
            Site(row.capacity_kw, row.country, "", row.head_m, row.flow_m3s, row.turbine), row.price_year
        )
        for row in sites.itertuples()
    ]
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


def test_the_batched_ridge_is_the_librarys():
    random = np.random.default_rng(0)
    design = random.normal(size=(30, 5)) * (random.random((30, 5)) < 0.5)
    target, weights = random.normal(size=30), random.random((3, 30))
    for ours, own in zip(Ridge(design).solve(target, weights, 0.7), weights, strict=True):
        assert ours == pytest.approx(LibraryRidge(0.7, fit_intercept=False).fit(design, target, own).coef_)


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


def test_candidates_need_rows_and_inputs_enough(sites):
    def names(rows):
        return {candidate.name for candidate in candidates_for(features(rows), [], {}, 0)}

    assert {"polynomial", "additive", "power_law_flow"} <= names(sites)
    assert not {"polynomial", "power_law_head", "boosting"} & names(sites.assign(head_m=np.nan))
    assert "boosting" in names(pd.concat([sites] * 5))


def test_a_wide_sparse_ridge_is_the_librarys():
    random = np.random.default_rng(0)
    design = random.normal(size=(300, 80)) * (random.random((300, 80)) < 0.1)
    target, weights = random.normal(size=300), random.random((2, 300))
    for found, own in zip(Ridge(design).solve(target, weights, 0.5), weights, strict=True):
        assert found == pytest.approx(LibraryRidge(0.5, fit_intercept=False).fit(design, target, own).coef_)


def test_the_boosted_table_is_the_librarys():
    random = np.random.default_rng(0)
    grid = np.indices((4, 6, 6)).reshape(3, -1).T
    counts, means = random.integers(9, size=(3, len(grid))), random.normal(size=(3, len(grid)))
    found = Trees(grid, np.random.RandomState(0)).boost(counts.astype(float), means, 30, 0.1)
    for table, weights, values in zip(found, counts, means, strict=True):
        known = weights > 0
        library = GradientBoostingRegressor(n_estimators=30, min_weight_fraction_leaf=0.015, random_state=0)
        library.fit(grid[known], values[known], weights[known])
        assert table[known] == pytest.approx(library.predict(grid[known]))


def test_an_empty_band_goes_with_the_nearer_costs_as_in_the_library():
    grid, known = np.arange(11)[:, None], [0, 3, 7, 8]
    weights, means = np.isin(np.arange(11), known) * 1.0, np.sin(np.arange(11))
    (table,) = Trees(grid, np.random.RandomState(0)).boost(weights[None], means[None], 30, 0.1)
    library = GradientBoostingRegressor(n_estimators=30).fit(grid[known], means[known])
    assert table == pytest.approx(library.predict(grid))


def test_features_that_always_tie_share_an_empty_cell_between_them():
    # Either feature alone explains the two known cells. Always taking one would give the others 0 or 1.
    grid, weights, means = np.array([[0, 0], [1, 1], [0, 1], [1, 0]]), [[1.0, 1, 0, 0]], [[0.0, 1, 0, 0]]
    (table,) = Trees(grid, np.random.RandomState(0)).boost(np.array(weights), np.array(means), 600, 0.01)
    assert table == pytest.approx([0, 1, 0.5, 0.5], abs=0.1)
