"""The stamp of each built asset: where it is stored, its checksum, and what it was made from."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Self

from hydrocost.releases.inputs import CODE, Inputs, code_digest
from hydrocost.warehouse.build import Build
from hydrocost.workspace import write_atomically


@dataclass(frozen=True)
class StoredFile:
    # From the build's folder, so that a workspace can be moved.
    path: str
    size: int
    modified_ns: int
    # Empty for a database, whose bytes vary even when its rows do not.
    checksum: str = ""

    @classmethod
    def describe(cls, build: Build, file: Path, checksum: str = "") -> Self:
        state = file.stat()
        return cls(file.relative_to(build.root).as_posix(), state.st_size, state.st_mtime_ns, checksum)


@dataclass
class Stamp:
    # A checksum of all that the step was given. With the same recipe it would make the same again.
    recipe: str
    # The workspace's inputs as this step and all those before it read them, for the release's manifest.
    inputs: Inputs
    # The checksum of the published files that the step started from, if it did.
    started_from: str = ""
    checksum: str = ""
    files: list[StoredFile] = field(default_factory=list)
    rows: int | None = None
    # What the checks that only warn have found, by their names.
    warnings: dict[str, str] = field(default_factory=dict)


# By the asset's name.
Stamps = Mapping[str, Stamp]


def _locate(build: Build, asset: str) -> Path:
    return build.stamps / f"{asset}.json"


def read_stamp(build: Build, asset: str) -> Stamp | None:
    """Gives None if the asset was never built, was built by other code, or has had a file touched since."""
    try:
        values = json.loads(_locate(build, asset).read_text(encoding="utf-8"))
        stamp = Stamp(**values | {"files": [StoredFile(**file) for file in values["files"]]})
        is_intact = all(
            file == StoredFile.describe(build, build.root / file.path, file.checksum) for file in stamp.files
        )
        return stamp if is_intact and stamp.inputs[CODE] == code_digest() else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def write_stamp(build: Build, asset: str, stamp: Stamp) -> None:
    path = _locate(build, asset)
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, json.dumps(vars(stamp), default=asdict))


def remove_stamp(build: Build, asset: str) -> None:
    _locate(build, asset).unlink(missing_ok=True)


def locate_files(build: Build, stamps: Stamps) -> dict[str, list[Path]]:
    return {asset: [build.root / file.path for file in stamp.files] for asset, stamp in stamps.items()}
