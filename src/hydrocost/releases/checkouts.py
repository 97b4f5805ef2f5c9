"""Keeps a copy of the current release at the workspace's root, for analysts and their programs to open.

The copy is brought up to date file by file, the manifest last. So where the root's manifest names the current
release, the rest is that release too. No edit to the copy is lost, and none reaches a kept release.
"""

import filecmp
import logging
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from hydrocost.earlier_versions import CURRENT_LINK, list_release_links
from hydrocost.errors import HydrocostError
from hydrocost.files import FileInUseError, remove_folder, require_closed
from hydrocost.releases.durable import flush, list_numbered
from hydrocost.releases.inputs import files_under
from hydrocost.warehouse.connection import WarehouseLockedError, open_for_reading
from hydrocost.workspace import MANIFEST, WAREHOUSE, Workspace, read_release_number

_DATABASE, _LOG = Path(WAREHOUSE), Path(f"{WAREHOUSE}.wal")
_CHECKOUTS = ".checkouts"

progress = logging.getLogger("hydrocost.progress")


def _list_files(folder: Path) -> set[Path]:
    return {file.relative_to(folder) for file in files_under(folder)}


def _is_copy(folder: Path, release: Path, name: Path) -> bool:
    """Tells whether a file is as released. Copies keep their time of change, so few need to be read."""
    if name == _DATABASE and (folder / _LOG).exists():
        return False
    try:
        return filecmp.cmp(folder / name, release / name)
    except OSError:
        return False


def _is_edited(workspace: Workspace, folder: Path, name: Path) -> bool:
    releases = reversed(list_numbered(workspace.releases).values())
    return (folder / name).is_file() and not any(_is_copy(folder, release, name) for release in releases)


def list_outdated(workspace: Workspace, number: int) -> list[Path]:
    """Lists the root's files that must be written or removed to show this release, the manifest last.

    A file that no release has is the user's own, and stays.
    """
    root, release = workspace.root, workspace.release(number)
    wanted, is_linked = _list_files(release), bool(list_release_links(workspace))
    others = set().union(*map(_list_files, list_numbered(workspace.releases).values())) - wanted
    names = {name for name in wanted if is_linked or not _is_copy(root, release, name)}
    names |= {name for name in others if (root / name).is_file()}
    return sorted(names, key=lambda name: (name == Path(MANIFEST), name))


def _try_opening(warehouse: Path) -> HydrocostError | None:
    try:
        open_for_reading(warehouse).close()
    except HydrocostError as error:
        return error
    return None


def _list_tables(warehouse: Path) -> set[str]:
    with open_for_reading(warehouse) as connection:
        return {name for (name,) in connection.sql("SHOW TABLES").fetchall()}


def _save_edits(workspace: Workspace, folder: Path, names: Sequence[Path]) -> None:
    """Moves those of the folder's files that no kept release has into edited/."""
    edited = [name for name in names if name != _LOG and _is_edited(workspace, folder, name)]
    if not edited:
        return
    number = read_release_number(folder / MANIFEST) or 0
    places = (workspace.edited / f"release-{number}-{copy}" for copy in count(1))
    place = next(path for path in places if not path.exists())
    # The log goes first: left beside a new warehouse, it would be replayed into that.
    for name in [_LOG, *edited] if _DATABASE in edited and (folder / _LOG).exists() else edited:
        (place / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).rename(place / name)
    tables: set[str] = set()
    if _DATABASE in edited:
        with suppress(HydrocostError):
            tables = _list_tables(place / WAREHOUSE) - _list_tables(workspace.released / WAREHOUSE)
    progress.warning(
        f"The last release had been edited ({', '.join(name.as_posix() for name in edited)}), and the edits "
        f"are not in this one. They are kept in {place}."
        + (f" Tables and views made there: {', '.join(sorted(tables))}." if tables else "")
    )


def _set_aside_for_writer(workspace: Workspace) -> None:
    """Moves a warehouse that is open for writing into .checkouts, where its writer keeps it.

    That writer may yet start a log at the root, which the new warehouse refuses. Such a log follows it.
    """
    root, earlier = workspace.root, list_numbered(workspace.root / _CHECKOUTS)
    names = [_LOG]
    if workspace.warehouse.is_symlink():
        # DuckDB 1.4 keeps its log beside the link.
        folder = workspace.warehouse.resolve().parent
    elif isinstance(error := _try_opening(workspace.warehouse), WarehouseLockedError):
        folder, names = root / _CHECKOUTS / str(max(earlier, default=0) + 1), [_LOG, _DATABASE]
        folder.mkdir(parents=True)
        with suppress(FileNotFoundError):
            shutil.copy2(workspace.manifest, folder)
    elif error and earlier:
        folder = earlier[max(earlier)]
    else:
        return
    for name in names:
        with suppress(FileNotFoundError):
            (root / name).replace(folder / name)


def _replace_files(workspace: Workspace, incoming: Path, names: Sequence[Path]) -> None:
    root = workspace.root
    if _DATABASE in names:
        _set_aside_for_writer(workspace)
    for link in list_release_links(workspace):
        link.unlink()
    _save_edits(workspace, root, names)
    if _DATABASE in names:
        (root / _LOG).unlink(missing_ok=True)
    for name in names:
        if (incoming / name).exists():
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (incoming / name).replace(root / name)
        else:
            (root / name).unlink(missing_ok=True)
            with suppress(OSError):
                (root / name).parent.rmdir()
    flush(root)


@contextmanager
def check_out(workspace: Workspace, number: int) -> Iterator[None]:
    """Readies the root's new files, lets the caller make the release current, and then puts them in place.

    An open file or a full disk raises before the caller's turn, when nothing has changed.
    """
    release, incoming = workspace.release(number), workspace.root / ".incoming"
    names = list_outdated(workspace, number)
    require_closed(workspace.root / name for name in names)
    remove_folder(incoming)
    try:
        for name in (name for name in names if (release / name).exists()):
            (incoming / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(release / name, incoming / name)
            flush(incoming / name)
        yield
        try:
            _replace_files(workspace, incoming, names)
        except OSError as error:
            progress.warning(
                f"Release {number} is current, and hydrocost's commands read it, but its copy in "
                f"{workspace.root} is behind: {error}. Once that is mended, run `hydrocost refresh`."
            )
    finally:
        shutil.rmtree(incoming, ignore_errors=True)


def sweep(workspace: Workspace) -> set[int]:
    """Clears away the copies left to writers and by format 1, losing no edit. Gives the releases in use."""
    in_use = {read_release_number(workspace.manifest)}
    copies = [*list_numbered(workspace.root / _CHECKOUTS).values(), workspace.root / CURRENT_LINK]
    for folder in (folder for folder in copies if folder.is_dir()):
        number = read_release_number(folder / MANIFEST)
        if isinstance(_try_opening(folder / WAREHOUSE), WarehouseLockedError):
            progress.warning(
                f"A program has the warehouse of release {number} open for writing. What it stores is not in "
                f"the current release. The first refresh after it closes moves that to {workspace.edited}."
            )
        elif not list_release_links(workspace):
            with suppress(FileInUseError):
                require_closed([folder])
                _save_edits(workspace, folder, sorted(_list_files(folder)))
                remove_folder(folder)
                continue
        in_use.add(number)
    with suppress(OSError):
        (workspace.root / _CHECKOUTS).rmdir()
    return {number for number in in_use if number}
