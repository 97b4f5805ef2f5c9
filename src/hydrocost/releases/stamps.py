"""What each piece of a build was made from, so that a piece is made again only when that changes."""

import json
import uuid
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

from hydrocost.releases.inputs import Inputs, files_under, merged
from hydrocost.warehouse.build import Build, not_built
from hydrocost.workspace import write_atomically


@dataclass(frozen=True)
class Outcome:
    # Rows by relation.
    counts: dict[str, int] = field(default_factory=dict)
    # Check name -> what it found wrong, for the checks that do not stop a refresh.
    warnings: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Piece:
    # The files that it reads, beside what the upstream pieces made.
    inputs: Inputs
    # The files and folders that it writes.
    outputs: Sequence[Path]
    # Anything else that it depends on and that is no input of a release.
    state: str = ""


@dataclass(frozen=True)
class Stamp:
    # New each time that the piece is made.
    token: str
    made_from: dict[str, object]
    # Its own inputs and those of all the pieces before it.
    inputs: Inputs
    sizes: dict[str, int]
    outcome: Outcome


def _path(build: Build, name: str) -> Path:
    return build.root / "stamps" / f"{name.replace('/', '.')}.json"


def _read(build: Build, name: str) -> Stamp | None:
    try:
        values = json.loads(_path(build, name).read_text(encoding="utf-8"))
        return Stamp(**values | {"outcome": Outcome(**values["outcome"])})
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _stamps(build: Build, names: Sequence[str]) -> dict[str, Stamp]:
    stamps = {name: stamp for name in names if (stamp := _read(build, name))}
    if missing := [name for name in names if name not in stamps]:
        raise not_built(missing[0])
    return stamps


def inputs_behind(build: Build, names: Sequence[str]) -> Inputs:
    """The inputs as they were when these pieces read them, which is what a release must record."""
    return merged(stamp.inputs for stamp in _stamps(build, names).values())


def _sizes(build: Build, outputs: Sequence[Path]) -> dict[str, int]:
    paths = [path for output in outputs if output.exists() for path in (output, *files_under(output))]
    return {path.relative_to(build.root).as_posix(): _size(path) for path in paths}


def _size(path: Path) -> int:
    return path.stat().st_size if path.is_file() else 0 if path.is_dir() else -1


def make(
    build: Build,
    name: str,
    after: Sequence[str],
    piece: Piece,
    work: Callable[[], Outcome],
    force: bool = False,
) -> tuple[Outcome, bool]:
    """The piece's outcome, and whether it had to be made again."""
    upstream = _stamps(build, after)
    tokens = {name: stamp.token for name, stamp in upstream.items()}
    made_from: dict[str, object] = {"inputs": piece.inputs, "upstream": tokens, "state": piece.state}
    last = None if force else _read(build, name)
    if (
        last
        and last.made_from == made_from
        and all(_size(build.root / file) == size for file, size in last.sizes.items())
    ):
        return last.outcome, False
    path = _path(build, name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.unlink(missing_ok=True)
    outcome = work()
    inputs = merged([piece.inputs, *(stamp.inputs for stamp in upstream.values())])
    stamp = Stamp(uuid.uuid4().hex, made_from, inputs, _sizes(build, piece.outputs), outcome)
    write_atomically(path, json.dumps(asdict(stamp)))
    return outcome, True
