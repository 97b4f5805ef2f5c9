"""The protocols' rows in the warehouse, and a user's regressor beside them."""

import numpy as np
import pytest
from sklearn.dummy import DummyRegressor
from sklearn.linear_model import LogisticRegression, Ridge

import hydrocost
from hydrocost.models.candidates.log_linear import LogLinearRegressor


def test_the_errors_with_the_public_sources_have_not_grown(query, built_public):
    rows = query(
        """SELECT dataset_id, protocol, mdape_pct, coverage_80_pct FROM model_errors
        WHERE model_id = 'whole_project'""",
        built_public,
    )
    errors = {row[:2]: row[2:] for row in rows}
    limits = {
        ("since_2013", "forward"): 24,
        ("each_country", "country_held_out"): 37,
        ("cdm+ppi", "cross_validated"): 17,
        ("cdm", "unseen"): 21,
        ("ppi", "unseen"): 25,
    }
    for key, limit in limits.items():
        assert errors[key][0] <= limit, key
    for key in [
        ("since_2013", "forward"),
        ("cdm+ppi", "cross_validated"),
        ("each_country", "country_held_out"),
    ]:
        assert 72 <= errors[key][1] <= 88, key
    # Held out, a source is harder: were it not, its rows would have leaked.
    for dataset in ("cdm", "ppi", "alaska"):
        assert errors[dataset, "unseen"][0] > errors[dataset, "cross_validated"][0]


def test_the_error_on_the_sources_that_were_known_first_has_not_grown(query, built_public):
    """A limit on all later costs moves with their mix of countries. This one does not."""
    ((error,),) = query(
        """SELECT median(abs(error_pct)) FROM predictions JOIN costs USING (observation_id)
        WHERE model_id = 'whole_project' AND dataset_id = 'since_2013'
            AND costs.source_id NOT IN ('ppi_2024', 'parivesh') AND source_ref NOT LIKE 'world_press%'""",
        built_public,
    )
    assert error <= 21


def test_every_later_cost_is_predicted_by_the_model_and_the_baselines(query):
    ((later,),) = query(
        "SELECT count(*) FROM costs WHERE trainable AND scope = 'whole_project' AND price_year > 2012"
    )
    baselines = [f"{name}:whole_project" for name in ("last_local_median", "ridge", "training_median")]
    assert dict(
        query(
            "SELECT model_id, n FROM model_errors WHERE dataset_id = 'since_2013' AND scope = 'whole_project'"
        )
    ) == dict.fromkeys(["whole_project", "irena_average", *baselines], later)


def test_the_last_median_is_fixed_in_local_money(query):
    ((reais,),) = query(
        """SELECT exp(median(ln(usd_nominal * usd_rate('BRL', price_year) / capacity_kw))) FROM costs
        WHERE trainable AND country = 'BRA' AND price_year IN (2021, 2022, 2024)"""
    )
    found = query(
        """SELECT predicted_usd_real_per_kw * usd_rate('BRL', 2025) * us_cpi(2025) / us_cpi(base_year)
        FROM predictions JOIN costs USING (observation_id) WHERE model_id = 'last_local_median:whole_project'
            AND dataset_id = 'since_2013' AND country = 'BRA' AND price_year = 2025"""
    )
    assert np.ravel(found) == pytest.approx([reais] * 52, rel=1e-5)


def test_the_breakdown_agrees_with_model_errors_and_brackets_its_figures(query):
    rows = query(
        """SELECT errors.mdape_pct, parts.mdape_pct, errors.coverage_80_pct, parts.coverage_80_pct,
            mdape_low_pct, mdape_high_pct
        FROM model_errors AS errors JOIN error_breakdown AS parts USING (model_id, protocol)
        WHERE subset = dataset_id AND model_id IN ('nepal_em', 'whole_project')"""
    )
    assert len(rows) >= 4
    for median, again, coverage, coverage_again, low, high in rows:
        assert (median, coverage) == pytest.approx((again, coverage_again))
        assert low <= median <= high
    assert ("micro",) in query("SELECT subset FROM error_breakdown WHERE breakdown = 'size_class'")


def test_a_users_regressor_meets_the_very_splits_of_the_served_model(built):
    errors = hydrocost.evaluate(DummyRegressor(strategy="median"), workspace=built.root)
    assert set(errors["protocol"]) == {"cross_validated", "unseen", "country_held_out", "forward"}
    by_model = {name: own.set_index(["protocol", "dataset_id"]) for name, own in errors.groupby("model_id")}
    own, baseline = by_model["DummyRegressor"], by_model["training_median:whole_project"]
    for column in ("n", "mdape_pct", "bias_pct"):
        assert own[column].to_dict() == pytest.approx(baseline[column].to_dict(), abs=1e-3)
    assert by_model["whole_project"]["n"].to_dict() == own["n"].to_dict()


@pytest.mark.parametrize(
    ("regressor", "features"),
    [(Ridge(), None), (LogLinearRegressor(), None), (Ridge(), lambda sites: np.log(sites[["capacity_kw"]]))],
)
def test_a_regressor_that_sees_capacity_finds_the_economy_of_scale(built, regressor, features):
    errors = hydrocost.evaluate(regressor, scope="electromechanical", features=features, workspace=built.root)
    errors = errors.query("protocol == 'leave_one_out' and dataset_id == 'pudasaini_2022'").set_index(
        "model_id"
    )
    assert (
        errors.loc[type(regressor).__name__, "mape_pct"]
        < 0.7 * errors.loc["training_median:nepal_em", "mape_pct"]
    )
    assert not hasattr(regressor, "n_features_in_")


@pytest.mark.parametrize(
    ("regressor", "scope", "message"),
    [
        (Ridge, "whole_project", "such as"),
        (LogisticRegression(), "civil", "regressor"),
        (Ridge(), "civil", "too few"),
    ],
)
def test_what_cannot_be_evaluated_is_refused(built, regressor, scope, message):
    with pytest.raises(hydrocost.InputError, match=message):
        hydrocost.evaluate(regressor, scope=scope, workspace=built.root)
