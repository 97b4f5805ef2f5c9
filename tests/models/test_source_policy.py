"""A source informs the models by what its descriptor says, whatever its id."""

import csv
import re
import shutil
from dataclasses import replace

import duckdb
import pandas as pd
import pytest

import hydrocost
from hydrocost.models.estimating import Estimator
from hydrocost.models.quotes import place_quote
from hydrocost.models.served import answer
from hydrocost.models.training.evidence import load_evidence
from hydrocost.models.training.metrics import list_datasets
from hydrocost.models.training.pools import find_pools
from hydrocost.models.training.settings import ModelSettings
from hydrocost.models.training.versions import train
from hydrocost.reports.nomogram.content import load_nomogram
from hydrocost.sources.folders import BUNDLED
from hydrocost.sources.policy import ModelPolicy
from hydrocost.warehouse.connection import open_warehouse

SITES = pd.DataFrame(
    [(kw, country) for kw in (5_000, 200_000) for country in ("KEN", "NOR", "NPL", "CHN")],
    columns=["capacity_kw", "country"],
)


def copy_irena(workspace):
    return shutil.copytree(BUNDLED / "irena_2023", workspace.raw / "irena_2024")


def read_evidence(workspace, **settings):
    with open_warehouse(workspace) as connection:
        return load_evidence(connection, ModelSettings(**settings))


def list_places(evidence, source_id):
    return set(evidence.published.query("source_id == @source_id")["place"])


@pytest.fixture
def editable(built, tmp_path):
    """A connection to a copy of the bundled warehouse."""
    with duckdb.connect(shutil.copyfile(built.warehouse, tmp_path / "copy.duckdb")) as connection:
        yield connection


def test_irena_under_another_id_informs_the_model_as_the_original_does(built, built_copy, evidence, cli):
    copy_irena(built_copy)
    ran = cli("refresh", "--workspace", built_copy.root)
    assert ran.code == 0, ran.err
    assert "irena_2024 informs the models in place of irena_2023" in ran.err

    figures = read_evidence(built_copy).published
    original = evidence.published.query("source_id == 'irena_2023'").drop(columns="source_id")
    copied = figures.query("source_id == 'irena_2024'").drop(columns="source_id")
    # IRENA prints 24 regional averages for large plants and 17 for small ones. Each stands in two years.
    assert (len(original), len(figures)) == (2 * 41, len(evidence.published))
    assert copied.reset_index(drop=True).equals(original.reset_index(drop=True))

    assert hydrocost.estimate(5000, country="KEN", workspace=built_copy.root).version == 2
    before, after = (hydrocost.estimate_sites(SITES, workspace=own.root) for own in (built, built_copy))
    pd.testing.assert_frame_equal(before, after, rtol=1e-3)


def test_a_later_edition_replaces_the_earlier_where_it_has_figures(built, built_copy, evidence):
    folder = copy_irena(built_copy)
    table, descriptor = folder / "installed_costs.csv", folder / "source.toml"
    rows = list(csv.DictReader(table.read_text("utf-8").splitlines()))
    rows = pd.DataFrame(rows).query("region_or_country in ('Africa', 'World')")
    rows = rows.assign(value=2 * rows["value"].astype(float)).replace({"period_end": {"2023": "2024"}})
    rows.to_csv(table, index=False)
    descriptor.write_text(re.sub(r"\[checksums\].*", "", descriptor.read_text("utf-8"), flags=re.S), "utf-8")
    # The years decide, and not the order of the ids.
    folder.rename(built_copy.raw / "a_newer_irena")
    hydrocost.refresh(workspace=built_copy.root)

    today = read_evidence(built_copy)
    assert list_places(today, "a_newer_irena") == {"Africa"}
    assert list_places(today, "irena_2023") == list_places(evidence, "irena_2023") - {"Africa"}
    assert "Africa" in list_places(read_evidence(built_copy, latest_year=2023), "irena_2023")
    before, after = (
        hydrocost.estimate(5000, country="KEN", workspace=own.root) for own in (built, built_copy)
    )
    figures = evidence.published
    doubled = figures.assign(cost=figures["cost"].mask(figures["place"] == "Africa", 2 * figures["cost"]))
    in_place = train(replace(evidence, published=doubled.query("scope == 'whole_project'")))
    expected = answer(in_place.parts_for("KEN"), after.site, after.year).budget.usd_per_kw
    # Africa's own plants hold the estimate back, so doubled averages move it by only a few per cent.
    assert 1.05 * before.cost_per_kw < after.cost_per_kw == pytest.approx(expected, rel=0.04)
    assert after.evidence["description"] == before.evidence["description"]


def test_benchmarks_in_another_currency_are_converted(editable, evidence):
    editable.execute("UPDATE benchmarks SET amount = 80 * amount, units_per_usd = 80 WHERE units_per_usd = 1")
    found = load_evidence(editable, ModelSettings()).published
    assert found["cost"].tolist() == pytest.approx(evidence.published["cost"].tolist())


def test_a_warehouse_that_stores_no_policy_has_the_packaged_one(editable, evidence):
    def ask():
        estimator = Estimator(editable)
        quote = place_quote(estimator, 1e5, estimator.estimate(30, country="NPL"), {"civil": 3e4})
        return quote, [load_nomogram(editable, micro=micro) for micro in (False, True)]

    before = ask()
    editable.execute("ALTER TABLE sources DROP policy")
    assert ask() == before
    assert before[0].components[0].published_share_pct
    assert load_evidence(editable, ModelSettings()).fingerprint == evidence.fingerprint


@pytest.mark.parametrize("keys", [{"remote": True}, {"local": True}, {"caveat": "rough"}], ids=str)
def test_a_changed_policy_calls_for_a_new_version(evidence, keys):
    changed = replace(evidence, policies={**evidence.policies, "aneel": ModelPolicy(**keys)})
    assert changed.fingerprint != evidence.fingerprint
    assert not {pool.hash for pool in find_pools(changed)} & {pool.hash for pool in find_pools(evidence)}


def test_a_remote_source_has_its_own_pool_unless_the_settings_list_others(evidence_of, made_up_costs):
    evidence = evidence_of(made_up_costs("usual", 20, 2000), made_up_costs("islands", 20, 9000))
    evidence = replace(evidence, policies={"islands": ModelPolicy(remote=True)})
    assert [pool.id for pool in find_pools(evidence)] == ["whole_project", "whole_project:islands"]
    overruled = replace(evidence, settings=ModelSettings(remote_sources=()))
    assert [(pool.id, len(pool.costs)) for pool in find_pools(overruled)] == [("whole_project", 40)]


def test_sources_are_scored_together_once_all_are_loaded(made_up_costs):
    costs = pd.concat([made_up_costs(name, 5, 2000) for name in "abc"], ignore_index=True)
    policies = {"b": ModelPolicy(scored_with=["a"]), "c": ModelPolicy(scored_with=["absent"])}
    sizes = list_datasets(costs, 9999, policies)["dataset_id"].value_counts()
    assert sizes.filter(like="+").to_dict() == {"a+b": 10}


@pytest.mark.parametrize(
    ("country", "kw", "stays"), [("NPL", 50, False), ("NPL", 500, True), ("PER", 50, True)]
)
def test_a_stand_in_gives_way_only_to_plants_of_its_country_and_size(
    evidence, made_up_costs, country, kw, stays
):
    costs = made_up_costs("mine", 8, 500, kw=(kw, kw + 1), scope="electromechanical", country=country)
    (pool,) = (pool for pool in find_pools(replace(evidence, costs=costs)) if pool.id == "electromechanical")
    assert ("butchers" in set(pool.rows["source_id"]), "energies" in set(pool.rows["source_id"])) == (
        stays,
        True,
    )
