"""File operations whose outcome after a kill or a power cut is the old state or the new."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hydrocost.files import remove_folder

_DISCARDED = ".discarded"


def flush(path: Path) -> None:
    """Forces a file, or a folder's list of names, to the disk."""
    if os.name == "nt" and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDWR if os.name == "nt" else os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@contextmanager
def atomic_folder(target: Path) -> Iterator[Path]:
    """An empty folder to fill, which then appears as `target`, whole or not at all."""
    # What killed runs left: every unfinished folder has a name that starts with a dot.
    for leftover in target.parent.glob(".*"):
        shutil.rmtree(leftover, ignore_errors=True)
    draft = target.with_name(".draft")
    remove_folder(draft)
    draft.mkdir(parents=True)
    try:
        yield draft
        for path in (*draft.rglob("*"), draft):
            flush(path)
        draft.rename(target)
        flush(target.parent)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def discard(folder: Path) -> None:
    """Renamed first, so that a half-deleted folder is never taken for a whole one."""
    doomed = folder.with_name(f".{folder.name}{_DISCARDED}")
    shutil.rmtree(doomed, ignore_errors=True)
    folder.rename(doomed)
    shutil.rmtree(doomed, ignore_errors=True)


def list_numbered(parent: Path) -> dict[int, Path]:
    """The folders whose names are numbers, oldest first."""
    found = {int(entry.name): entry for entry in parent.glob("[0-9]*") if entry.name.isdecimal()}
    return dict(sorted(found.items()))
