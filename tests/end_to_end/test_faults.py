"""Real refreshes, under Windows' file rules, that are killed, run out of space, or meet one another.

tests/releases/test_kills.py kills the publishing alone, at each of its changes.
"""

import json
import resource
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from hydrocost.workspace import Workspace

pytestmark = pytest.mark.slow

REFRESH = """
import pathlib, sys
root, fatal, delay, tests = sys.argv[1:]
sys.path.insert(0, tests)
from killing import kill_at_change
from windows_rules import windows_rules
from hydrocost.cli.main import main

kill_at_change(root, int(fatal), float(delay))
with windows_rules(pathlib.Path(root)):
    main(["refresh", "--workspace", root])
"""
# Nepali equipment costs, so that the models change along with the warehouse.
DESCRIPTOR = """
title = "Made-up plants"
defaults = { country = "NPL", currency = "USD", price_year = 2020 }
[[tables]]
file = "costs.csv"
defaults = { scope = "electromechanical", basis = "actual" }
"""
COSTS = "capacity_kw,head_m,amount\n" + "".join(f"{kw},200,{260 * kw}\n" for kw in range(4000, 7000, 1000))
TESTS = Path(__file__).parents[1]


def copy_of(workspace, folder):
    return Workspace(Path(shutil.copytree(workspace.root, folder / "workspace", symlinks=True)))


def watched(workspace, fatal=0, delay=0.0, **options):
    command = [sys.executable, "-c", REFRESH, workspace.root, str(fatal), str(delay), TESTS]
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)


@pytest.fixture(scope="module")
def pending(built, tmp_path_factory, write_source):
    """A published workspace with a new source that no refresh has read."""
    workspace = copy_of(built, tmp_path_factory.mktemp("pending"))
    write_source(workspace.raw / "mine", DESCRIPTOR, {"costs.csv": COSTS})
    return workspace


@pytest.fixture(scope="module")
def kill_points(pending, tmp_path_factory):
    """Each moment as the number of a change in a whole refresh, and a delay in seconds."""
    lines = watched(copy_of(pending, tmp_path_factory.mktemp("whole"))).stderr.splitlines()
    changes = [line for line in lines if line.startswith(("os.", "shutil."))]
    publishing = next(place for place, line in enumerate(changes, 1) if "/releases/" in line)
    switch = next(place for place, line in enumerate(changes, 1) if "/releases/current-2-" in line)
    return {
        "early in the build": (publishing // 3, 0),
        "while a library writes": (2 * publishing // 3, 0.05),
        "after the switch": ((switch + 1 + len(changes)) // 2, 0),
    }


@pytest.fixture
def new_rows(query):
    def in_whole_release(workspace):
        """How many of the new rows are published; warehouse, models, reports and manifest must agree."""
        workspace = Workspace(workspace.locate_published("manifest.json").parent)
        ((rows,),) = query("SELECT count(*) FROM costs WHERE source_id = 'mine'", workspace)
        ((versions,),) = query("SELECT count(*) FROM model_versions", workspace)
        assert (
            versions
            == len(json.loads((workspace.models / "registry.json").read_text())["entries"])
            == 1 + bool(rows)
        )
        assert ("mine" in (workspace.reports / "error_matrix.csv").read_text().splitlines()[0]) == bool(rows)
        assert json.loads(workspace.manifest.read_text())["rows_by_source"].get("mine", 0) == rows
        return rows

    return in_whole_release


@pytest.mark.xdist_group("kills")
@pytest.mark.parametrize(
    ("moment", "published"),
    [("early in the build", 0), ("while a library writes", 0), ("after the switch", 3)],
)
def test_after_a_kill_the_last_release_is_whole_and_the_next_refresh_works(
    pending, kill_points, new_rows, cli, tmp_path, moment, published
):
    workspace = copy_of(pending, tmp_path)
    assert watched(workspace, *kill_points[moment]).returncode == -signal.SIGKILL
    assert new_rows(workspace) == published
    ran = cli("refresh", "--workspace", workspace.root)
    assert ran.code == 0, ran.err
    assert (new_rows(workspace), workspace.locate_published("manifest.json")) == (3, workspace.manifest)
    assert not workspace.edited.exists()


@pytest.mark.parametrize("largest_file", [100, 50_000, 2_000_000])
def test_a_write_that_fails_gives_a_message_and_keeps_the_last_release(
    pending, new_rows, cli, tmp_path, largest_file
):
    workspace = copy_of(pending, tmp_path)
    failed = watched(
        workspace, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file,) * 2)
    )
    assert (failed.returncode, "Error: " in failed.stderr, "Traceback" in failed.stderr) == (
        1,
        True,
        False,
    ), failed.stderr
    assert new_rows(workspace) == 0
    assert cli("refresh", "--workspace", workspace.root).code == 0
    assert new_rows(workspace) == 3


def test_refreshes_at_once_all_succeed_and_make_one_release(pending, new_rows, tmp_path):
    workspace = copy_of(pending, tmp_path)
    command = [sys.executable, "-m", "hydrocost", "refresh", "--json", "--workspace", workspace.root]
    runs = [subprocess.Popen(command, stdout=subprocess.PIPE) for _ in range(3)]
    results = [json.loads(run.communicate()[0]) for run in runs]
    assert sorted((result["release"], result["is_new"]) for result in results) == [
        (2, False),
        (2, False),
        (2, True),
    ]
    assert new_rows(workspace) == 3
