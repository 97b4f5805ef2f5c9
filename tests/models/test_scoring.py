import numpy as np
import pandas as pd
import pytest

from hydrocost.models.datasets import Dataset
from hydrocost.models.scored_models import fit_power_law
from hydrocost.models.scoring import score_pair

THESIS = "power_law:pudasaini_2022:electromechanical"


@pytest.mark.parametrize(
    ("fit", "dataset", "n", "in_sample", "leave_one_out"),
    [
        ("pelton", ":pelton", 18, 5.6, 6.74),
        ("francis", ":francis", 18, 9.79, 11.95),
        ("pooled", "", 36, 8.15, 8.88),
    ],
)
def test_the_errors_of_the_thesis_fits(query, fit, dataset, n, in_sample, leave_one_out):
    rows = query(
        f"""SELECT 1, ln(capacity_kw), ln(head_m), ln(usd_real_per_kw) FROM costs
        WHERE source_id = 'pudasaini_2022' AND '{fit}' IN (turbine, 'pooled')"""
    )
    X, y = np.array(rows)[:, :3], np.array(rows)[:, 3]
    hat = X @ np.linalg.pinv(X)
    misses = hat @ y - y
    # Least squares gives the leave-one-out residuals in closed form.
    plain = [100 * np.abs(np.expm1(own)).mean() for own in (misses, misses / (1 - hat.diagonal()))]
    assert plain == pytest.approx([in_sample, leave_one_out], abs=0.005)
    assert query(
        f"""SELECT protocol, n, round(mape_pct, 2) FROM model_errors
        WHERE model_id = '{THESIS}:{fit}' AND dataset_id = 'pudasaini_2022{dataset}' ORDER BY 1"""
    ) == [("in_sample", n, in_sample), ("leave_one_out", n, leave_one_out)]


def test_the_formula_recommended_in_nepal_is_scored_in_the_same_money(query):
    ((ratio, protocol),) = query(
        """SELECT median_ratio, protocol FROM model_errors
        WHERE (model_id, dataset_id) = ('alvarado_ancieta', 'pudasaini_2022')"""
    )
    # The formula is in dollars of 2008, when the CPI-U was 215.303.
    ((plain,),) = query(
        """SELECT median(1194800 * (capacity_kw / 1000) ^ 0.7634 * us_cpi(price_year) / 215.303 / amount)
        FROM costs WHERE source_id = 'pudasaini_2022'"""
    )
    assert (ratio, protocol) == (pytest.approx(plain, abs=0.01), "unseen")


def test_an_authors_equation_on_the_authors_data_is_in_sample(query):
    assert query(
        """SELECT DISTINCT protocol FROM model_errors
        WHERE model_id LIKE 'pudasaini%' AND dataset_id LIKE 'pudasaini%'"""
    ) == [("in_sample",)]


def test_rows_outside_an_equations_range_are_marked(query):
    # Two of the 18 Francis contracts are below 2 MW.
    assert query(
        """SELECT n, n_out_of_range FROM model_errors
        WHERE (model_id, dataset_id) = ('ogayar_vidal_francis', 'pudasaini_2022')"""
    ) == [(18, 16)]


def test_only_trainable_costs_of_the_models_scope_are_scored(query):
    assert query(
        """SELECT DISTINCT trainable, costs.scope = models.scope
        FROM predictions JOIN costs USING (observation_id) JOIN models USING (model_id)"""
    ) == [(True, True)]


def test_every_pair_of_one_scope_is_scored_or_has_a_reason(query):
    pairs = set(
        query(
            """SELECT DISTINCT model_id, source_id, scope FROM models JOIN costs USING (scope)
            WHERE model_kind = 'equation' OR model_id LIKE 'power_law:%'"""
        )
    )
    scored = set(query("SELECT model_id, dataset_id, scope FROM model_errors"))
    unscored = set(query("SELECT model_id, dataset_id, scope FROM unscored_pairs"))
    assert ("alvarado_ancieta", "pudasaini_2022", "electromechanical") in pairs
    assert pairs <= scored | unscored
    assert not scored & unscored
    assert query(
        "SELECT reason FROM unscored_pairs WHERE (model_id, dataset_id) = ('ornl_new_site', 'energies_2022')"
    ) == [("Every cost in the dataset is modelled.",)]


def test_equations_are_scored_on_the_nepali_slice_like_the_served_model(query):
    found = query(
        """SELECT n FROM model_errors
        WHERE dataset_id = 'press_reports:NPL' AND (model_id, protocol) IN (
            ('hall_undeveloped_site', 'unseen'), ('whole_project', 'cross_validated')
        )"""
    )
    assert found == 2 * query(
        "SELECT count(*) FROM costs WHERE source_id = 'press_reports' AND country = 'NPL' AND trainable"
    )


def made_up(source_id, projects):
    random = np.random.default_rng(0)
    rows = pd.DataFrame({"project_id": projects, "capacity_kw": random.uniform(10, 1000, len(projects))})
    rows = rows.assign(
        observation_id=source_id + rows.index.astype("str"),
        source_id=source_id,
        scope="civil",
        head_m=np.nan,
        usd_real_per_kw=random.lognormal(7, 0.3, len(rows)),
    )
    return Dataset(source_id, "civil", rows, len(rows))


def test_a_plant_that_a_model_saw_is_not_in_its_unseen_score():
    model = fit_power_law(made_up("first", list("abcdefghij")), 2025)
    assert score_pair(model, made_up("second", ["a", "z"]))["observation_id"].tolist() == ["second1"]
    assert "fitted on every one" in score_pair(model, made_up("second", ["a", "b"]))


def test_leaving_one_out_leaves_out_all_costs_of_the_plant():
    dataset = made_up("first", list("aabcdefghij"))
    held_out = fit_power_law(dataset, 2025).held_out["leave_one_out"]
    logs = np.log(dataset.rows[["capacity_kw", "usd_real_per_kw"]].to_numpy())
    line = np.polyfit(*logs[2:].T, deg=1)
    assert held_out.iloc[:2].tolist() == pytest.approx(np.exp(np.polyval(line, logs[:2, 0])))
