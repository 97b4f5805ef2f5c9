"""Puts sources into the workspace's raw/ and takes them out. Nothing that a user put there is deleted."""

import re
import shutil
import tempfile
from contextlib import suppress
from itertools import count
from pathlib import Path

from filelock import FileLock

from hydrocost.errors import InputError
from hydrocost.files import require_closed
from hydrocost.schemas.catalogue.provenance import SOURCE_ID_PATTERN
from hydrocost.settings import suggestion, validated
from hydrocost.sources.descriptor import Descriptor, Scalar
from hydrocost.sources.folders import (
    DESCRIPTOR_FILE,
    Source,
    bundled_sources,
    find_packaged,
    is_reserved,
    readable_descriptor,
    sha256_of,
    workspace_sources,
)
from hydrocost.workspace import Workspace

_LONGEST_NAME = 64


def check_name(name: str, layout: str | None) -> None:
    if not re.fullmatch(SOURCE_ID_PATTERN, name) or len(name) > _LONGEST_NAME:
        raise InputError(
            f"--name {name!r}: a source's name starts with a lower-case letter, followed by lower-case "
            f"letters, digits and underscores, {_LONGEST_NAME} at most"
        )
    packaged = find_packaged(name)
    # A file in a public source's own layout is a copy of that source, and may have its id.
    is_taken = packaged and packaged.descriptor.reserved and layout != packaged.descriptor.tables[0].layout
    if is_taken or is_reserved(name):
        raise InputError(f"hydrocost has its own source named {name}; choose another --name")


def _costs_read(descriptor: Descriptor) -> set[tuple[str | None, ...]]:
    """One file may be added twice for two sheets, tables or columns of costs, and not otherwise."""
    return {
        (
            descriptor.checksums.get(table.file),
            table.read.sheet,
            (table.read.pages or "").partition("-")[0],
            str(table.read.table),
            table.columns["amount"].header if "amount" in table.columns else None,
        )
        for table in descriptor.tables
    }


def is_already_added(workspace: Workspace, name: str, descriptor: Descriptor, replace: bool) -> bool:
    """True if the workspace holds just this. Raises if adding it would double rows or overwrite others."""
    for source in workspace_sources(workspace):
        held = readable_descriptor(source)
        if source.id != name and held and _costs_read(held) & _costs_read(descriptor):
            raise InputError(
                f"This file is already the source {source.id}, and adding it again would double its rows. "
                f"To read it differently, give --name {source.id} --replace"
            )
    if replace or not (workspace.raw / name).exists():
        return False
    # What the present one inherits from a packaged descriptor is left out of the comparison.
    with suppress(InputError):
        if validated(Descriptor, Source(name, workspace.raw / name, "workspace").stated, name) == descriptor:
            return True
    raise InputError(
        f"The source {name} already exists, with another file or other settings. "
        "Give --replace to replace it, or another --name"
    )


def store_source(
    workspace: Workspace, name: str, file: Path, descriptor: Descriptor, text: str, replace: bool
) -> Path | None:
    """The folder appears whole or not at all. Returns where a replaced source was put."""
    ((file_name, checksum),) = descriptor.checksums.items()
    workspace.create()
    with tempfile.TemporaryDirectory(prefix=".adding-", dir=workspace.raw) as scratch, _lock(workspace):
        draft, folder = Path(scratch) / name, workspace.raw / name
        draft.mkdir()
        shutil.copyfile(file, draft / file_name)
        if sha256_of(draft / file_name) != checksum:
            raise InputError(f"{file} changed while it was being read. Save it, then add it again")
        (draft / DESCRIPTOR_FILE).write_text(text, encoding="utf-8")
        # Again under the lock, as another command may have added it meanwhile.
        if is_already_added(workspace, name, descriptor, replace):
            return None
        earlier = _set_aside(workspace, folder) if folder.exists() else None
        draft.rename(folder)
    return earlier


def remove(workspace: Workspace, name: str) -> Path:
    """Returns where the source's folder was put."""
    own = [source.id for source in workspace_sources(workspace)]
    if name not in own and name in (source.id for source in bundled_sources()):
        raise InputError(f"{name} is bundled with hydrocost, and cannot be removed")
    if name not in own:
        remedy = suggestion(name, own) if own else "it has none of its own"
        raise InputError(f"The workspace {workspace.root} has no source {name!r}; {remedy}")
    with _lock(workspace):
        return _set_aside(workspace, workspace.raw / name)


def _lock(workspace: Workspace) -> FileLock:
    return FileLock(workspace.root / ".sources.lock")


def _set_aside(workspace: Workspace, folder: Path) -> Path:
    require_closed([folder])
    removed = workspace.removed
    removed.mkdir(exist_ok=True)
    place = next(path for copy in count(1) if not (path := removed / f"{folder.name}.{copy}").exists())
    return Path(shutil.move(folder, place))


def credits_of(workspace: Workspace, name: str) -> dict[str, Scalar]:
    """What a source's owner has written about it, which a new edition of its file keeps."""
    held = readable_descriptor(Source(name, workspace.raw / name, "workspace"))
    if held is None:
        return {}
    written = held.model_dump(
        include={"title", "citation", "licence", "url", "note", "redistributable"}, exclude_defaults=True
    )
    return {key: value for key, value in written.items() if value not in held.files}
