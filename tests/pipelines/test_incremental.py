"""One workspace goes through a change of each kind. A step must rerun if, and only if, its inputs changed."""

import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import dagster as dg
import duckdb
import pytest

import hydrocost
from hydrocost.errors import HydrocostError, InputError
from hydrocost.pipelines import jobs
from hydrocost.pipelines.assets.specs import table_spec
from hydrocost.pipelines.io_manager import IO_MANAGER, build_io_manager
from hydrocost.pipelines.location import definitions_for
from hydrocost.pipelines.resources import WorkspaceResource
from hydrocost.pipelines.steps import Step, section
from hydrocost.releases.inputs import current_inputs
from hydrocost.releases.publishing import confirm_unchanged
from hydrocost.releases.settings import ReleaseSettings
from hydrocost.releases.stamps import read_stamp
from hydrocost.releases.store import current_release
from hydrocost.schemas.registry import RELATIONS
from hydrocost.warehouse.build import Build
from hydrocost.warehouse.validation import hash_rows
from hydrocost.workspace import Workspace

DESCRIPTOR = """
title = "Made-up plants"
defaults = { country = "NPL", currency = "USD", price_year = 2020 }
[[tables]]
file = "costs.csv"
defaults = { scope = "electromechanical", basis = "actual" }
"""
COSTS = "key,capacity_kw,head_m,amount\na,4000,200,1040000\nb,5000,200,1300000\nc,6000,200,1560000\n"
MODELS = {"model_versions", "model_errors"}
LAST = {"warehouse", "error_matrix", "report"}


@dataclass
class Outcome:
    steps: set[str]
    is_new: bool
    # What the change's query gives afterwards.
    found: object


def write(name, text):
    def change(home):
        (home.root / name).parent.mkdir(exist_ok=True)
        (home.root / name).write_text(text, encoding="utf-8")

    return change


def append(name, text):
    def change(home):
        with (home.root / name).open("a", encoding="utf-8") as file:
            file.write(text)

    return change


def add_sources(home):
    for source_id in ("mine", "other"):
        write(f"raw/{source_id}/source.toml", DESCRIPTOR)(home)
        write(f"raw/{source_id}/costs.csv", COSTS)(home)


# In order: the change, the steps that it reruns, a query, and what that must then give.
CHANGES = {
    "new sources": (
        add_sources,
        {"source/mine", "source/other", "staging", "matching", "core", *MODELS, *LAST},
        "SELECT count(*) FROM costs WHERE source_id IN ('mine', 'other')",
        6,
    ),
    "a removed source": (
        lambda home: shutil.rmtree(home.raw / "other"),
        {"staging", "matching", "core", *MODELS, *LAST},
        "SELECT count(*) FROM costs WHERE source_id IN ('mine', 'other')",
        3,
    ),
    "one digit of a source's file": (
        write("raw/mine/costs.csv", COSTS.replace("1040000", "1050000")),
        {"source/mine", "staging", "matching", "core", *MODELS, *LAST},
        "SELECT amount FROM costs WHERE observation_id = 'mine:a'",
        1_050_000,
    ),
    "a value in a descriptor": (
        write("raw/mine/source.toml", DESCRIPTOR.replace("2020", "2021")),
        {"source/mine", "staging", "matching", "core", *MODELS, *LAST},
        "SELECT max(price_year) FROM costs WHERE source_id = 'mine'",
        2021,
    ),
    # Only its checksum in source_files changes.
    "a comment in a descriptor": (
        append("raw/mine/source.toml", "# Checked.\n"),
        {"source/mine", "staging", *LAST},
        "SELECT count(*) FROM costs WHERE source_id = 'mine'",
        3,
    ),
    "an edit": (
        lambda home: hydrocost.exclude("mine:c", reason="Made up", workspace=home.root),
        {"source/mine", "staging", "matching", "core", *MODELS, *LAST},
        "SELECT trainable FROM costs WHERE observation_id = 'mine:c'",
        False,
    ),
    "[money]": (
        append("settings.toml", "[money]\nbase_year = 2020\n"),
        {"core", "replications", "nomogram", *MODELS, *LAST},
        "SELECT base_year FROM build_info",
        2020,
    ),
    "links.csv": (
        write("links.csv", "record_id,other_record_id,decision\nmine:a,mine:b,same\n"),
        {"matching", "core", *MODELS, *LAST},
        "SELECT count(DISTINCT project_id) FROM costs WHERE source_id = 'mine'",
        2,
    ),
    "[matching], to no effect": (
        append("settings.toml", "[matching]\nmax_self_compared_records = 20000\n"),
        {"matching"},
        "SELECT count(DISTINCT project_id) FROM costs WHERE source_id = 'mine'",
        2,
    ),
    "[models]": (
        append("settings.toml", "[models]\nseed = 7\n"),
        {*MODELS, *LAST},
        "SELECT arg_max(seed, version) FROM model_versions",
        7,
    ),
    "[economics]": (
        append("settings.toml", "[economics]\nyears = 45\n"),
        {"lcoe_assumptions", *LAST},
        "SELECT years FROM lcoe_assumptions",
        45,
    ),
}


def copy_of(workspace, folder):
    return Workspace(Path(shutil.copytree(workspace.root, folder / "workspace", symlinks=True)))


@pytest.fixture(scope="module")
def refresh(cli, query):
    def run(home, sql="SELECT 1", *options):
        ran = cli("refresh", "--json", *options, "--workspace", home.root)
        steps = {line.strip() for line in ran.err.splitlines() if len(line.split()) == 1}
        return Outcome(steps, ran.json["is_new"], query(sql, home)[0][0])

    return run


@pytest.fixture(scope="module")
def history(built, tmp_path_factory, refresh):
    home, outcomes = copy_of(built, tmp_path_factory.mktemp("changes")), {}
    for name, (change, _, sql, _) in CHANGES.items():
        change(home)
        outcomes[name] = refresh(home, sql)
    return home, outcomes


@pytest.fixture
def home(history, tmp_path):
    return copy_of(history[0], tmp_path)


@pytest.mark.parametrize("name", CHANGES)
def test_a_change_reruns_what_depends_on_it_and_nothing_else(history, name):
    _, steps, _, expected = CHANGES[name]
    assert history[1][name] == Outcome(steps, True, expected)


def test_after_all_those_changes_a_forced_refresh_gives_the_same(history, home, refresh, query):
    assert {"source/us_cpi", "core", "nomogram"} <= refresh(home, "SELECT 1", "--force").steps
    for name in RELATIONS:
        assert query(f"FROM {name} ORDER BY ALL", home) == query(f"FROM {name} ORDER BY ALL", history[0]), (
            name
        )
    for report in home.reports.iterdir():
        assert report.read_bytes() == (history[0].reports / report.name).read_bytes(), report.name


def test_the_steps_record_the_inputs_that_an_idle_refresh_looks_at(home):
    assert current_release(home).inputs == current_inputs(home)
    assert not Build(home).staged("other").exists()


@pytest.mark.parametrize(
    "rewrite",
    [
        lambda text: f"# Checked today.\n{text}",
        lambda text: text.replace("years = 45", "years=45  # As in the licence."),
        lambda text: f"{text}[releases]\nkeep = 30\n[schedule]\nsensor_interval_s = 60\n",
    ],
)
def test_settings_that_change_no_result_run_nothing_and_make_no_release(home, refresh, rewrite):
    home.settings_file.write_text(rewrite(home.settings_file.read_text()))
    assert refresh(home) == Outcome(set(), False, 1)


@pytest.mark.parametrize("text", ["[money", "[mony]\nbase_year = 2020\n"])
def test_unreadable_settings_are_never_taken_for_the_defaults(built_copy, text):
    built_copy.settings_file.write_text(text)
    assert confirm_unchanged(built_copy) is None
    with pytest.raises(InputError, match=r"settings\.toml"):
        jobs.refresh(built_copy)


def test_a_refresh_loads_no_library_that_it_has_no_work_for(built_copy):
    def list_loaded(code):
        command = [sys.executable, "-c", f"import sys\n{code}\nprint(*sys.modules)", built_copy.root]
        return set(subprocess.check_output(command, text=True).split())

    idle = "import hydrocost; hydrocost.refresh(workspace=sys.argv[1])"
    assert not list_loaded(idle) & {"pandas", "dagster"}
    add_sources(built_copy)
    notices = "from hydrocost.sources.notices import *; list(list_notices(Workspace.locate(sys.argv[1])))"
    assert "pandas" not in list_loaded(notices)
    assert not list_loaded("import hydrocost.pipelines.jobs") & {"sklearn", "scipy", "matplotlib"}


def test_other_code_trusts_no_stamp(built, monkeypatch):
    assert read_stamp(Build(built), "costs")
    monkeypatch.setattr("hydrocost.releases.stamps.code_digest", lambda: "other")
    assert not any(read_stamp(Build(built), name) for name in [*RELATIONS, "source/us_cpi", "report"])


def test_a_pin_and_a_rollback_outlast_a_refresh_for_another_reason(cli, home, refresh):
    served = "SELECT version FROM model_versions WHERE served"
    champion, before = refresh(home, served).found, home.current_number
    assert cli("models", "pin", 1, "--workspace", home.root).code == 0
    append("settings.toml", "om_share = 0.03\n")(home)
    assert refresh(home, served) == Outcome({"lcoe_assumptions", *MODELS, *LAST}, True, 1)
    assert cli("rollback", before, "--workspace", home.root).code == 0
    assert (refresh(home, served).found, champion > 1) == (champion, True)


def test_a_retraining_under_other_settings_is_not_taken_for_the_old_ones(home):
    settings = home.settings_file.read_text()
    home.settings_file.write_text(settings.replace("seed = 7", "seed = 8"))
    jobs.retrain(home)
    home.settings_file.write_text(settings)
    assert confirm_unchanged(home) is None


def run_alone(home, asset):
    definitions = definitions_for(home)
    keys = list(definitions.resolve_assets_def(asset).keys)
    definitions.resolve_job_def("refresh").execute_in_process(jobs.QUIET, asset_selection=keys)


def test_a_later_step_alone_refuses_a_source_that_was_read_again(home):
    write("raw/mine/costs.csv", COSTS)(home)
    run_alone(home, ["source", "mine"])
    with pytest.raises(HydrocostError, match="has not been built"):
        run_alone(home, "costs")


def test_a_failure_leaves_nothing_staged(home):
    write("raw/mine/costs.csv", "key,capacity_kw,head_m,amount\n")(home)
    with pytest.raises(InputError, match="Source mine"):
        run_alone(home, ["source", "mine"])
    assert not Build(home).staged("mine").exists()


def test_a_step_sees_only_the_tables_that_it_depends_on(built_copy):
    @Step([table_spec("lcoe_methods", "tests", deps=["costs"])])
    def reads_more(connection):
        assert connection.sql("FROM costs").fetchall()
        connection.sql("FROM benchmarks")

    resources = {"workspace": WorkspaceResource(root=str(built_copy.root)), IO_MANAGER: build_io_manager}
    with pytest.raises(duckdb.CatalogException, match="benchmarks does not exist"):
        dg.materialize([dg.AssetSpec("costs"), reads_more], resources=resources, run_config=jobs.QUIET)


def test_no_step_reads_a_section_that_an_idle_refresh_does_not_look_at():
    with pytest.raises(ValueError, match="List 'releases' in BUILD_SECTIONS"):
        section("releases", ReleaseSettings)


def test_the_hash_of_a_table_follows_its_cells_and_not_their_order():
    def hash_of(rows):
        with duckdb.connect() as connection:
            connection.execute(f"CREATE TABLE own AS FROM (VALUES {rows})")
            return hash_rows(connection, "own")

    assert hash_of("('a', 1), ('b', 2)") == hash_of("('b', 2), ('a', 1)")
    others = [
        "('a', 1), ('b', 2)",
        "('a', 2), ('b', 1)",
        "('a', 1), ('b', NULL)",
        "('a', 1), ('b', 2), ('b', 2)",
    ]
    assert len(set(map(hash_of, others))) == len(others)
