"""The build cache: a stamp records what each step was made from, so that only a change runs it again."""

import json
import uuid
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from hydrocost.releases.inputs import CODE, Inputs, code_digest, files_under, merge_inputs
from hydrocost.warehouse.build import Build, not_built
from hydrocost.workspace import write_atomically


@dataclass(frozen=True)
class Outcome:
    # Rows by asset.
    counts: dict[str, int] = field(default_factory=dict)
    # Check name -> what it found wrong, for the checks that do not stop a refresh.
    warnings: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Target:
    """A step of the build, with all that it reads and writes."""

    step: str
    assets: list[str]
    upstream: list[str]
    inputs: Inputs
    outputs: Sequence[Path]
    # Anything else that it depends on and that is no input of a release.
    state: str = ""
    state_covers_upstream: bool = False


@dataclass(frozen=True)
class Stamp:
    # New each time that the step runs.
    token: str
    assets: list[str]
    made_from: dict[str, object]
    # Its own inputs and those of all the steps before it.
    inputs: Inputs
    sizes: dict[str, int]
    outcome: Outcome


def _read_stamp(path: Path) -> Stamp | None:
    """Gives None for one that is absent, damaged or left by other code."""
    try:
        values = json.loads(path.read_text(encoding="utf-8"))
        stamp = Stamp(**values | {"outcome": Outcome(**values["outcome"])})
        return stamp if stamp.inputs[CODE] == code_digest() else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _find_stamps(build: Build, assets: Sequence[str]) -> list[Stamp]:
    files = sorted(build.stamps.glob("*.json")) if assets else []
    stamps = [stamp for stamp in map(_read_stamp, files) if stamp and set(assets) & set(stamp.assets)]
    if missing := set(assets).difference(*(stamp.assets for stamp in stamps)):
        raise not_built(min(missing))
    return stamps


def trace_inputs(build: Build, assets: Sequence[str]) -> Inputs:
    """Gives the inputs as they were when these assets read them, which is what a release must record."""
    return merge_inputs(stamp.inputs for stamp in _find_stamps(build, assets))


def _measure_size(path: Path) -> int:
    return path.stat().st_size if path.is_file() else 0 if path.is_dir() else -1


def _measure_sizes(build: Build, outputs: Sequence[Path]) -> dict[str, int]:
    paths = [path for output in outputs if output.exists() for path in (output, *files_under(output))]
    return {path.relative_to(build.root).as_posix(): _measure_size(path) for path in paths}


def make(
    build: Build, target: Target, work: Callable[[], Outcome], force: bool = False
) -> tuple[Outcome, bool]:
    """Does the work unless the target is up to date. Gives its outcome, and whether the work was done."""
    upstream, path = _find_stamps(build, target.upstream), build.stamps / f"{target.step}.json"
    tokens = [] if target.state_covers_upstream else [stamp.token for stamp in upstream]
    made_from: dict[str, object] = {"inputs": target.inputs, "upstream": tokens, "state": target.state}
    inputs = merge_inputs([target.inputs, *(stamp.inputs for stamp in upstream)])
    last = None if force else _read_stamp(path)
    if (
        last
        and last.made_from == made_from
        and all(_measure_size(build.root / file) == size for file, size in last.sizes.items())
    ):
        if last.inputs != inputs:
            write_atomically(path, json.dumps(asdict(replace(last, inputs=inputs))))
        return last.outcome, False
    build.stamps.mkdir(parents=True, exist_ok=True)
    path.unlink(missing_ok=True)
    outcome = work()
    sizes = _measure_sizes(build, target.outputs)
    stamp = Stamp(uuid.uuid4().hex, target.assets, made_from, inputs, sizes, outcome)
    write_atomically(path, json.dumps(asdict(stamp)))
    return outcome, True
