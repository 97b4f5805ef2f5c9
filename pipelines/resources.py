"""The workspace, as a Dagster resource."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

import dagster as dg
from pydantic import Field

from hydrocost.pipelines.run_export import import_runs
from hydrocost.releases.delegation import delegated_step
from hydrocost.releases.journal import REFRESH, RETRAIN, is_running, lock_workspace
from hydrocost.workspace import Workspace

progress = logging.getLogger("hydrocost.progress")

# The command that started a run, where the job's name does not say it.
COMMAND_TAG = "hydrocost/command"


def command_of(run: dg.DagsterRun | None) -> str:
    """Names the run in the journal. Assets that are materialised by hand count as a refresh."""
    if run is None:
        return REFRESH
    return run.tags.get(COMMAND_TAG) or (RETRAIN if run.job_name == RETRAIN else REFRESH)


class WorkspaceResource(dg.ConfigurableResource):  # type: ignore[type-arg]
    """Locked while a run in one process uses it."""

    root: str
    force: bool = Field(default=False, description="Redo all work, also what has not changed.")
    allow_row_loss: bool = Field(default=False, description="Publish even if a source has lost many rows.")

    @property
    def home(self) -> Workspace:
        return Workspace.locate(Path(self.root))

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator[Self]:
        with lock_workspace(self.home, command_of(context.run)):
            # Earlier runs go in first, or the UI would take their materialisations for the latest.
            if context.instance and not context.instance.is_ephemeral:
                import_runs(self.home, context.instance)
            yield self


class DelegatedWorkspace(WorkspaceResource):
    """On a worker. The process that orchestrates the run holds the lock, so steps can run side by side."""

    token: str

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator[Self]:
        with delegated_step(self.home, self.token, is_running):
            yield self
