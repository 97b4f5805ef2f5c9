from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hydrocost.models.served import answer
from hydrocost.models.sites import Site
from hydrocost.models.training import segments as segmenting
from hydrocost.models.training.metrics import breakdown
from hydrocost.models.training.segments import segments_of
from hydrocost.models.training.selection import outer_results, select
from hydrocost.models.training.versions import train


def only_segment(evidence):
    (segment,) = segments_of(evidence, evidence.costs)
    return segment


def served(version, country, kw=5000, year=2020):
    return answer(version.parts, Site(kw, country, "whole_project"), year)


def figure(version, model_id, name):
    (row,) = (
        row
        for row in version.metrics
        if (row["model_id"], row["breakdown"]) == (model_id, "all") and row["protocol"] != "unseen"
    )
    return row[name]


def test_nepal_em_has_the_error_that_a_plain_calculation_gives(query):
    kw, usd = np.array(query("SELECT capacity_kw, usd_real FROM costs WHERE source_id = 'pudasaini_2022'")).T
    # Alvarado-Ancieta's exponent, with the level of the other 35 contracts.
    levels = np.log(usd / kw**0.7634)
    mape = 100 * np.abs(np.exp((levels.sum() - levels) / 35 - levels) - 1).mean()
    assert mape <= 8.5
    assert query(
        """SELECT protocol, n, mape_pct FROM model_errors
        WHERE (model_id, dataset_id) = ('nepal_em', 'pudasaini_2022')"""
    ) == [("leave_one_out", 36, pytest.approx(mape))]


def test_nepali_plants_are_estimated_within_a_quarter(query):
    errors = dict(
        query(
            """SELECT model_id, max(mdape_pct) FILTER (protocol <> 'unseen' OR model_id = 'irena_average')
            FROM model_errors WHERE dataset_id = 'press_reports:NPL' GROUP BY 1"""
        )
    )
    assert errors["whole_project"] <= 25
    assert errors["whole_project"] < min(errors["irena_average"], errors["training_median:whole_project"])


def test_the_public_databases_meet_their_targets(query, built_public):
    rows = query(
        """SELECT dataset_id, protocol, mdape_pct, coverage_80_pct FROM model_errors
        WHERE model_id = 'whole_project'""",
        built_public,
    )
    errors = {row[:2]: row[2:] for row in rows}
    assert errors["cdm+ppi", "cross_validated"][0] <= 18
    assert errors["press_reports:NPL", "cross_validated"][0] <= 25
    for dataset in ("cdm", "ppi", "alaska"):
        assert 75 <= errors[dataset, "cross_validated"][1] <= 85
    # Held out, a source is harder: were it not, its rows would have leaked.
    for dataset in ("cdm", "ppi"):
        assert errors[dataset, "unseen"][0] > errors[dataset, "cross_validated"][0]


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


def test_shuffled_costs_give_no_skill(evidence, evidence_of):
    contracts = evidence.costs[evidence.costs["source_id"] == "pudasaini_2022"]

    def skill(rows):
        version = train(evidence_of(rows))
        return 1 - figure(version, "nepal_em", "mape_pct") / figure(
            version, "training_median:nepal_em", "mape_pct"
        )

    random = np.random.default_rng(0)
    shuffled = [skill(contracts.assign(cost=random.permutation(contracts["cost"]))) for _ in range(4)]
    assert skill(contracts) > 0.4
    assert np.mean(shuffled) < 0.02


def test_neither_choice_nor_range_sees_the_fold_that_it_is_scored_on(evidence_of, made_up_costs):
    rows = made_up_costs("a", 15, 2000)
    changed = rows.assign(cost=rows["cost"].mask(rows.index == 3, 50_000))
    ends = ["ratio", "low_80", "high_95"]
    before, after = (
        outer_results(select(only_segment(evidence_of(costs)), nested=True))[ends].mul(costs["cost"], axis=0)
        for costs in (rows, changed)
    )
    assert after.loc[3].tolist() == pytest.approx(before.loc[3].tolist())
    assert after.loc[4].tolist() != pytest.approx(before.loc[4].tolist())


@pytest.mark.parametrize(("count", "protocol"), [(20, "leave_one_out"), (90, "cross_validated")])
def test_a_plant_is_in_one_fold(evidence_of, made_up_costs, count, protocol):
    first = made_up_costs("a", count, 2000)
    segment = only_segment(
        evidence_of(first, made_up_costs("b", count, 2000, project_id=first["project_id"]))
    )
    assert segment.protocol == protocol
    assert (pd.Series(segment.folds).groupby(segment.rows["project_id"]).nunique() == 1).all()


def test_a_source_held_out_takes_its_plants_with_it(evidence_of, made_up_costs):
    dear = made_up_costs("dear", 30, 6000)
    twins = made_up_costs("twins", 30, 6000, project_id=dear["project_id"])
    rows = train(evidence_of(dear, twins, made_up_costs("cheap", 12, 2000, seed=1))).predictions
    held_out = rows.query("model_id == 'whole_project' and protocol == 'unseen' and source_id == 'dear'")
    assert held_out["ratio"].median() == pytest.approx(1 / 3, rel=0.15)


def test_an_input_is_used_only_if_it_helps_beyond_noise(evidence_of, made_up_costs):
    heads = np.random.default_rng(5).uniform(20, 600, 40)
    rows = made_up_costs("a", 40, 2000, scope="civil", head_m=heads)
    assert select(only_segment(evidence_of(rows)), nested=False).method in ("power_law", "robust_power_law")

    parts = train(evidence_of(rows.assign(cost=rows["cost"] * (heads / 100) ** -0.5))).parts
    with_head, without = (answer(parts, Site(5000, "PER", "civil", head), 2020) for head in (400, None))
    assert with_head.usd_per_kw == pytest.approx(1000, rel=0.1)
    assert not without.part.needs_head
    assert without.factors[2] > with_head.factors[2]


def test_ranges_hold_on_new_costs_and_widen_where_evidence_is_thin(evidence_of, made_up_costs):
    def world(seed, times=1):
        return [
            made_up_costs("a", 240 * times, 2000, 0.1, seed, country="CHN"),
            made_up_costs("a2", 200 * times, 2500, 0.4, seed + 1, country="BRA"),
            made_up_costs("a3", 2, 2000, 0.1, seed + 2, country="PER"),
        ]

    held = []
    for seed in (0, 3, 6):
        version = train(evidence_of(*world(seed)))
        for fresh in world(100 + seed, times=3)[:2]:
            answers = [served(version, row.country, row.capacity_kw) for row in fresh.itertuples()]
            ends = np.array([np.multiply(found.factors, found.usd_per_kw) for found in answers])
            held.append([fresh["cost"].between(ends[:, at], ends[:, -1 - at]).mean() for at in (1, 0)])
    assert np.mean(held, axis=0) == pytest.approx([0.8, 0.95], abs=0.05)
    # One width for both countries would hold nearly all of the first and little over half of the second.
    assert all(0.65 < share < 0.9 for share, _ in held)
    known, thin, unknown = (served(version, country) for country in ("CHN", "PER", "KEN"))
    assert known.factors[2] < thin.factors[2] < unknown.factors[2]
    assert served(version, "CHN", kw=200).factors[2] > known.factors[2]
    assert not known.warnings
    assert "thin" in thin.warnings[0]
    assert "no cost from this country" in unknown.warnings[0]


def test_alaska_and_old_costs_set_no_price_elsewhere(evidence_of, made_up_costs):
    usual = made_up_costs("a", 20, 2000)
    alaska = made_up_costs("alaska", 70, 24_000, country="USA")
    old = made_up_costs("old", 20, 9000, price_year=1980)
    alone, together = train(evidence_of(usual)), train(evidence_of(usual, alaska, old))
    for country in ("PER", "KEN"):
        assert served(together, country).usd_per_kw == served(alone, country).usd_per_kw
    assert served(together, "USA").usd_per_kw == pytest.approx(24_000, rel=0.1)
    assert "remote Alaskan" in served(together, "USA").warnings[-1]


def test_flagged_and_modelled_costs_do_not_train(evidence, query):
    left_out = query("SELECT observation_id FROM costs WHERE basis = 'modelled' OR NOT trainable")
    assert len(left_out) > 19
    assert not evidence.costs["observation_id"].isin([name for (name,) in left_out]).any()


def test_a_huge_source_crowds_out_no_other(evidence_of, made_up_costs, monkeypatch):
    monkeypatch.setattr(segmenting, "MAX_ROWS", 100)
    segment = only_segment(evidence_of(made_up_costs("huge", 2000, 2000), made_up_costs("small", 30, 2000)))
    assert segment.rows["source_id"].value_counts().to_dict() == {"huge": 70, "small": 30}


@pytest.mark.parametrize(
    "columns",
    [
        {"cost": 2000.0},
        {"capacity_kw": 5000.0},
        {"country": None},
        {"head_m": 100.0, "flow_m3s": 9.0},
        {"noise": 0},
    ],
    ids=str,
)
def test_costs_with_no_spread_or_no_country_still_give_a_range(evidence_of, made_up_costs, columns):
    found = served(train(evidence_of(made_up_costs("a", 24, 2000, **columns))), "PER")
    assert found.usd_per_kw == pytest.approx(2000, rel=0.1)
    assert 0 < found.factors[0] < found.factors[1] < 1 < found.factors[2] < found.factors[3]


def test_one_countrys_trend_is_not_the_worlds(evidence, evidence_of):
    version = train(evidence_of(evidence.costs.query("country == 'NPL' or source_id == 'karimov'")))
    early, late = (served(version, "PER", year=year).usd_per_kw for year in (2015, 2025))
    assert early == pytest.approx(late)


def test_a_survey_takes_over_from_butchers(evidence, evidence_of, made_up_costs):
    random = np.random.default_rng(7)
    heads, where = (
        random.uniform(60, 200, 14),
        {"scope": "electromechanical", "country": "NPL", "turbine": "pelton"},
    )
    survey = made_up_costs("survey", 14, 1, kw=(10, 100), head_m=heads, **where)
    survey["cost"] = 20_000 * survey["capacity_kw"] ** -0.448 * heads**-0.237 * random.lognormal(0, 0.03, 14)
    parts = train(evidence_of(evidence.costs, survey)).parts
    found = answer(parts, Site(50, "NPL", "electromechanical", 120, None, "pelton"), 2020)
    assert (found.part.part_id, found.part.protocol) == ("nepal_em:micro", "leave_one_out")
    assert found.usd_per_kw == pytest.approx(20_000 * 50**-0.448 * 120**-0.237, rel=0.04)


def test_with_no_costs_only_the_published_equations_are_served(evidence):
    version = train(replace(evidence, costs=evidence.costs[:0]))
    assert {part.method for part in version.parts} == {"butchers_crossflow", "butchers_pelton", None}


def held_out_rows(count, source, seed):
    random = np.random.default_rng(seed)
    return pd.DataFrame(
        {"observation_id": [f"{source}:{number:03}" for number in range(count)], "source_id": source}
        | {"model_id": "m", "scope": "civil", "protocol": "unseen", "country": "NPL", "turbine": None}
        | {"capacity_kw": 50.0, "ratio": random.lognormal(0, 0.3, count)}
        | dict.fromkeys(["low_95", "low_80", "high_80", "high_95"], np.nan)
    )


@pytest.mark.parametrize("count", [40, 41])
def test_the_intervals_are_those_of_a_plain_bootstrap(count):
    rows = held_out_rows(count, "a", 1)
    (found,) = breakdown(rows).query("breakdown == 'all'").to_dict("records")
    errors = 100 * (rows["ratio"].to_numpy() - 1)
    drawn = errors[np.random.default_rng(0).integers(count, size=(400, count))]
    plain = {"mape": np.abs(drawn).mean(1), "mdape": np.median(np.abs(drawn), 1), "bias": drawn.mean(1)}
    for name, figures in plain.items():
        ends = found[f"{name}_low_pct"], found[f"{name}_high_pct"]
        assert ends == pytest.approx(np.quantile(figures, [0.025, 0.975]))


def test_stored_figures_serve_only_the_groups_that_gained_no_row():
    first = held_out_rows(20, "a", 1)
    both = pd.concat([first, held_out_rows(20, "b", 2)], ignore_index=True)
    pd.testing.assert_frame_equal(breakdown(both, breakdown(first).to_dict("records")), breakdown(both))
