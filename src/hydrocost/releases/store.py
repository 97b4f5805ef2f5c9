"""The kept releases. Each is a folder that is never changed: warehouse, models, reports and a manifest."""

import json
import shutil
from contextlib import suppress
from dataclasses import asdict, dataclass, fields
from datetime import UTC, datetime
from pathlib import Path

from hydrocost import __version__
from hydrocost.errors import InputError
from hydrocost.releases.durable import atomic_folder, discard, list_numbered
from hydrocost.releases.inputs import Inputs
from hydrocost.warehouse.build import Build, require_built
from hydrocost.warehouse.connection import open_for_reading
from hydrocost.workspace import MANIFEST, MODELS, REPORTS, WAREHOUSE, Workspace


@dataclass(frozen=True)
class Manifest:
    release: int
    # The release that was current when this one was published.
    replaced: int | None
    # UTC, in ISO 8601.
    created: str
    # The command or job that made it.
    made_by: str
    hydrocost_version: str
    inputs: Inputs
    rows_by_table: dict[str, int]
    rows_by_source: dict[str, int]

    @classmethod
    def read(cls, path: Path) -> "Manifest | None":
        try:
            values = json.loads(path.read_text(encoding="utf-8"))
            return cls(**{field.name: values[field.name] for field in fields(cls)})
        except (OSError, ValueError, KeyError, TypeError):
            return None


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def current_release(workspace: Workspace) -> Manifest | None:
    number = workspace.current_number
    found = map(Manifest.read, (workspace.release(number or 0) / MANIFEST, workspace.manifest))
    return next((manifest for manifest in found if manifest and manifest.release == number), None)


def kept_releases(workspace: Workspace) -> dict[int, Manifest]:
    """Oldest first."""
    found = {
        number: Manifest.read(folder / MANIFEST)
        for number, folder in list_numbered(workspace.releases).items()
    }
    return {number: manifest for number, manifest in found.items() if manifest}


def kept_release(workspace: Workspace, number: int) -> Manifest:
    kept = kept_releases(workspace)
    if number not in kept:
        held = f"these are kept: {', '.join(map(str, kept))}" if kept else "run `hydrocost refresh` first"
        raise InputError(f"There is no release {number} in {workspace.root}; {held}")
    return kept[number]


def published_release(workspace: Workspace) -> Manifest:
    if (manifest := current_release(workspace)) is None:
        raise InputError(f"There is no release in {workspace.root}. Run `hydrocost refresh` first.")
    return manifest


def release_before(workspace: Workspace, manifest: Manifest) -> Manifest:
    """The release that it replaced, which is not the next lower number if that one was rolled back."""
    if manifest.replaced is None:
        raise InputError(f"Release {manifest.release} is the first in {workspace.root}: none came before it")
    return kept_release(workspace, manifest.replaced)


def describe_build(build: Build, inputs: Inputs, made_by: str) -> Manifest:
    """The manifest that the build would have as the next release."""
    with open_for_reading(require_built(build.warehouse)) as connection:
        # The table behind project_records holds only some of the records.
        tables = connection.sql(
            """SELECT table_name FROM information_schema.tables
            WHERE table_type = 'BASE TABLE' OR table_name = 'project_records'"""
        ).fetchall()
        counts = " UNION ALL ".join(f"SELECT '{name}', count(*) FROM {name}" for (name,) in tables)
        by_table = dict(sorted(connection.sql(counts).fetchall()))
        by_source = dict(connection.sql("SELECT source_id, rows_loaded FROM sources ORDER BY 1").fetchall())
    replaced = build.workspace.current_number
    last = max([*list_numbered(build.workspace.releases), replaced or 0])
    return Manifest(last + 1, replaced, now(), made_by, __version__, inputs, by_table, by_source)


def keep_build(build: Build, manifest: Manifest) -> None:
    """Stores the build as a release, which appears whole or not at all. It is not yet the current one."""
    with atomic_folder(build.workspace.release(manifest.release)) as draft:
        shutil.copyfile(build.warehouse, draft / WAREHOUSE)
        shutil.copytree(require_built(build.models), draft / MODELS)
        shutil.copytree(require_built(build.reports), draft / REPORTS)
        (draft / MANIFEST).write_text(json.dumps(asdict(manifest), indent=2) + "\n", encoding="utf-8")


def prune(workspace: Workspace, keep: int, in_use: set[int]) -> None:
    for number, folder in list(list_numbered(workspace.releases).items())[:-keep]:
        if number not in in_use:
            # A release that a program has open is left for the next time.
            with suppress(PermissionError):
                discard(folder)
