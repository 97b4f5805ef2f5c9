"""Swaps a finished build in. Whoever has the old warehouse open keeps reading it until they reconnect."""

import shutil
from pathlib import Path

from hydrocost.warehouse.build import Build, existing


def publish(build: Build) -> None:
    workspace = build.workspace
    existing(build.warehouse)
    existing(build.reports)
    # A writer's log belongs to the old file, and would keep the new one from opening.
    log = Path(f"{workspace.warehouse}.wal")
    if log.exists():
        edited = workspace.root / "warehouse.edited.duckdb"
        shutil.copyfile(workspace.warehouse, edited)
        log.replace(f"{edited}.wal")
    build.warehouse.replace(workspace.warehouse)
    shutil.rmtree(workspace.reports, ignore_errors=True)
    build.reports.replace(workspace.reports)
