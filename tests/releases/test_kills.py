"""Publishing, under Windows' file rules, is killed at each change that it makes to the workspace."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from hydrocost.releases.inputs import current_inputs
from hydrocost.releases.journal import lock_workspace
from hydrocost.releases.publishing import publish
from hydrocost.releases.store import kept_releases
from hydrocost.warehouse.build import Build
from hydrocost.workspace import Workspace

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not hasattr(os, "fork"), reason="it needs fork")]

# Publishes in copy after copy of the workspace, each killed one change later, until one finishes. It prints
# the folder of each killed copy. Forking saves importing hydrocost each time.
KILL_AT_EACH_CHANGE = """
import itertools, os, pathlib, shutil, signal, sys
pending, tests = map(pathlib.Path, sys.argv[1:])
sys.path.insert(0, str(tests))
from killing import kill_at_change
from windows_rules import windows_rules
from hydrocost.releases.inputs import current_inputs
from hydrocost.releases.journal import lock_workspace
from hydrocost.releases.publishing import publish
from hydrocost.warehouse.build import Build
from hydrocost.workspace import Workspace

inputs = current_inputs(Workspace(pending))
for fatal in itertools.count(1):
    workspace = Workspace(shutil.copytree(pending, pending.with_name(f"killed_at_{fatal}")))
    if (child := os.fork()) == 0:
        kill_at_change(workspace.root, fatal)
        with windows_rules(workspace.root), lock_workspace(workspace, "refresh"):
            publish(Build(workspace), inputs, "refresh")
        sys.exit()
    if (code := os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])) != -signal.SIGKILL:
        sys.exit(code)
    print(workspace.root, flush=True)
"""


def test_after_any_kill_one_release_is_whole_and_the_next_run_publishes(home, release, prepare, shown):
    # So that the kills fall in the removal of the old release too.
    home.settings_file.write_text("[releases]\nkeep = 1\n")
    release(home, "old")
    prepare(home, "new")
    command = [sys.executable, "-c", KILL_AT_EACH_CHANGE, home.root, Path(__file__).parents[1]]
    ran = subprocess.run(command, capture_output=True, text=True, check=False, timeout=600)
    assert ran.returncode == 0, ran.stderr

    labels = []
    for workspace in (Workspace(Path(folder)) for folder in ran.stdout.splitlines()):
        published = Workspace(workspace.locate_published("manifest.json").parent)
        labels.append(shown(published))
        assert workspace.current_number == {"old": 1, "new": 2}[labels[-1]], workspace

        with lock_workspace(workspace, "refresh"):
            publish(Build(workspace), current_inputs(workspace), "refresh")
        assert (shown(workspace), workspace.locate_published("manifest.json")) == ("new", workspace.manifest)
        assert list(kept_releases(workspace)) == [workspace.current_number], workspace
        assert not workspace.edited.exists(), workspace

    before, after = labels.count("old"), labels.count("new")
    assert labels == ["old"] * before + ["new"] * after
    assert before >= 18
    assert after >= 6
