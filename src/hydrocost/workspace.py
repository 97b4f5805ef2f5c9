"""The one folder that holds all that the product writes."""

import json
import os
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from hydrocost.errors import InputError
from hydrocost.settings import Section, read_section

# Format 1 showed its release through symbolic links, and had no marker. The next switch mends that.
FORMAT_VERSION = 2
ENVIRONMENT_VARIABLE = "HYDROCOST_WORKSPACE"

# What a release holds. The workspace shows a copy of the current one under the same names.
WAREHOUSE, MODELS, REPORTS, MANIFEST = "warehouse.duckdb", "models", "reports", "manifest.json"
_MARKER = re.compile(r"current-([0-9]+)-is-([0-9]+)")


@dataclass(frozen=True)
class Workspace:
    root: Path

    @classmethod
    def locate(cls, folder: Path | str | None = None) -> "Workspace":
        """The folder given, else the one in HYDROCOST_WORKSPACE, else ./workspace. Nothing is created."""
        chosen = folder or os.environ.get(ENVIRONMENT_VARIABLE) or "workspace"
        workspace = cls(Path(chosen).expanduser().resolve())
        workspace._check_format()
        return workspace

    @property
    def raw(self) -> Path:
        return self.root / "raw"

    @property
    def warehouse(self) -> Path:
        return self.root / WAREHOUSE

    @property
    def models(self) -> Path:
        return self.root / MODELS

    @property
    def reports(self) -> Path:
        return self.root / REPORTS

    @property
    def releases(self) -> Path:
        return self.root / "releases"

    def release(self, number: int) -> Path:
        return self.releases / str(number)

    @property
    def manifest(self) -> Path:
        return self.root / MANIFEST

    def _list_markers(self) -> list[tuple[int, int, Path]]:
        """Lists each switch's serial number, its release and its empty marker file, oldest first."""
        found = ((_MARKER.fullmatch(file.name), file) for file in self.releases.glob("current-*"))
        return sorted((int(match[1]), int(match[2]), file) for match, file in found if match)

    @property
    def current_number(self) -> int | None:
        """The current release: by the last marker, or else the root's manifest, or else the newest kept."""
        if markers := self._list_markers():
            return markers[-1][1]
        kept = (int(folder.name) for folder in self.releases.glob("[0-9]*") if folder.name.isdecimal())
        return read_release_number(self.manifest) or max(kept, default=None)

    def mark_current(self, number: int) -> None:
        """Switches releases by creating a file, which is atomic and which no open file can prevent."""
        markers = self._list_markers()
        serial, marked, _ = markers[-1] if markers else (0, None, None)
        if marked == number:
            return
        if self._read_format() < FORMAT_VERSION:
            write_atomically(self.format_file, f"{FORMAT_VERSION}\n")
        (self.releases / f"current-{serial + 1}-is-{number}").touch()
        for *_, file in markers:
            with suppress(OSError):
                file.unlink()

    @property
    def released(self) -> Path:
        """The folder of the current release, which no analyst edits or locks; failing that, the root."""
        folder = self.release(self.current_number or 0)
        return folder if (folder / WAREHOUSE).exists() else self.root

    def locate_published(self, name: str) -> Path:
        """Gives the root's copy of a part of the release, unless that is missing or behind."""
        is_current = read_release_number(self.manifest) == self.current_number
        return (self.root if is_current and (self.root / name).exists() else self.released) / name

    @property
    def edited(self) -> Path:
        """Where published files go that someone had changed when they were replaced."""
        return self.root / "edited"

    @property
    def removed(self) -> Path:
        """Where sources go that were removed or replaced."""
        return self.root / "removed"

    @property
    def links_file(self) -> Path:
        return self.root / "links.csv"

    @property
    def edits_file(self) -> Path:
        return self.root / "edits.csv"

    @property
    def build(self) -> Path:
        """Work in progress. Safe to delete between refreshes."""
        return self.root / "build"

    @property
    def settings_file(self) -> Path:
        return self.root / "settings.toml"

    @property
    def format_file(self) -> Path:
        return self.root / "format_version"

    def settings(self, section: str, kind: type[Section]) -> Section:
        return read_section(self.settings_file, section, kind)

    def create(self) -> "Workspace":
        try:
            self.raw.mkdir(parents=True, exist_ok=True)
            if not self.format_file.exists():
                write_atomically(self.format_file, f"{FORMAT_VERSION}\n")
        except OSError as error:
            raise InputError(f"The workspace {self.root} cannot be written: {error.strerror}") from error
        return self

    def _read_format(self) -> int:
        version = self.format_file.read_text(errors="replace").strip() if self.format_file.exists() else "1"
        if not version.isdecimal():
            raise InputError(f"{self.format_file} should hold a whole number, not {version!r}")
        return int(version)

    def _check_format(self) -> None:
        if self.root.exists() and not self.root.is_dir():
            raise InputError(f"The workspace {self.root} is a file, not a folder")
        if (version := self._read_format()) > FORMAT_VERSION:
            raise InputError(
                f"The workspace {self.root} has format {version}, and this hydrocost reads up to "
                f"{FORMAT_VERSION}. Upgrade hydrocost to open it."
            )


def read_release_number(manifest: Path) -> int | None:
    try:
        return int(json.loads(manifest.read_text(encoding="utf-8"))["release"])
    except (OSError, ValueError, KeyError, TypeError):
        return None


def write_atomically(path: Path, text: str) -> None:
    """A reader, or a run after a crash, finds the old text or the new and never a part."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        draft.write_text(text, encoding="utf-8")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
