"""The workspace, as a Dagster resource."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

import dagster as dg

from hydrocost.warehouse.build import Build
from hydrocost.warehouse.publishing import locked
from hydrocost.workspace import Workspace

progress = logging.getLogger("hydrocost.progress")


class WorkspaceResource(dg.ConfigurableResource):  # type: ignore[type-arg]
    """Locked while a run uses it."""

    root: str

    @property
    def build(self) -> Build:
        return Build(Workspace.locate(Path(self.root)))

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator[Self]:
        with locked(self.build.workspace):
            yield self
