"""Makes a release the current one, in a single rename.

The workspace's warehouse.duckdb, models, reports and manifest.json are links through .current into a
checkout: a copy of a release, under .checkouts. Switching .current moves all four at once. Whoever has the
old warehouse open keeps it, along with its write-ahead log, and can never change a kept release.
"""

import filecmp
import logging
import shutil
from itertools import count
from pathlib import Path

from hydrocost.errors import HydrocostError
from hydrocost.releases.durable import atomic_folder, discard, flush, list_numbered
from hydrocost.releases.inputs import files_under
from hydrocost.releases.store import Manifest
from hydrocost.warehouse.connection import WarehouseLockedError, open_for_reading
from hydrocost.workspace import MANIFEST, MODELS, REPORTS, WAREHOUSE, Workspace

# Where there are no links they move one by one, and the manifest, which marks the release current, last.
_PUBLISHED = (WAREHOUSE, MODELS, REPORTS, MANIFEST)
_LOG = f"{WAREHOUSE}.wal"
_CURRENT, _CHECKOUTS = ".current", ".checkouts"

progress = logging.getLogger("hydrocost.progress")


def _same(file: Path, original: Path) -> bool:
    # Copies keep their time of change, so an untouched file is known without being read.
    return file.is_file() and original.is_file() and filecmp.cmp(file, original)


def _is_linked(workspace: Workspace, name: str) -> bool:
    entry = workspace.root / name
    return entry.is_symlink() and entry.readlink() == Path(_CURRENT, name)


def is_intact(workspace: Workspace, number: int) -> bool:
    """Whether the workspace shows every file of the release, unedited."""
    release = workspace.release(number)
    originals = files_under(release)
    return (
        release / WAREHOUSE in originals
        and all(_same(workspace.root / file.relative_to(release), file) for file in originals)
        and not (workspace.root / _LOG).exists()
        and not workspace.warehouse.resolve().with_name(_LOG).exists()
    )


def _new_checkout(workspace: Workspace) -> Path:
    parent = workspace.root / _CHECKOUTS
    return parent / str(max(list_numbered(parent), default=0) + 1)


def check_out(workspace: Workspace, number: int) -> None:
    current = workspace.root / _CURRENT
    previous = current.resolve() if current.is_symlink() else None
    checkout = _new_checkout(workspace)
    with atomic_folder(checkout) as draft:
        shutil.copytree(workspace.release(number), draft, dirs_exist_ok=True)

    switch = workspace.root / f"{_CURRENT}.next"
    switch.unlink(missing_ok=True)
    try:
        switch.symlink_to(checkout.relative_to(workspace.root), target_is_directory=True)
    except OSError:
        if current.is_symlink():
            raise
        # This file system has no links.
        previous = _retire_plain_entries(workspace)
        for name in _PUBLISHED:
            (checkout / name).rename(workspace.root / name)
        checkout.rmdir()
    else:
        previous = _retire_plain_entries(workspace) or previous
        for name in _PUBLISHED:
            if not _is_linked(workspace, name):
                (workspace.root / name).symlink_to(Path(_CURRENT, name), name in (MODELS, REPORTS))
        switch.replace(current)
    flush(workspace.root)
    # DuckDB 1.4 keeps its log beside the link, where it would be taken for the new file's.
    if (log := workspace.root / _LOG).exists():
        home = previous if previous and previous.is_dir() else _new_checkout(workspace)
        home.mkdir(exist_ok=True)
        log.replace(home / _LOG)


def _retire_plain_entries(workspace: Workspace) -> Path | None:
    """Makes an old checkout of the files that stand where links belong, as in a copy that followed them."""
    current = workspace.root / _CURRENT
    if current.exists() and not current.is_symlink():
        current.rename(_new_checkout(workspace))
    entries = [workspace.root / name for name in reversed(_PUBLISHED) if not _is_linked(workspace, name)]
    entries = [entry for entry in entries if entry.exists() or entry.is_symlink()]
    if not entries:
        return None
    (retired := _new_checkout(workspace)).mkdir()
    for entry in entries:
        entry.rename(retired / entry.name)
    return retired


def _own_tables(edited: Path, original: Path) -> list[str]:
    def tables(path: Path) -> set[str]:
        with open_for_reading(path) as connection:
            return {
                name
                for (name,) in connection.sql("SELECT table_name FROM information_schema.tables").fetchall()
            }

    try:
        return sorted(tables(edited) - tables(original))
    except HydrocostError:
        return []


def _is_held_by_a_writer(warehouse: Path) -> bool:
    try:
        open_for_reading(warehouse).close()
    except HydrocostError as error:
        return isinstance(error, WarehouseLockedError)
    return False


def _save_edits(workspace: Workspace, checkout: Path, release: Path) -> None:
    """Deletes the checkout if it is as released. If not, what is left of it goes to edited/."""
    has_log = (checkout / _LOG).exists()
    edited = [
        file
        for file in files_under(checkout)
        if (has_log and file == checkout / WAREHOUSE) or not _same(file, release / file.relative_to(checkout))
    ]
    if not edited:
        discard(checkout)
        return
    workspace.edited.mkdir(exist_ok=True)
    names = (f"release-{release.name}-{copy}" for copy in count(1))
    place = next(path for name in names if not (path := workspace.edited / name).exists())
    checkout.rename(place)
    what = ", ".join(file.relative_to(checkout).as_posix() for file in edited if file.name != _LOG) or _LOG
    tables = _own_tables(place / WAREHOUSE, release / WAREHOUSE) if checkout / WAREHOUSE in edited else []
    progress.warning(
        f"The last release had been edited ({what}), and the edits are not in this one. "
        f"They are kept in {place}."
        + (f" Tables and views made there: {', '.join(tables)}." if tables else "")
    )


def sweep(workspace: Workspace) -> set[int]:
    """Clears away the old checkouts, losing no edit. Returns the releases whose checkouts remain."""
    remaining = set()
    current = (workspace.root / _CURRENT).resolve()
    for checkout in list_numbered(workspace.root / _CHECKOUTS).values():
        manifest = Manifest.read(checkout / MANIFEST)
        number = manifest.release if manifest else 0
        if checkout.resolve() == current:
            remaining.add(number)
        elif _is_held_by_a_writer(checkout / WAREHOUSE):
            remaining.add(number)
            progress.warning(
                f"A program has the warehouse of release {number} open for writing. What it stores is not in "
                "the current release. The first refresh after it closes moves that to "
                f"{workspace.edited}."
            )
        else:
            _save_edits(workspace, checkout, workspace.release(number))
    return remaining
