"""The one folder that holds all that the product writes."""

import json
import os
from dataclasses import dataclass
from pathlib import Path

from hydrocost.errors import InputError
from hydrocost.settings import Section, read_section

FORMAT_VERSION = 1
ENVIRONMENT_VARIABLE = "HYDROCOST_WORKSPACE"

# What a release holds. The workspace shows those of the current one under the same names.
WAREHOUSE, MODELS, REPORTS, MANIFEST = "warehouse.duckdb", "models", "reports", "manifest.json"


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

    @property
    def released(self) -> Path:
        """The folder of the current release, which no analyst edits or locks; failing that, the root."""
        try:
            folder = self.release(json.loads(self.manifest.read_text(encoding="utf-8"))["release"])
        except (OSError, ValueError, KeyError, TypeError):
            return self.root
        return folder if (folder / WAREHOUSE).exists() else self.root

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

    def _check_format(self) -> None:
        if self.root.exists() and not self.root.is_dir():
            raise InputError(f"The workspace {self.root} is a file, not a folder")
        if not self.format_file.exists():
            return
        version = self.format_file.read_text(errors="replace").strip()
        if not version.isdecimal():
            raise InputError(f"{self.format_file} should hold a whole number, not {version!r}")
        if int(version) > FORMAT_VERSION:
            raise InputError(
                f"The workspace {self.root} has format {version}, and this hydrocost reads up to "
                f"{FORMAT_VERSION}. Upgrade hydrocost to open it."
            )


def write_atomically(path: Path, text: str) -> None:
    """A reader, or a run after a crash, finds the old text or the new and never a part."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        draft.write_text(text, encoding="utf-8")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
