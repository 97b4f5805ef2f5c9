"""Two real releases: a made-up source is added, and then edited."""

import shutil
from pathlib import Path

import pytest

from hydrocost.pipelines import jobs
from hydrocost.releases.journal import recent_runs
from hydrocost.workspace import Workspace

DESCRIPTOR = """
title = "Made-up plants"
defaults = { country = "KEN", currency = "USD", price_year = 2025, scope = "civil", basis = "actual" }
[[tables]]
file = "costs.csv"
"""


def table(sizes, power):
    return "key,capacity_kw,amount\n" + "".join(f"k{kw},{kw},{1000 * kw**power}\n" for kw in sizes)


@pytest.fixture(scope="module")
def edited(built, tmp_path_factory, write_source, cli):
    home = Workspace(
        Path(shutil.copytree(built.root, tmp_path_factory.mktemp("history") / "w", symlinks=True))
    )
    for costs in (table(range(1, 11), 0.9), table([*range(12, 10, -1), *range(1, 10)], 0.7)):
        write_source(home.raw / "mine", DESCRIPTOR, {"costs.csv": costs})
        ran = cli("refresh", "--workspace", home.root)
        assert ran.code == 0, ran.err
    return home, ran


@pytest.fixture
def home(edited, tmp_path):
    return Workspace(Path(shutil.copytree(edited[0].root, tmp_path / "copy", symlinks=True)))


def test_only_what_the_change_touches_is_made_again(edited):
    assert [line.strip() for line in edited[1].err.splitlines() if "source/" in line] == ["source/mine"]
    steps = {line.strip() for line in edited[1].err.splitlines()}
    assert steps & {"core", "report", "replications", "nomogram", "lcoe_assumptions"} == {"core", "report"}
    assert "Published release 3." in edited[1].out


def test_with_nothing_changed_no_step_runs(cli, home):
    ran = cli("refresh", "--json", "--workspace", home.root)
    assert (ran.json["release"], ran.json["is_new"], ran.err.splitlines()[1:]) == (3, False, [])
    assert recent_runs(home)[-1].outcome == "unchanged"


def test_dagster_too_leaves_unchanged_work_alone_and_remakes_what_is_lost(home):
    (home.build / "staged" / "karimov" / "observations.parquet").unlink()
    events = jobs.refresh(home).get_asset_materialization_events()
    metadata = {event.asset_key.path[-1]: event.materialization.metadata for event in events}
    assert [metadata[name]["unchanged"].value for name in ("mine", "us_cpi", "karimov")] == [
        True,
        True,
        False,
    ]
    assert not metadata["published"]["is_new"].value


def test_diff_shows_rows_and_coefficients(cli, home):
    found = cli("diff", "--limit", 1000, "--json", "--workspace", home.root).json
    assert (found["old"], found["new"], found["changed_inputs"]) == (2, 3, ["mine"])
    # The plant of 1 kW costs the same under both powers, and has only moved down the file.
    assert found["costs"] == [{"source_id": "mine", "added": 2, "removed": 1, "changed": 8}]
    assert [row["observation_id"] for row in found["removed"]] == ["mine:k10"]
    assert found["changed"][0]["columns"]["amount"] == pytest.approx([1000 * 2**0.9, 1000 * 2**0.7])
    moved = {
        (row["model_id"], row["coefficient"]): (row["before"], row["after"]) for row in found["coefficients"]
    }
    assert moved["power_law:mine:civil:pooled", "capacity_exponent"] == pytest.approx((-0.1, -0.3))
    assert not any("pudasaini" in model for model, _ in moved)
    assert "mine:k11" in cli("diff", "--workspace", home.root).out


def test_diff_shows_errors_that_are_new(cli, home):
    found = cli("diff", 1, 3, "--limit", 1000, "--json", "--workspace", home.root).json
    (error,) = [row for row in found["errors"] if row["model_id"].startswith("power_law:mine")]
    assert (error["protocol"], error["before"], error["after"]) == (
        "leave_one_out",
        None,
        pytest.approx(0, abs=1e-6),
    )


def test_rollback_restores_warehouse_and_reports(cli, home, built, query):
    ran = cli("rollback", 1, "--workspace", home.root)
    assert (ran.code, "still differ from that release: mine." in ran.err) == (0, True)
    assert query("FROM costs", home) == query("FROM costs")
    assert (home.reports / "error_matrix.md").read_bytes() == (built.reports / "error_matrix.md").read_bytes()
    listed = cli("releases", "--json", "--workspace", home.root).json
    assert (listed["current"], len(listed["releases"])) == (1, 3)


def test_a_source_that_loses_most_of_its_rows_is_published_only_on_request(cli, home, query):
    (home.raw / "mine" / "costs.csv").write_text(table([1, 2], 0.7))
    ran = cli("refresh", "--workspace", home.root)
    assert (ran.code, "mine would go from 11 rows to 2" in ran.err) == (2, True)
    assert recent_runs(home)[-1].outcome == "failed"
    assert query("SELECT count(*) FROM costs WHERE source_id = 'mine'", home) == [(11,)]
    assert cli("refresh", "--allow-row-loss", "--workspace", home.root).code == 0
    assert query("SELECT count(*) FROM costs WHERE source_id = 'mine'", home) == [(2,)]


@pytest.mark.parametrize("command", ["diff", "rollback", "releases"])
def test_without_a_release_each_says_to_refresh(cli, command):
    ran = cli(command)
    assert (ran.code, "hydrocost refresh" in ran.err) == (2, True)
