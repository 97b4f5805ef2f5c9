"""A workspace that any release made opens whole, and goes on working."""

import os
import shutil

import pytest

from .interface import (
    COPIES,
    ESTIMATES,
    WRITES,
    fetch_copies,
    list_keys,
    run_json,
    select,
    select_up_to,
    write_made_up_files,
)
from .released_code import RELEASES, is_in_history, run_released

pytestmark = pytest.mark.slow

OWN_COSTS = """SELECT observation_id, project_id, project_name, capacity_kw, amount, currency, price_year
    FROM costs JOIN sources USING (source_id) WHERE origin = 'workspace' ORDER BY observation_id"""


@pytest.fixture(
    scope="module",
    params=[
        pytest.param(release, id=release.version, marks=pytest.mark.xdist_group(release.version))
        for release in RELEASES
    ],
)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def old(release, tmp_path_factory):
    """The workspace, and what the released code recorded of it."""
    if not is_in_history(release.commit):
        stop = pytest.fail if os.environ.get("HYDROCOST_REQUIRE_HISTORY") else pytest.skip
        stop(f"commit {release.commit[:7]} is not here; in a shallow clone, run `git fetch --unshallow`")
    folder = tmp_path_factory.mktemp("released")
    return folder / "workspace", run_released(release, folder)


@pytest.fixture(scope="module")
def upgraded(old, tmp_path_factory):
    """A copy of the old workspace after today's refresh."""
    workspace = shutil.copytree(old[0], tmp_path_factory.mktemp("upgraded") / "workspace", symlinks=True)
    assert run_json("refresh", workspace)["release"] == 3
    return workspace


@pytest.fixture
def printed(old):
    return old[1]["printed"]


@pytest.fixture
def fetched_ids(release):
    return [source_id for copies in select_up_to(release.version, COPIES) for source_id in copies]


@pytest.fixture
def copy_workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_made_up_files()
    return lambda original, links=True: shutil.copytree(original, tmp_path / "workspace", symlinks=links)


def list_figures(answer):
    names = ("cost", "low", "high", "low_95", "high_95", "model_id", "version", "verdict", "percentile")
    return [row.get(name) for row in (answer if isinstance(answer, list) else [answer]) for name in names]


def assert_old_estimates(workspace, printed):
    for command in ESTIMATES:
        figures = list_figures(printed[command])
        expected = [
            pytest.approx(value, rel=1e-9) if isinstance(value, float) else value for value in figures
        ]
        assert list_figures(run_json(command, workspace)) == expected, command


def read_raw_files(workspace):
    files = [file for file in (workspace / "raw").rglob("*") if file.is_file()]
    return {file.relative_to(workspace): file.read_bytes() for file in files if file.name != "source.toml"}


def assert_keepers_work_holds(workspace):
    """Checks the two corrections, the forced link and the settings of the recorded session."""

    def find(column, name):
        return select(f"SELECT {column} FROM costs WHERE project_name = '{name}'", workspace)

    assert find("capacity_kw", "Heron Khola") == [(12_500,)]
    assert find("amount", "Condor Creek HPP") == [(35e6,)]
    assert find("project_id", "Walrus Creek") == find("project_id", "Puffin Creek") != []
    assert select("SELECT discount_rate, years FROM lcoe_assumptions", workspace) == [(0.08, 25)]
    assert select("SELECT DISTINCT base_year FROM costs", workspace) == [(2023,)]


def test_the_recorded_interface_is_the_releases(old, release):
    recorded, stored = old[1]["interface"], release.read_interface()
    # `status` lists problems, and so their keys, once the bundled figures have aged.
    keys = recorded["json_keys"] | {"status": stored["json_keys"]["status"]}
    assert recorded | {"json_keys": keys} == stored


@pytest.mark.parametrize("links", [True, False], ids=["with links", "copied without links"])
def test_it_opens_and_answers_as_before(old, copy_workspace, printed, fetched_ids, links):
    workspace = copy_workspace(old[0], links)
    assert_old_estimates(workspace, printed)
    assert_keepers_work_holds(workspace)
    releases = run_json("releases", workspace)
    assert (releases["current"], sorted(row["release"] for row in releases["releases"])) == (2, [1, 2])
    assert run_json("models list", workspace)["served"] == printed["models list"]["served"]
    assert {"mine", *fetched_ids} <= {row["source_id"] for row in run_json("sources", workspace)["sources"]}
    differences = run_json("diff", workspace)
    for kind, name in {"added": "Vole Khola", "removed": "Stoat Khola", "changed": "Otter Khola"}.items():
        assert name in [row["project_name"] for row in differences[kind]]


def test_each_command_that_only_reads_runs_before_any_refresh(old, printed, copy_workspace):
    workspace = copy_workspace(old[0])
    for command, answer in printed.items():
        if command not in WRITES:
            assert set(list_keys(answer)) - set(list_keys(run_json(command, workspace))) == set(), command


def test_it_rolls_back_before_any_refresh(old, copy_workspace):
    workspace = copy_workspace(old[0])
    assert run_json("rollback", workspace)["release"] == 1
    assert select("SELECT amount FROM costs WHERE project_name = 'Otter Khola'", workspace) == [(9e6,)]


def test_it_retrains_before_any_refresh(old, copy_workspace):
    workspace = copy_workspace(old[0])
    assert run_json("retrain", workspace)["served"] == run_json(ESTIMATES[0], workspace)["version"]
    assert select(OWN_COSTS, workspace) == select(OWN_COSTS, old[0])


def test_a_refresh_loses_nothing(old, upgraded, printed):
    assert select(OWN_COSTS, upgraded) == select(OWN_COSTS, old[0]) != []
    assert_keepers_work_holds(upgraded)
    assert read_raw_files(upgraded) == read_raw_files(old[0])
    assert not {"mine", "alaska"} & {
        row["source_id"] for row in run_json("diff", upgraded)["costs"] if row["removed"]
    }
    old_versions = {row["version"] for row in printed["models list"]["versions"]}
    assert old_versions <= {row["version"] for row in run_json("models list", upgraded)["versions"]}


def test_its_fetched_sources_count_as_if_fetched_today(upgraded, release, copy_workspace, fetched_ids):
    workspace = copy_workspace(upgraded)
    for source_id in fetched_ids:
        shutil.rmtree(workspace / "raw" / source_id)
    fetch_copies(release.version, workspace)
    run_json("refresh", workspace)
    for relation in ("costs", "project_records", "flags", "exchange_rates", "model_errors"):
        # A fetch may give its copy of the file another name.
        query = f"SELECT COLUMNS(lambda name: name <> 'source_ref')::VARCHAR FROM {relation} ORDER BY ALL"
        assert select(query, workspace) == select(query, upgraded), relation


def test_it_takes_new_data_retrains_and_rolls_back(old, upgraded, release, copy_workspace, printed, cli):
    workspace, released_keys = copy_workspace(upgraded), release.read_interface()["json_keys"]

    def run(name):
        answer = run_json(WRITES[name], workspace)
        assert set(released_keys[name]) - set(list_keys(answer)) == set(), name
        return answer

    assert cli("remove", "wdi", "--workspace", workspace).code == 0
    for name in ("fetch", "add", "refresh"):
        run(name)
    assert "Stoat Khola" in [row["project_name"] for row in run("diff")["added"]]
    run("retrain")
    run("rollback")

    assert run_json("rollback 2", workspace)["release"] == 2
    assert select(OWN_COSTS, workspace) == select(OWN_COSTS, old[0])
    assert_old_estimates(workspace, printed)


def test_a_pinned_old_model_survives_a_refresh(old, copy_workspace, printed, cli):
    workspace, served = copy_workspace(old[0]), printed["models list"]["served"]
    assert cli("models", "pin", served, "--workspace", workspace).code == 0
    run_json("refresh", workspace)
    answer = run_json(ESTIMATES[0], workspace)
    # A newer price index may move it a little.
    assert (answer["version"], answer["cost"]) == (
        served,
        pytest.approx(printed[ESTIMATES[0]]["cost"], rel=0.02),
    )
