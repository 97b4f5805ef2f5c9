"""Brings the runs of the command line into the UI: each leaves a file, which Dagster's instance imports."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import dagster as dg
from filelock import FileLock

from hydrocost.pipelines.dagster_internals import dump_run, load_run, open_instance_for_one_run
from hydrocost.workspace import Workspace, write_atomically

# Each refresh reports every asset, so a server that is started late needs only the last few.
RUNS_KEPT = 20


def _folder(workspace: Workspace) -> Path:
    return workspace.root / "dagster" / "exported_runs"


def save_run(workspace: Workspace, instance: dg.DagsterInstance, run_id: str) -> None:
    (run,) = instance.get_runs(dg.RunsFilter(run_ids=[run_id]))
    text, folder = dump_run(instance, run), _folder(workspace)
    # On a full disk the run's own outcome is the one to report.
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        write_atomically(folder / f"{time.time_ns()}.json", text)
        for file in sorted(folder.glob("*.json"))[:-RUNS_KEPT]:
            file.unlink()


@contextmanager
def export_run(workspace: Workspace) -> Iterator[dg.DagsterInstance]:
    """Gives an instance for one run, and saves that run however it ends."""
    with open_instance_for_one_run() as instance:
        try:
            yield instance
        finally:
            for run in instance.get_runs():
                save_run(workspace, instance, run.run_id)


def import_runs(workspace: Workspace, instance: dg.DagsterInstance) -> int:
    """Moves the saved runs into the instance, oldest first, and says how many there were."""
    folder, count = _folder(workspace), 0
    if not folder.exists():
        return count
    with FileLock(folder / ".lock"):
        for file in sorted(folder.glob("*.json")):
            # A file that was cut short, or written by another Dagster, holds only history.
            with suppress(FileNotFoundError, ValueError):
                load_run(instance, file.read_text(encoding="utf-8"))
                count += 1
            file.unlink(missing_ok=True)
    return count
