"""The workspace, as a Dagster resource."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

import dagster as dg
from pydantic import Field

from hydrocost.releases.journal import REFRESH, RETRAIN, locked
from hydrocost.workspace import Workspace

progress = logging.getLogger("hydrocost.progress")


class WorkspaceResource(dg.ConfigurableResource):  # type: ignore[type-arg]
    """Locked while a run uses it."""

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
