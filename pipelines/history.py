"""Dagster's record of the runs in a workspace."""

from datetime import UTC, datetime, timedelta
from pathlib import Path

import dagster as dg

from hydrocost.releases.journal import is_running
from hydrocost.workspace import Workspace, write_atomically

UPDATE = "update"
_OPEN = [dg.DagsterRunStatus[name] for name in ("NOT_STARTED", "STARTING", "STARTED", "CANCELING")]
# From its creation until it takes the workspace's lock, a run needs seconds.
_LONGEST_START = timedelta(minutes=5)


def dagster_home(workspace: Workspace) -> Path:
    """Made if need be, with the packaged dagster.yaml."""
    home = workspace.create().root / "dagster"
    home.mkdir(exist_ok=True)
    packaged = Path(__file__).with_name("dagster.yaml")
    write_atomically(home / packaged.name, packaged.read_text(encoding="utf-8"))
    return home


def fail_unfinished_runs(instance: dg.DagsterInstance, only_nested: bool = False) -> None:
    """Closes the runs that a kill left open. A nested run is one that an update started in its process."""
    for run in instance.get_runs(dg.RunsFilter(statuses=_OPEN)):
        if not (only_nested and run.job_code_origin):
            instance.report_run_failed(run, "The run was stopped before it ended.")


def is_under_way(workspace: Workspace, instance: dg.DagsterInstance, job: str) -> bool:
    """Dagster's word alone is not enough: it goes on calling a killed run started."""
    statuses = [dg.DagsterRunStatus.QUEUED, *_OPEN]
    since = None if is_running(workspace) else datetime.now(UTC) - _LONGEST_START
    return bool(instance.get_runs_count(dg.RunsFilter(job_name=job, statuses=statuses, updated_after=since)))
