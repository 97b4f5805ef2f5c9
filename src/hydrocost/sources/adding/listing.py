"""Every source, with what the last refresh made of it."""

from typing import Any

from hydrocost.sources.folders import (
    DESCRIPTOR_FILE,
    Source,
    bundled_sources,
    readable_descriptor,
    sha256_of,
    workspace_sources,
)
from hydrocost.workspace import Workspace

COUNTS = ("rows_loaded", "rows_refused", "rows_skipped", "rows_flagged")

Published = dict[str, dict[str, Any]]


def list_sources(workspace: Workspace, published: Published) -> list[dict[str, Any]]:
    """`published` has each source's counts in the warehouse, and as `files` the checksums last read."""
    listed = []
    # One of the workspace takes the place of a bundled one of its name.
    sources = {source.id: source for source in [*bundled_sources(), *workspace_sources(workspace)]}
    for source in sources.values():
        descriptor, last = readable_descriptor(source), published.get(source.id, {})
        state = "loaded" if last and _is_unchanged(source, last["files"]) else "changed" if last else "new"
        if source.awaits_fetch:
            state = "not fetched"
        listed.append(
            {
                "source_id": source.id,
                "origin": source.origin,
                "state": state if descriptor else f"bad {DESCRIPTOR_FILE}",
            }
            | {name: last.get(name) for name in COUNTS}
            | {"title": descriptor.title if descriptor else None}
        )
    return listed


def _is_unchanged(source: Source, checksums: dict[str, str]) -> bool:
    return all(
        source.path(name).is_file() and sha256_of(source.path(name)) == sha for name, sha in checksums.items()
    )
