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
from hydrocost.settings import read_toml, validated
from hydrocost.sources.descriptor import Descriptor
from hydrocost.sources.inheritance import Toml, inherit, is_copy
from hydrocost.workspace import Workspace

DESCRIPTOR_FILE = "source.toml"
BUNDLED = Path(hydrocost.raw.__file__).parent
USER_RATES_ID = "user_rates"
# No workspace has ever been able to use these names. A source bundled since then gives way to the workspace's
# own of the same name, which may be older than it.
RESERVED_IDS = (
    USER_RATES_ID, "abidjan_1982", "aepc_progress", "butchers_2022", "energies_2022", "karimov", "nbp_rates",
    "nea_register_2021", "press_reports", "published_equations", "pudasaini_2022", "us_cpi",
)  # fmt: skip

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
        stated = read_toml(path)
        return validated(Descriptor, inherit(stated, self.packaged) if self.packaged else stated, str(path))

    @cached_property
    def packaged(self) -> Toml | None:
        """The packaged descriptor, if this is a workspace's copy of a packaged source."""
        if self.origin == "bundled" or not self._packaged_file.is_file():
            return None
        packaged = read_toml(self._packaged_file)
        return packaged if is_copy(read_toml(self.path(DESCRIPTOR_FILE)), packaged) else None

    @property
    def _packaged_file(self) -> Path:
        return BUNDLED / self.id / DESCRIPTOR_FILE

    def path(self, file_name: str) -> Path:
        return self.folder / file_name

    def _file_names(self) -> list[str]:
        return [*([DESCRIPTOR_FILE] if self.id != USER_RATES_ID else []), *self.descriptor.files]

    def checksums(self) -> dict[str, str]:
        """Of the files that the source reads, as far as it can be read. Staging reports what cannot."""
        try:
            files = {name: self.path(name) for name in self._file_names()}
            if self.packaged:
                files[f"packaged {DESCRIPTOR_FILE}"] = self._packaged_file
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
    sources = {source.id: source for source in bundled_sources()}
    for folder in _described_folders(workspace.raw):
        if not re.fullmatch(SOURCE_ID_PATTERN, folder.name):
            raise InputError(
                f"Rename {folder}: a source's name starts with a lower-case letter, "
                "followed by lower-case letters, digits and underscores"
            )
        if folder.name in RESERVED_IDS:
            raise InputError(f"Rename {folder}: hydrocost has its own source named {folder.name}")
        sources[folder.name] = Source(folder.name, folder, "workspace")
    if any((workspace.raw / name).exists() for name in _USER_RATE_TABLES):
        sources[USER_RATES_ID] = Source(USER_RATES_ID, workspace.raw, "workspace")
    return list(sources.values())


def hides_bundled_source(source: Source) -> bool:
    """Whether it is a user's own source that stands in the place of a bundled one."""
    is_bundled_name = source.id in (bundled.id for bundled in bundled_sources())
    return source.origin == "workspace" and is_bundled_name and not was_fetched(source)


def was_fetched(source: Source) -> bool:
    """Whether `hydrocost fetch` wrote the source, and not a user who chose the same name for her own."""
    return source.descriptor.fetch is not None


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
