"""Finds the sources: those bundled with the package and those in the workspace's raw/."""

import hashlib
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import hydrocost.raw
from hydrocost.errors import InputError
from hydrocost.money.tables import USER_CPI_FILE, USER_NOTES_FILE, USER_RATES_FILE
from hydrocost.schemas.catalogue.provenance import SOURCE_ID_PATTERN
from hydrocost.settings import read_toml, suggestion, validated
from hydrocost.sources.descriptor import Descriptor
from hydrocost.sources.inheritance import Toml, inherit, inherit_screening, is_copy, lends_screening
from hydrocost.workspace import Workspace

DESCRIPTOR_FILE = "source.toml"
BUNDLED = Path(hydrocost.raw.__file__).parent
USER_RATES_ID = "user_rates"

# These files need no descriptor, so that supplying one missing rate is writing one line.
_USER_RATE_TABLES: dict[str, dict[str, Any]] = {
    USER_RATES_FILE: {"relation": "exchange_rates"},
    USER_NOTES_FILE: {"relation": "series_notes"},
    USER_CPI_FILE: {
        "relation": "price_indices",
        "columns": {"year": "year", "index_value": "cpi_u"},
        "defaults": {"country": "USA", "series": "cpi_u"},
    },
}


@dataclass(frozen=True)
class Source:
    id: str
    folder: Path
    origin: Literal["bundled", "workspace"]

    @cached_property
    def descriptor(self) -> Descriptor:
        """Read when first needed, so that a broken one fails its own source and not the listing of all."""
        if self.id == USER_RATES_ID:
            tables = [
                {"file": name, **spec} for name, spec in _USER_RATE_TABLES.items() if self.path(name).exists()
            ]
            return Descriptor.model_validate(
                {"title": "Rates supplied in the workspace", "rates": {"rank": 0}, "tables": tables}
            )
        path = self.path(DESCRIPTOR_FILE)
        if self.stated.get("inherit") is True and not self.packaged:
            raise InputError(f"{path}: inherit: hydrocost has no descriptor named {self.id} to inherit from")
        whole = inherit(self.stated, self.packaged) if self.packaged else self.stated
        # A publisher's rules are in the descriptor of its fetched source, so a copy of that has them by now.
        if "fetch" not in (self.packaged or {}):
            whole = inherit_screening(whole, hydrocost.raw.read_descriptors().values())
        descriptor = validated(Descriptor, whole, str(path))
        # An inherited [fetch] must not fail a copy whose keeper has since rearranged its tables.
        if "fetch" in self.stated and (fault := descriptor.find_fault_of_fetch()):
            raise InputError(f"{path}: {fault}")
        return descriptor

    @cached_property
    def stated(self) -> Toml:
        """What its own source.toml says, before it inherits anything."""
        return read_toml(self.path(DESCRIPTOR_FILE))

    @cached_property
    def packaged(self) -> Toml | None:
        """The packaged descriptor, if this is a workspace's copy of a packaged source."""
        if self.origin == "bundled" or not self._packaged_file.is_file():
            return None
        packaged = read_toml(self._packaged_file)
        return packaged if is_copy(self.stated, packaged) else None

    @property
    def awaits_fetch(self) -> bool:
        """Whether it says where its files come from, and has yet to get them."""
        descriptor = readable_descriptor(self) if is_fetchable(self) else None
        if descriptor is None:
            return False
        wanted = descriptor.fetched_files or descriptor.files
        return not any(name in descriptor.checksums or self.path(name).exists() for name in wanted)

    @property
    def _packaged_file(self) -> Path:
        return BUNDLED / self.id / DESCRIPTOR_FILE

    def path(self, file_name: str) -> Path:
        return self.folder / file_name

    def _file_names(self) -> list[str]:
        # A keeper may have put a file that only an option names in the folder herself.
        placed = [name for name in self.descriptor.fetched_files if self.path(name).is_file()]
        return [*([DESCRIPTOR_FILE] if self.id != USER_RATES_ID else []), *self.descriptor.files, *placed]

    def checksums(self) -> dict[str, str]:
        """Of the files that the source reads, as far as it can be read. Staging reports what cannot."""
        try:
            files = {name: self.path(name) for name in self._file_names()}
            if self.packaged:
                files[f"packaged {DESCRIPTOR_FILE}"] = self._packaged_file
            if self.id != USER_RATES_ID:
                files |= {
                    f"packaged {other}/{DESCRIPTOR_FILE}": BUNDLED / other / DESCRIPTOR_FILE
                    for other, packaged in hydrocost.raw.read_descriptors().items()
                    if other != self.id and lends_screening(packaged, self.stated)
                }
        except InputError:
            files = {DESCRIPTOR_FILE: self.path(DESCRIPTOR_FILE)}
        return {name: sha256_of(file) for name, file in files.items() if file.is_file()}

    def verified_checksums(self) -> dict[str, str]:
        """The checksum of every file that the source reads, each matching the descriptor's, if any."""
        found = {name: sha256_of(self.path(name)) for name in self._file_names()}
        for name, declared in self.descriptor.checksums.items():
            if found[name] != declared.lower():
                raise InputError(
                    f"{self.path(name)} does not match its checksum in {DESCRIPTOR_FILE}. Restore the file "
                    f"or, if the change is meant, set the checksum to {found[name]}"
                )
        return found


def readable_descriptor(source: Source) -> Descriptor | None:
    try:
        return source.descriptor
    except InputError:
        return None


def sha256_of(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from error


def _visible_entries(folder: Path) -> list[Path]:
    entries = folder.iterdir() if folder.is_dir() else ()
    return sorted(entry for entry in entries if not entry.name.startswith("."))


def _described_folders(root: Path) -> list[Path]:
    return [entry for entry in _visible_entries(root) if (entry / DESCRIPTOR_FILE).is_file()]


def packaged_sources() -> list[Source]:
    """List all that the package describes: the bundled sources, and those that must first be fetched."""
    return [Source(folder.name, folder, "bundled") for folder in _described_folders(BUNDLED)]


def bundled_sources() -> list[Source]:
    """List the sources whose data is in the package."""
    return [source for source in packaged_sources() if len(_visible_entries(source.folder)) > 1]


def workspace_sources(workspace: Workspace) -> list[Source]:
    return [Source(folder.name, folder, "workspace") for folder in _described_folders(workspace.raw)]


def find_sources(workspace: Workspace) -> list[Source]:
    """List what a refresh loads. A workspace's source takes the place of a bundled one of its id."""
    sources = {source.id: source for source in bundled_sources()}
    for source in workspace_sources(workspace):
        _check_id(source)
        if not source.awaits_fetch:
            sources[source.id] = source
    if any((workspace.raw / name).exists() for name in _USER_RATE_TABLES):
        sources[USER_RATES_ID] = Source(USER_RATES_ID, workspace.raw, "workspace")
    return list(sources.values())


def _check_id(source: Source) -> None:
    if not re.fullmatch(SOURCE_ID_PATTERN, source.id):
        raise InputError(
            f"Rename {source.folder}: a source's name starts with a lower-case letter, "
            "followed by lower-case letters, digits and underscores"
        )
    if is_reserved(source.id):
        raise InputError(f"Rename {source.folder}: hydrocost has its own source named {source.id}")


def find_packaged(source_id: str) -> Source | None:
    folder = BUNDLED / source_id
    return Source(source_id, folder, "bundled") if (folder / DESCRIPTOR_FILE).is_file() else None


def is_reserved(source_id: str) -> bool:
    """Whether no folder of a workspace may have the id. A fetched source's folder must have its own."""
    packaged = find_packaged(source_id)
    if packaged is None:
        return source_id == USER_RATES_ID
    return bool(packaged.stated.get("reserved")) and "fetch" not in packaged.stated


def is_fetchable(source: Source) -> bool:
    """Whether the descriptor has or inherits a [fetch], be it valid or not."""
    try:
        return "fetch" in source.stated or "fetch" in (source.packaged or {})
    except InputError:
        return False


def find_fetchable_sources(workspace: Workspace) -> dict[str, Source]:
    """Find the sources that say where their files come from, the packaged ones first."""
    found = filter(is_fetchable, [*packaged_sources(), *workspace_sources(workspace)])
    return {source.id: source for source in found}


def require_fetchable(workspace: Workspace, source_id: str) -> Source:
    """Find a source to fetch by its id, or say why there is none."""
    sources = find_fetchable_sources(workspace)
    if source_id in sources:
        return sources[source_id]
    for source in workspace_sources(workspace):
        # A descriptor that is no valid TOML raises here, and so gives the real reason.
        if source.id == source_id and "fetch" not in source.stated:
            raise InputError(
                f"{source.path(DESCRIPTOR_FILE)} has no [fetch] to say where its files come from"
            )
    raise InputError(f"There is no public source {source_id!r}; {suggestion(source_id, sources)}")


def hides_bundled_source(source: Source) -> bool:
    """Whether it is a user's own source that stands in the place of a bundled one."""
    is_bundled_name = source.id in (bundled.id for bundled in bundled_sources())
    return source.origin == "workspace" and is_bundled_name and not is_fetchable(source)


def was_removed(workspace: Workspace, source_id: str) -> bool:
    """Whether the source is gone because `hydrocost remove` put it aside."""
    return not (workspace.raw / source_id).exists() and any(workspace.removed.glob(f"{source_id}.*"))


def list_unread_entries(workspace: Workspace) -> list[Path]:
    """What lies in the workspace's raw/ and belongs to no source, so that no refresh reads it."""
    described = _described_folders(workspace.raw)
    return [
        entry
        for entry in _visible_entries(workspace.raw)
        if entry not in described and entry.name not in _USER_RATE_TABLES
    ]
