"""A workspace that the released commit made opens whole, and goes on working."""

import os
import shutil

import pytest

from .interface import ESTIMATES, WRITES, list_keys, run_json, select, write_made_up_files
from .released_code import COMMIT, has_history, run_released

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("old_workspace")]

USERS_COSTS = """SELECT observation_id, project_name, capacity_kw, amount, currency, price_year
    FROM costs WHERE source_id IN ('mine', 'alaska') ORDER BY project_name"""


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    """The workspace, and what the released code recorded of it."""
    if not has_history():
        stop = pytest.fail if os.environ.get("HYDROCOST_REQUIRE_HISTORY") else pytest.skip
        stop(f"commit {COMMIT[:7]} is not here; in a shallow clone, run `git fetch --unshallow`")
    folder = tmp_path_factory.mktemp("released")
    return folder / "workspace", run_released(folder)


@pytest.fixture
def printed(old):
    return old[1]["printed"]


@pytest.fixture
def copy_workspace(old, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_made_up_files()
    return lambda links=True: shutil.copytree(old[0], tmp_path / "workspace", symlinks=links)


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


def test_the_snapshot_is_the_released_commits(old, released):
    recorded = old[1]["interface"]
    # `status` lists problems, and so their keys, once the bundled figures have aged.
    keys = recorded["json_keys"] | {"status": released["json_keys"]["status"]}
    assert recorded | {"json_keys": keys} == released


@pytest.mark.parametrize("links", [True, False], ids=["with links", "copied without links"])
def test_it_opens_and_answers_as_before(copy_workspace, printed, links):
    workspace = copy_workspace(links)
    assert_old_estimates(workspace, printed)
    releases = run_json("releases", workspace)
    assert (releases["current"], sorted(row["release"] for row in releases["releases"])) == (2, [1, 2])
    assert run_json("models list", workspace)["served"] == printed["models list"]["served"]
    assert {"mine", "alaska"} <= {row["source_id"] for row in run_json("sources", workspace)["sources"]}
    differences = run_json("diff", workspace)
    for kind, name in {"added": "Vole Khola", "removed": "Stoat Khola", "changed": "Otter Khola"}.items():
        assert name in [row["project_name"] for row in differences[kind]]


def test_it_rolls_back_before_any_refresh(copy_workspace):
    workspace = copy_workspace()
    assert run_json("rollback", workspace)["release"] == 1
    assert select("SELECT amount FROM costs WHERE project_name = 'Otter Khola'", workspace) == [(9e6,)]


def test_it_retrains_before_any_refresh(copy_workspace):
    workspace = copy_workspace()
    costs = select(USERS_COSTS, workspace)
    assert run_json("retrain", workspace)["served"] == run_json(ESTIMATES[0], workspace)["version"]
    assert select(USERS_COSTS, workspace) == costs


def test_it_refreshes_diffs_retrains_and_rolls_back(copy_workspace, printed, released):
    workspace = copy_workspace()
    costs, files = select(USERS_COSTS, workspace), read_raw_files(workspace)
    assert len(costs) == 6

    def run(name):
        answer = run_json(WRITES[name], workspace)
        assert set(released["json_keys"][name]) - set(list_keys(answer)) == set(), name
        return answer

    assert run_json("refresh", workspace)["release"] == 3
    assert select(USERS_COSTS, workspace) == costs
    assert read_raw_files(workspace) == files
    assert not {"mine", "alaska"} & {
        row["source_id"] for row in run_json("diff", workspace)["costs"] if row["removed"]
    }
    old_versions = {row["version"] for row in printed["models list"]["versions"]}
    assert old_versions <= {row["version"] for row in run_json("models list", workspace)["versions"]}

    for name in ("fetch", "add", "refresh"):
        run(name)
    assert "Stoat Khola" in [row["project_name"] for row in run("diff")["added"]]
    run("retrain")
    run("rollback")

    assert run_json("rollback 2", workspace)["release"] == 2
    assert select(USERS_COSTS, workspace) == costs
    assert_old_estimates(workspace, printed)


def test_a_pinned_old_model_survives_a_refresh(copy_workspace, printed, cli):
    workspace, served = copy_workspace(), printed["models list"]["served"]
    assert cli("models", "pin", served, "--workspace", workspace).code == 0
    run_json("refresh", workspace)
    answer = run_json(ESTIMATES[0], workspace)
    # A newer price index may move it a little.
    assert (answer["version"], answer["cost"]) == (
        served,
        pytest.approx(printed[ESTIMATES[0]]["cost"], rel=0.02),
    )
