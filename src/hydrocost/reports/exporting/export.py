"""Writes an export into a folder, in place of any earlier one."""

import json
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from hydrocost.errors import InputError
from hydrocost.files import require_closed
from hydrocost.reports.exporting.datapackage import NAME, describe_datapackage
from hydrocost.reports.exporting.selection import (
    build_export_query,
    choose_relations,
    find_caveats,
    list_restricted_sources,
)
from hydrocost.reports.exporting.writers import WRITERS
from hydrocost.warehouse.connection import Connection

PACKAGE_FILE = "datapackage.json"


@dataclass(frozen=True)
class Export:
    folder: Path
    relations: list[str]
    # The sources that may not be redistributed, and whether their rows are in the files.
    restricted_sources: list[str]
    includes_restricted: bool
    # Source id -> what must be said of its costs, for the sources that are in the files.
    caveats: dict[str, str] = field(default_factory=dict)


def _list_earlier_export(folder: Path) -> set[str]:
    """List the files of an earlier export there. Left behind, they could pass on restricted rows."""
    try:
        package = json.loads((folder / PACKAGE_FILE).read_text(encoding="utf-8"))
        if package["name"] == NAME:
            return {PACKAGE_FILE, *(Path(resource["path"]).name for resource in package["resources"])}
    except (OSError, ValueError, KeyError, TypeError):
        pass
    return set()


def export(
    connection: Connection,
    folder: Path,
    form: str,
    relations: Sequence[str] = (),
    include_restricted: bool = False,
) -> Export:
    """With no relations named, all of them."""
    names = choose_relations(connection, relations)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. An export is a folder of files.")
    restricted = list_restricted_sources(connection)
    left_out = [] if include_restricted else restricted
    package = describe_datapackage(connection, names, form, left_out)
    earlier = _list_earlier_export(folder)
    for name in {PACKAGE_FILE, *(resource["path"] for resource in package["resources"])} - earlier:
        if (folder / name).exists():
            raise InputError(
                f"{folder / name} is not from an export, and would be overwritten. Name another folder."
            )

    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".", dir=folder) as temporary:
        draft = Path(temporary)
        queries = {name: build_export_query(connection, name, left_out) for name in names}
        WRITERS[form](connection, queries, draft)
        (draft / PACKAGE_FILE).write_text(json.dumps(package, indent=2, ensure_ascii=False), encoding="utf-8")
        names_now = {file.name for file in draft.iterdir()}
        require_closed(folder / name for name in sorted(earlier))
        for stale in earlier - names_now:
            (folder / stale).unlink(missing_ok=True)
        # The list of files goes first, so that whatever a failure leaves is known to be from an export.
        for name in sorted(names_now, key=lambda name: name != PACKAGE_FILE):
            (draft / name).replace(folder / name)
    return Export(folder, names, restricted, include_restricted, find_caveats(connection, names, left_out))
