"""Makes fetched files a source of the workspace: whole, and only once they have been read without fault.

Each file is named after its checksum, so a new edition is laid beside the old. Replacing source.toml is then
the single step that switches between them, and a fetch that is killed leaves one or the other.
"""

import logging
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import tomlkit
from filelock import FileLock, Timeout

from hydrocost.errors import HydrocostError, InputError
from hydrocost.files import require_closed
from hydrocost.settings import read_toml
from hydrocost.sources.fetching.catalogue import PublicSource
from hydrocost.sources.folders import DESCRIPTOR_FILE, Source, sha256_of, was_fetched
from hydrocost.sources.staging import read_source
from hydrocost.workspace import Workspace, write_atomically

EARLIER_DESCRIPTOR = "source.earlier.toml"
_WRITTEN_BY_FETCH = {"file", "layout", "ref", "read", "options"}

log = logging.getLogger("hydrocost.progress")


@dataclass(frozen=True)
class Fetched:
    source_id: str
    # "added", "replaced" or "unchanged"
    outcome: str
    folder: Path
    licence: str
    checksums: dict[str, str]
    rows_loaded: int
    rows_refused: int
    rows_flagged: int
    rows_skipped: int


@dataclass
class Draft:
    """A source's next folder, while it is being filled."""

    public: PublicSource
    folder: Path
    target: Path
    # The [[tables]] of the copy that the workspace holds.
    earlier: list[dict[str, Any]]
    tables: list[dict[str, Any]] = field(default_factory=list)
    # File in the draft -> what the user knows it as.
    origins: dict[str, str] = field(default_factory=dict)

    def copy(self, file: Path, stem: str, suffix: str, origin: str) -> str:
        """Copy a file into the draft, and return its name there."""
        name = f"{stem}_{sha256_of(file)[:8]}{suffix}"
        shutil.copyfile(file, self.folder / name)
        self.origins[name] = origin
        return name

    def add(self, file: Path, stem: str, suffix: str, origin: str, **table: Any) -> None:
        name = self.copy(file, stem, suffix, origin)
        # The same file keeps the corrections that its user has declared for it.
        held = next((earlier for earlier in self.earlier if earlier.get("file") == name), None)
        if held and self.public.files:
            held = held | table  # The files beside it may be new.
        self.tables.append(held or {"file": name, "layout": self.public.id, **table})

    def keep(self, table: dict[str, Any]) -> None:
        """Carries a file of the earlier copy over."""
        file = self.target / table["file"]
        if not file.is_file():
            raise InputError(f"{file} is missing. Fetch it again too, or delete {self.target}")
        shutil.copyfile(file, self.folder / file.name)
        self.tables.append(table)

    def scratch(self, name: str) -> Path:
        """A new place for a file that is not kept."""
        return Path(tempfile.mkdtemp(dir=self.folder.parent)) / name


@contextmanager
def drafting(workspace: Workspace, public: PublicSource) -> Iterator[Draft]:
    raw = workspace.create().raw
    lock = FileLock(workspace.root / f".fetch-{public.id}.lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise HydrocostError(f"Another fetch of {public.id} is running in {workspace.root}") from None
    work = raw / f".fetching-{public.id}"
    try:
        earlier = _earlier_tables(raw / public.id, public)
        shutil.rmtree(work, ignore_errors=True)
        (work / "source").mkdir(parents=True)
        yield Draft(public, work / "source", raw / public.id, earlier)
    finally:
        shutil.rmtree(work, ignore_errors=True)
        lock.release()


def _earlier_files(draft: Draft) -> set[str]:
    beside = [
        table.get("options", {}).get(file.role) for table in draft.earlier for file in draft.public.files
    ]
    return {*(table["file"] for table in draft.earlier), *filter(None, beside)}


def _earlier_tables(folder: Path, public: PublicSource) -> list[dict[str, Any]]:
    if not (folder / DESCRIPTOR_FILE).exists():
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file, where the source's folder belongs. Rename it.")
        return []
    if not was_fetched(Source(public.id, folder, "workspace")):
        raise InputError(f"{folder} holds a source that `hydrocost fetch` did not put there. Rename it.")
    tables: list[dict[str, Any]] = read_toml(folder / DESCRIPTOR_FILE)["tables"]
    return tables


def install(draft: Draft, note: str, check: Callable[[Source], None] | None = None) -> Fetched:
    """Switch the draft in, once it has been read without fault and `check` has not raised."""
    public, tables = draft.public, sorted(draft.tables, key=lambda table: table["file"])
    names = sorted({*(table["file"] for table in tables), *draft.origins})
    checksums = {name: sha256_of(draft.folder / name) for name in names}
    descriptor = tomlkit.dumps(
        {
            "title": public.title,
            "citation": public.citation,
            "licence": public.licence,
            "redistributable": public.redistributable,
            "note": f"{note} {public.note}".strip(),
            "checksums": checksums,
            "tables": tables,
        }
    )
    (draft.folder / DESCRIPTOR_FILE).write_text(descriptor, encoding="utf-8")
    counts = _trial_read(draft)
    if check:
        check(Source(public.id, draft.folder, "workspace"))
    earlier_files = _earlier_files(draft)
    outcome = "unchanged" if earlier_files == set(checksums) else "replaced" if earlier_files else "added"
    if not draft.target.exists():
        draft.folder.rename(draft.target)
    else:
        require_closed([draft.target])
        for name in checksums:
            (draft.folder / name).replace(draft.target / name)
        if outcome != "unchanged":
            _set_aside_edits(draft)
            write_atomically(draft.target / DESCRIPTOR_FILE, descriptor)
        for name in earlier_files - set(checksums):
            (draft.target / name).unlink(missing_ok=True)
    return Fetched(public.id, outcome, draft.target, public.licence, checksums, **counts)


def _trial_read(draft: Draft) -> dict[str, int]:
    try:
        summary = read_source(Source(draft.public.id, draft.folder, "workspace"))["sources"].iloc[0]
    except InputError as error:
        message = str(error).removeprefix(f"Source {draft.public.id}: ")
        for name, origin in draft.origins.items():
            message = message.replace(str(draft.folder / name), name).replace(name, origin)
        raise InputError(message) from error
    return {
        name: int(summary[name]) for name in ("rows_loaded", "rows_refused", "rows_flagged", "rows_skipped")
    }


def _set_aside_edits(draft: Draft) -> None:
    """Corrections name rows by number, so they cannot follow a file into its next edition."""
    kept = {table["file"] for table in draft.tables}
    if any(set(table) - _WRITTEN_BY_FETCH for table in draft.earlier if table["file"] not in kept):
        shutil.copyfile(draft.target / DESCRIPTOR_FILE, draft.target / EARLIER_DESCRIPTOR)
        log.warning(
            "Your changes to source.toml were for the earlier file. They are kept in %s",
            draft.target / EARLIER_DESCRIPTOR,
        )
