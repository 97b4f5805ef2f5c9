"""Checksums of all that a refresh depends on, by name. Equal inputs give the same release."""

import hashlib
import json
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from importlib import import_module, metadata
from pathlib import Path

from hydrocost.errors import InputError
from hydrocost.settings import read_sections
from hydrocost.sources.edits.edits_file import read_edits, select_edits
from hydrocost.sources.folders import Source, find_sources, sha256_of
from hydrocost.workspace import Workspace

Inputs = dict[str, str]

CODE = "code"
# No checksum equals this, so the next refresh has work to do.
_UNKNOWN = "changed during the run"
# The other sections of settings.toml say how and when to refresh, and change nothing in a release.
BUILD_SECTIONS = ("money", "matching", "models", "economics")
# The packaged sources count as code: any source is screened by their rates, and may inherit their rules.
_PACKAGES = ("hydrocost", "hydrocost.pipelines", "hydrocost.raw", "hydrocost.schemas", "hydrocost.sql")
# A new version of one of these can change a row, a fit or a report.
_LIBRARIES = (
    "babel", "duckdb", "jinja2", "matplotlib", "nepali-datetime", "numpy", "pandas", "pandera", "pyarrow",
    "pycountry", "python-calamine", "rapidfuzz", "scikit-learn", "scipy",
)  # fmt: skip


def files_under(folder: Path) -> list[Path]:
    return sorted(file for file in folder.rglob("*") if file.is_file() and "__pycache__" not in file.parts)


def digest_of(values: Mapping[str, object]) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True, default=str).encode()).hexdigest()


def folder_digest(folder: Path) -> str:
    return digest_of({file.relative_to(folder).as_posix(): sha256_of(file) for file in files_under(folder)})


@cache
def code_digest() -> str:
    folders = {name: Path(str(import_module(name).__file__)).parent for name in _PACKAGES}
    own = {name: folder_digest(folder) for name, folder in folders.items()}
    return digest_of(own | {name: metadata.version(name) for name in _LIBRARIES})


def source_inputs(source: Source) -> Inputs:
    return {f"raw/{source.id}/{name}": sha for name, sha in source.checksums().items()}


def file_inputs(file: Path) -> Inputs:
    return {file.name: sha256_of(file)} if file.exists() else {}


def edit_inputs(workspace: Workspace, is_wanted: Callable[[str], bool] = lambda _: True) -> Inputs:
    """Gives a checksum of the edits of each wanted source, so that an edit reruns no other source."""
    file = workspace.edits_file
    try:
        edits = read_edits(workspace)
    except InputError:
        # This counts as a change, and the step that reads the edits reports the fault.
        return file_inputs(file)
    return {
        f"{file.name}/{source_id}": digest_of({"edits": sorted(map(repr, select_edits(edits, source_id)))})
        for source_id in filter(is_wanted, {edit.source_id for edit in edits})
    }


def section_inputs(workspace: Workspace, name: str) -> Inputs:
    """Gives the checksum of the values in one section of the settings, which no comment or layout changes."""
    file = workspace.settings_file
    try:
        values = read_sections(file).get(name)
    except InputError:
        # This counts as a change, and the step that reads the section reports the fault.
        return file_inputs(file)
    return {f"{file.name}/{name}": digest_of(values)} if values else {}


def merge_inputs(parts: Iterable[Inputs]) -> Inputs:
    """Joins what several steps have read. A file that changed between two of them gets no checksum."""
    whole: Inputs = {}
    for part in parts:
        for name, checksum in part.items():
            whole[name] = checksum if whole.get(name, checksum) == checksum else _UNKNOWN
    return dict(sorted(whole.items()))


def current_inputs(workspace: Workspace) -> Inputs:
    """Gives what the steps of a refresh would record between them, without loading the steps."""
    return merge_inputs(
        [
            {CODE: code_digest()},
            file_inputs(workspace.links_file),
            edit_inputs(workspace),
            *(section_inputs(workspace, name) for name in BUILD_SECTIONS),
            *map(source_inputs, find_sources(workspace)),
        ]
    )


def revise_inputs(released: Inputs, workspace: Workspace) -> Inputs:
    """Gives the inputs of a release whose models alone are made anew, under today's settings."""
    name = f"{workspace.settings_file.name}/models"
    is_same = released.get(name) == section_inputs(workspace, "models").get(name)
    return released if is_same else released | {name: _UNKNOWN}


def changed_inputs(old: Inputs, new: Inputs) -> list[str]:
    """What differs: source ids, and the names of the other inputs."""
    names = (name for name in old.keys() | new.keys() if old.get(name) != new.get(name))
    return sorted({name.removeprefix("raw/").partition("/")[0] for name in names})
