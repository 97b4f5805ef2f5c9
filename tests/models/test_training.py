"""The pooled model on made-up costs, whose true law is known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import DotProduct

from hydrocost.models.served import answer
from hydrocost.models.sites import Site
from hydrocost.models.training import pools
from hydrocost.models.training.metrics import break_down
from hydrocost.models.training.pools import find_pools
from hydrocost.models.training.protocols import predict_held_out
from hydrocost.models.training.regression import Design, Posterior
from hydrocost.models.training.settings import ModelSettings
from hydrocost.models.training.versions import train


def ask(version, country, kw=5000, year=2020, scope="whole_project", head=None, turbine=None, model=None):
    return answer(version.parts_for(country), Site(kw, country, scope, head, None, turbine), year, model)


def hold_out(evidence):
    """The served model's held-out predictions of whole projects, with the estimates and ranges in US$."""
    pool = next(pool for pool in find_pools(evidence) if pool.id == "whole_project")
    rows = predict_held_out(pool)[0].query("model_id == 'whole_project'").merge(evidence.costs)
    ends = ["ratio", "low_80", "high_95"]
    return rows.assign(**{f"usd_{end}": rows[end] * rows["cost"] for end in ends}).set_index("observation_id")


def test_the_block_solution_is_a_plain_gaussian_process():
    random = np.random.default_rng(0)
    design = Design(random.normal(size=(50, 4)), random.normal(size=(50, 3)), np.arange(50) % 5, np.ones(50))
    target, weights, known = random.normal(size=50), random.uniform(0.5, 4, 50), np.arange(50) < 35
    known &= design.group != 2
    own = (design.group[:, None, None] == np.arange(5)[:, None]) * design.own[:, None]
    X = np.column_stack([design.shared, own.reshape(50, -1)])
    library = GaussianProcessRegressor(DotProduct(0, "fixed"), alpha=1 / weights[known])
    mean, deviation = library.fit(X[known], target[known] - 1).predict(X, return_std=True)
    posterior = Posterior(design[known], target[known], weights[known])
    assert posterior.mean(design) == pytest.approx(mean + 1)
    assert posterior.variance(design) == pytest.approx(deviation**2)


@pytest.mark.parametrize("scope", ["whole_project", "electromechanical"])
def test_the_served_terms_give_what_was_measured(evidence, champion, scope):
    pool = next(pool for pool in find_pools(evidence) if pool.id == scope)
    sites = pool.rows[: len(pool.costs)].assign(source_id=None)
    mean, variance = pool.predict_from_all(sites)
    served = champion.predict(pool.costs, evidence.money, "unseen").set_index("observation_id")
    served = served.loc[sites["observation_id"]]
    assert (served["ratio"] * sites["cost"].to_numpy()).tolist() == pytest.approx(np.exp(mean), rel=0.005)

    reach_80 = stats.norm.ppf(0.9) * predict_held_out(pool)[1] * np.sqrt(variance)
    reach_95 = reach_80 * stats.t.ppf(0.975, 5) / stats.t.ppf(0.9, 5)
    for end, measured in {
        "low_95": -reach_95,
        "low_80": -reach_80,
        "high_80": reach_80,
        "high_95": reach_95,
    }.items():
        # The exported variance is approximate. It may widen an unusual site's range, and hardly narrow any.
        stretch = np.log(served[end] / served["ratio"]) / measured
        assert np.median(np.abs(stretch - 1)) < 0.04, end
        assert stretch.min() > 0.96, end
        assert stretch.quantile(0.95) < 1.15, end
        assert stretch.max() < 1.3, end


def test_shuffled_costs_give_no_skill(evidence, evidence_of):
    def find_skill(rows):
        errors = {row["method"]: row["mean_log_error"] for row in train(evidence_of(rows)).candidates}
        return 1 - errors["hierarchical"] / errors["training_median"]

    random = np.random.default_rng(0)
    for source, least in (("pudasaini_2022", 0.4), ("aneel", 0.2)):
        rows = evidence.costs[evidence.costs["source_id"] == source]
        assert find_skill(rows) > least
        assert find_skill(rows.assign(cost=random.permutation(rows["cost"]))) < 0.03


@pytest.mark.parametrize(("count", "protocol"), [(20, "leave_one_out"), (90, "cross_validated")])
def test_a_plants_budget_and_final_cost_share_a_fold(evidence_of, made_up_costs, count, protocol):
    budgets = made_up_costs("a", count, 2000)
    finals = made_up_costs("b", count, 2500, project_id=budgets["project_id"], basis="actual")
    changed = finals.assign(cost=finals["cost"].mask(finals.index == 3, 3500))
    before, after = (
        hold_out(evidence_of(budgets, own)).query("protocol == @protocol").filter(like="usd_")
        for own, protocol in ((finals, protocol), (changed, protocol))
    )
    for name in ("a-3", "b-3"):
        assert after.loc[name].tolist() == pytest.approx(before.loc[name].tolist(), rel=1e-6)
    assert after["usd_ratio"].tolist() != pytest.approx(before["usd_ratio"].tolist(), rel=1e-6)


def test_nothing_of_a_year_or_later_informs_its_forward_estimates_or_ranges(evidence):
    def spoil(rows, year, column="cost"):
        later = rows[year] >= 2016
        return rows.assign(**{column: rows[column] * np.where(later, 1.7, 1)})

    spoilt = replace(
        evidence,
        costs=spoil(evidence.costs, "price_year"),
        published=spoil(evidence.published, "known_year"),
        revisions=spoil(evidence.revisions, "known_year"),
        overruns=spoil(evidence.overruns, "known_year", "overrun"),
    )
    before, after = (hold_out(own).query("protocol == 'forward'") for own in (evidence, spoilt))
    same = np.isclose(*(rows[["usd_ratio", "usd_low_80", "usd_high_95"]] for rows in (before, after)), 1e-5)
    assert same[before["price_year"] <= 2016].all()
    assert not same[before["price_year"] == 2017].any()


def test_no_cost_after_latest_year_changes_the_model(evidence):
    known = replace(evidence, settings=ModelSettings(latest_year=2018))
    costs, later = evidence.costs, evidence.costs["price_year"] > 2018
    changed = replace(
        known,
        costs=costs.assign(cost=costs["cost"].mask(later, 99))[~later | (costs.index % 2 == 0)],
        published=evidence.published.query("known_year <= 2018"),
        revisions=evidence.revisions.query("known_year <= 2018"),
    )
    assert changed.fingerprint == known.fingerprint != evidence.fingerprint
    first, second = train(known), train(changed)
    pd.testing.assert_frame_equal(first.terms, second.terms)
    assert first.parts == second.parts
    assert ask(first, "BRA").cell.country_last_year == 2018


def test_a_source_or_country_held_out_takes_its_plants_with_it(evidence_of, made_up_costs):
    dear = made_up_costs("dear", 30, 6000)
    twins = made_up_costs("twins", 30, 6000, project_id=dear["project_id"])
    rows = hold_out(evidence_of(dear, twins, made_up_costs("cheap", 40, 2000, seed=1, country="CHL")))
    ratios = rows.query("source_id == 'dear'").groupby("protocol")["ratio"].median()
    assert ratios["cross_validated"] == pytest.approx(1, abs=0.1)
    assert ratios[["unseen", "country_held_out"]].tolist() == pytest.approx([1 / 3] * 2, abs=0.1)


def test_head_counts_where_it_is_known(evidence_of, made_up_costs):
    heads = np.exp(np.random.default_rng(5).uniform(3, 6.4, 150))
    rows = made_up_costs("a", 150, 2000, head_m=heads)
    version = train(evidence_of(rows.assign(cost=rows["cost"] * (heads / 100) ** -0.3)))
    low, unknown, high = (ask(version, "PER", head=head).budget.usd_per_kw for head in (25, None, 400))
    assert (low, unknown, high) == pytest.approx([2000 * 4**0.3, 2000, 2000 / 4**0.3], rel=0.1)


@pytest.mark.parametrize("share", [0.0, 1.0])
def test_the_costs_decide_how_far_they_stick_in_local_money(evidence, evidence_of, made_up_costs, share):
    def worth(year):
        return 1 / (evidence.money.rate("BRL", year).value * evidence.money.cpi(year).value)

    years = 2003 + np.arange(240) % 12
    rows = made_up_costs("a", 240, 2000, 0.05, country="BRA", price_year=years)
    version = train(
        evidence_of(rows.assign(cost=rows["cost"] * [(worth(y) / worth(2014)) ** share for y in years]))
    )
    # The real lost a third of its worth in these two years, of which no cost is known.
    fall = ask(version, "BRA", year=2016).budget.usd_per_kw / ask(version, "BRA", year=2014).budget.usd_per_kw
    assert (0.6 < fall < 0.85) if share else fall == pytest.approx(1, abs=0.1)


def test_ranges_hold_on_new_costs_and_grow_with_the_distance_from_the_evidence(evidence_of, made_up_costs):
    def make_world(seed):
        return [
            made_up_costs("a", 300, 2000, 0.1, seed, country="CHN", price_year=2010),
            made_up_costs("b", 300, 2500, 0.4, seed + 1, country="BRA", price_year=2010),
        ]

    evidence = evidence_of(*make_world(0), made_up_costs("c", 2, 2000, price_year=2010))
    version = train(evidence)
    # One width for both countries would hold nearly all of the first and little over half of the second.
    for fresh in make_world(100):
        rows = version.predict(fresh, evidence.money, "unseen")
        assert 0.72 < ((rows["low_80"] <= 1) & (rows["high_80"] >= 1)).mean() < 0.92

    def reach(country, kw=5000, year=2010):
        return ask(version, country, kw, year).budget.factors[2]

    assert reach("CHN") < reach("PER") < reach("KEN")
    assert reach("CHN") < reach("CHN", kw=500) < reach("CHN", kw=200)
    assert reach("CHN") < reach("CHN", year=2014) < reach("CHN", year=2025)


def test_final_costs_are_told_from_budgets(evidence_of, made_up_costs):
    finals = made_up_costs("b", 80, 3200, seed=1, basis="book_value")
    version = train(evidence_of(made_up_costs("a", 80, 2000), finals))
    own, other = ask(version, "PER"), ask(version, "KEN")
    assert (own.budget.usd_per_kw, own.final.usd_per_kw) == pytest.approx((2000, 3200), rel=0.08)
    assert other.final.usd_per_kw > 1.25 * other.budget.usd_per_kw
    assert other.final.factors[2] > other.budget.factors[2]
    assert ["No final cost" in " ".join(found.warnings) for found in (own, other)] == [False, True]


def test_remote_and_old_costs_set_no_price_elsewhere(evidence_of, made_up_costs):
    usual = made_up_costs("a", 20, 2000)
    alaska = made_up_costs("alaska", 70, 24_000, country="USA")
    old = made_up_costs("old", 20, 9000, price_year=1980)
    alone, together = train(evidence_of(usual)), train(evidence_of(usual, alaska, old))
    for country in ("PER", "KEN", "USA"):
        assert ask(together, country).budget == ask(alone, country).budget
    remote = ask(together, "USA", model="whole_project:alaska")
    assert remote.budget.usd_per_kw == pytest.approx(24_000, rel=0.1)
    assert "alaska alone" in " ".join(remote.warnings)


def test_a_local_source_informs_only_its_own_country(evidence_of, made_up_costs):
    usual, mine = made_up_costs("a", 20, 2000), made_up_costs("mine", 20, 5000, country="CHL")
    alone = train(evidence_of(usual))
    together = train(replace(evidence_of(usual, mine), settings=ModelSettings(local_sources=("mine",))))
    assert ask(together, "ARG").budget.usd_per_kw == pytest.approx(
        ask(alone, "ARG").budget.usd_per_kw, rel=1e-3
    )
    assert ask(together, "CHL").budget.usd_per_kw == pytest.approx(5000, rel=0.12)


def test_a_country_with_its_own_model_borrows_less(evidence_of, made_up_costs):
    evidence = evidence_of(made_up_costs("a", 60, 2000), made_up_costs("a2", 2, 5000, 0, country="CHL"))
    apart = replace(evidence, settings=ModelSettings(own_model_countries=("CHL",)))
    pooled, own = (ask(train(each), "CHL").budget.usd_per_kw for each in (evidence, apart))
    assert 2000 < pooled < 0.9 * own < 0.9 * 5000


def test_flagged_and_modelled_costs_do_not_train(evidence, query):
    left_out = query("SELECT observation_id FROM costs WHERE basis = 'modelled' OR NOT trainable")
    assert len(left_out) > 19
    assert not evidence.costs["observation_id"].isin([name for (name,) in left_out]).any()


def test_a_huge_source_crowds_out_no_other(evidence_of, made_up_costs, monkeypatch):
    monkeypatch.setattr(pools, "MAX_ROWS", 100)
    (pool,) = find_pools(evidence_of(made_up_costs("huge", 2000, 2000), made_up_costs("small", 30, 2000)))
    assert pool.costs["source_id"].value_counts().to_dict() == {"huge": 70, "small": 30}


@pytest.mark.parametrize(
    "columns",
    [{"cost": 2000.0}, {"capacity_kw": 5000.0}, {"country": None}, {"head_m": 100.0}, {"basis": "contract"}],
    ids=str,
)
def test_costs_with_no_spread_or_no_country_still_give_a_range(evidence_of, made_up_costs, columns):
    version = train(evidence_of(made_up_costs("a", 24, 2000, scope="civil", **columns)))
    found = ask(version, "PER", scope="civil")
    assert found.budget.usd_per_kw == pytest.approx(2000, rel=0.2)
    assert 0 < found.budget.factors[0] < found.budget.factors[1] < 1 < found.budget.factors[2]
    assert found.final is None


def test_a_survey_takes_over_from_butchers(evidence, made_up_costs):
    heads = np.random.default_rng(7).uniform(60, 200, 28)
    where = {"scope": "electromechanical", "country": "NPL", "turbine": "pelton", "head_m": heads}
    survey = made_up_costs("survey", 28, 1, kw=(10, 100), **where)
    survey["cost"] = 15_000 * survey["capacity_kw"] ** -0.448 * heads**-0.237
    version = train(
        replace(evidence, costs=pd.concat([evidence.costs.query("scope != 'whole_project'"), survey]))
    )
    found = ask(version, "NPL", 50, scope="electromechanical", head=120, turbine="pelton")
    assert found.budget.usd_per_kw == pytest.approx(15_000 * 50**-0.448 * 120**-0.237, rel=0.08)
    assert found.cell.similar_costs == 28
    assert found.cell.mdape_pct is not None


def test_equipment_from_abroad_is_served_under_its_scopes_name(evidence_of, made_up_costs):
    nepal = made_up_costs("a", 10, 300, scope="electromechanical", country="NPL")
    version = train(evidence_of(nepal, made_up_costs("b", 10, 900, scope="electromechanical")))
    found = [ask(version, country, scope="electromechanical") for country in ("NPL", "PER")]
    assert [own.part.model_id for own in found] == ["nepal_em", "electromechanical"]
    assert [own.budget.usd_per_kw for own in found] == pytest.approx([300, 900], rel=0.1)


def test_with_no_costs_the_published_figures_answer_and_claim_no_error(evidence):
    found = ask(train(replace(evidence, costs=evidence.costs[:0])), "KEN")
    assert 2000 < found.budget.usd_per_kw < 6000
    assert (found.cell.protocol, found.cell.country_costs) == (None, 0)


@pytest.mark.parametrize("count", [200, 201])
def test_the_intervals_are_those_of_the_textbook(count):
    ratio = np.random.default_rng(1).lognormal(0, 0.3, count)
    rows = pd.DataFrame(
        {"model_id": "m", "scope": "civil", "protocol": "unseen", "country": "NPL", "capacity_kw": 50.0}
        | {"dataset_id": "a", "source_id": "a", "ratio": ratio}
        | {"low_95": ratio / 2, "low_80": ratio / 1.4, "high_80": ratio * 1.4, "high_95": ratio * 2}
    )
    (found,) = break_down(rows, []).query("breakdown == 'all'").to_dict("records")
    sizes, held = 100 * np.abs(ratio - 1), int((np.abs(np.log(ratio)) <= np.log(1.4)).sum())
    expected = {
        "mape": stats.norm.interval(0.95, sizes.mean(), stats.sem(sizes)),
        "mdape": stats.quantile_test(sizes).confidence_interval(),
        "coverage_80": np.multiply(100, stats.binomtest(held, count).proportion_ci(method="wilson")),
    }
    for name, ends in expected.items():
        assert (found[f"{name}_low_pct"], found[f"{name}_high_pct"]) == pytest.approx(tuple(ends), rel=0.02)
