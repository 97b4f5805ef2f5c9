"""The workspace, as a Dagster resource."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

import dagster as dg
from filelock import FileLock, Timeout

from hydrocost.warehouse.build import Build
from hydrocost.workspace import Workspace

progress = logging.getLogger("hydrocost.progress")


class WorkspaceResource(dg.ConfigurableResource):  # type: ignore[type-arg]
    """Locked while a run uses it. Unlike a concurrency pool's slot, a file lock is freed by a kill."""

    root: str

    @property
    def build(self) -> Build:
        return Build(Workspace.locate(Path(self.root)))

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator[Self]:
        lock = FileLock(self.build.workspace.create().root / ".lock")
        try:
            lock.acquire(blocking=False)
        except Timeout:
            progress.warning("Waiting for another refresh of this workspace to end")
            lock.acquire()
        try:
            yield self
        finally:
            lock.release()
