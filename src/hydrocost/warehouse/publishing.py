"""Swaps a finished build in. Whoever has the old warehouse open keeps reading it until they reconnect."""

import logging
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from hydrocost.warehouse.build import Build, existing
from hydrocost.workspace import Workspace


@contextmanager
def locked(workspace: Workspace) -> Iterator[None]:
    """Held by whatever will publish. Unlike a concurrency pool's slot, a file lock is freed by a kill."""
    lock = FileLock(workspace.create().root / ".lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        logging.getLogger("hydrocost.progress").warning(
            "Waiting for another refresh of this workspace to end"
        )
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def _swap_folder(new: Path, published: Path) -> None:
    """By two renames, so that a kill never leaves a folder half deleted."""
    retired = new.with_suffix(".retired")
    shutil.rmtree(retired, ignore_errors=True)
    if published.exists():
        published.replace(retired)
    new.replace(published)
    shutil.rmtree(retired, ignore_errors=True)


def publish(build: Build) -> None:
    workspace = build.workspace
    existing(build.warehouse)
    existing(build.reports)
    existing(build.models)
    # A writer's log belongs to the old file, and would keep the new one from opening.
    log = Path(f"{workspace.warehouse}.wal")
    if log.exists():
        edited = workspace.root / "warehouse.edited.duckdb"
        shutil.copyfile(workspace.warehouse, edited)
        log.replace(f"{edited}.wal")
    build.warehouse.replace(workspace.warehouse)
    _swap_folder(build.models, workspace.models)
    _swap_folder(build.reports, workspace.reports)
