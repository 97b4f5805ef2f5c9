"""The workspace, as a Dagster resource."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

import dagster as dg
from pydantic import Field

from hydrocost.releases.delegation import delegated_step
from hydrocost.releases.journal import REFRESH, RETRAIN, is_running, locked
from hydrocost.workspace import Workspace

progress = logging.getLogger("hydrocost.progress")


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
        # Assets that are materialised by hand run as a job of Dagster's own naming.
        with locked(self.home, RETRAIN if context.run and context.run.job_name == RETRAIN else REFRESH):
            yield self


class DelegatedWorkspace(WorkspaceResource):
    """On a worker. The process that orchestrates the run holds the lock, so steps can run side by side."""

    token: str

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator[Self]:
        with delegated_step(self.home, self.token, is_running):
            yield self
