"""A source's next edition, which is put together aside and switched in once it has been read without fault.

Each fetched file is named after its checksum, so a new edition is laid beside the old. Replacing source.toml
is then the single step that switches between them, and a fetch that is killed leaves one or the other.
"""

import logging
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
from filelock import FileLock, Timeout

from hydrocost.errors import HydrocostError, InputError
from hydrocost.files import require_closed
from hydrocost.sources.descriptor import FetchSpec
from hydrocost.sources.fetching.copies import Copy
from hydrocost.sources.fetching.descriptor_text import DescriptorText
from hydrocost.sources.folders import DESCRIPTOR_FILE, Source, sha256_of
from hydrocost.sources.inheritance import strip_edition
from hydrocost.sources.notices import describe_set_aside, name_earlier_descriptor
from hydrocost.sources.staging import read_source
from hydrocost.workspace import Workspace, write_atomically

log = logging.getLogger("hydrocost.progress")


class Draft:
    """The folder of the next edition, while it is being filled.

    `present` is the workspace's source, or the packaged one if the workspace has none yet.
    """

    def __init__(self, present: Source, spec: FetchSpec, folder: Path, target: Path) -> None:
        self.present, self.spec, self.folder, self.target = present, spec, folder, target
        # For files that are not kept.
        self.scratch = folder.parent
        self._earlier_text = self._read_target_descriptor()
        self.text = (
            DescriptorText(self._earlier_text) if self._earlier_text else DescriptorText.begin(present)
        )
        # The files that the workspace holds of the source now.
        self.held = present.descriptor.files if self._earlier_text and not present.awaits_fetch else []
        # For each file that was put in, the path or address that the user knows it by.
        self._origins: dict[str, str] = {}

    def put(self, copy: Copy, name: str, *, in_place_of: str | None = None) -> str:
        """Take a file in as `name` with its checksum added, and return that name."""
        checksum = sha256_of(copy.file)
        stored = f"{strip_edition(name)}_{checksum[:8]}{Path(name).suffix}"
        shutil.copyfile(copy.file, self.folder / stored)
        self._origins[stored] = copy.origin
        if in_place_of:
            if self.find_checksum(in_place_of) not in (None, checksum):
                self.text.drop_rules_of_edition(in_place_of)
            self.text.state_options(self.present.descriptor.tables, in_place_of)
            self.text.rename_file(in_place_of, stored)
        self.text.set_checksum(stored, checksum)
        return stored

    def find_checksum(self, name: str) -> str | None:
        """Give the checksum of the edition of a file that the workspace holds, if it holds one."""
        if name not in self.held:
            return None
        # The declared one comes first, since a damaged file is still of that edition.
        if declared := self.present.descriptor.checksums.get(name):
            return declared.lower()
        return sha256_of(self.target / name) if (self.target / name).is_file() else None

    def read(self) -> dict[str, pd.DataFrame]:
        """Read the edition as a refresh would. A fault is told under the names that the user knows."""
        (self.folder / DESCRIPTOR_FILE).write_text(str(self.text), encoding="utf-8")
        try:
            for name in self._edition.descriptor.files:
                if name not in self._origins:
                    self._carry_over(name)
            return read_source(self._edition)
        except InputError as error:
            message = str(error).removeprefix(f"Source {self.present.id}: ")
            for name, origin in self._origins.items():
                message = message.replace(str(self.folder / name), name).replace(name, origin)
            raise InputError(message.replace(str(self.folder), str(self.target))) from error

    def switch_in(self) -> tuple[str, dict[str, str]]:
        """Make the edition the workspace's own. Gives the outcome, and the fetched files' checksums."""
        earlier = list(filter(self._was_fetched, self.held))
        names = sorted(name for name in self._edition.descriptor.files if name in (*self._origins, *earlier))
        checksums = {name: sha256_of(self.folder / name) for name in names}
        if self.target.exists():
            self._replace_files(names, earlier)
        else:
            self.folder.rename(self.target)
        return "unchanged" if set(earlier) == set(names) else "replaced" if self.held else "added", checksums

    @property
    def _edition(self) -> Source:
        return Source(self.present.id, self.folder, "workspace")

    def _was_fetched(self, name: str) -> bool:
        """Whether a fetch stored the file. One that the keeper put in the folder is never deleted."""
        checksum = self.find_checksum(name)
        return checksum is not None and Path(name).stem.endswith(f"_{checksum[:8]}")

    def _read_target_descriptor(self) -> str | None:
        file = self.target / DESCRIPTOR_FILE
        return file.read_text(encoding="utf-8-sig") if file.is_file() else None

    def _carry_over(self, name: str) -> None:
        file = self.target / name
        if not file.is_file():
            raise InputError(f"{file} is missing. Restore it, or fetch it again too")
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, self.folder / name)

    def _replace_files(self, names: list[str], earlier: list[str]) -> None:
        require_closed([self.target])
        if self._read_target_descriptor() != self._earlier_text:
            raise HydrocostError(f"{self.target / DESCRIPTOR_FILE} was changed during the fetch. Fetch again")
        for name in names:
            if name in self.held and name not in earlier:
                self._keep_edited(self.target / name)
            (self.folder / name).replace(self.target / name)
        if self.text.has_dropped_rules and self._earlier_text:
            kept = name_earlier_descriptor(self.target, self._earlier_text)
            write_atomically(kept, self._earlier_text)
            log.warning(describe_set_aside(kept))
        if str(self.text) != self._earlier_text:
            write_atomically(self.target / DESCRIPTOR_FILE, str(self.text))
        for name in set(earlier) - set(names):
            (self.target / name).unlink(missing_ok=True)

    def _keep_edited(self, file: Path) -> None:
        """Keep a fetched file that its keeper has changed on purpose, before it is overwritten."""
        if file.is_file():
            kept = shutil.copyfile(file, file.with_stem(f"{file.stem}.edited_{sha256_of(file)[:8]}"))
            log.warning(
                "The publisher's %s replaces the one that you changed, which is kept as %s", file.name, kept
            )


@contextmanager
def drafting(workspace: Workspace, source_id: str) -> Iterator[Path]:
    """Give an empty folder for the next edition, and keep other fetches of the source out meanwhile."""
    work = workspace.create().raw / f".fetching-{source_id}"
    lock = FileLock(workspace.root / f".fetch-{source_id}.lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise HydrocostError(f"Another fetch of {source_id} is running in {workspace.root}") from None
    try:
        shutil.rmtree(work, ignore_errors=True)
        (work / "source").mkdir(parents=True)
        yield work / "source"
    finally:
        shutil.rmtree(work, ignore_errors=True)
        lock.release()
