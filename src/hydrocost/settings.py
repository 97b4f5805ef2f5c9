"""The optional settings.toml of a workspace. Each part of the product declares its own section."""

import dataclasses
import difflib
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeVar

from hydrocost.errors import InputError

SECTIONS = ("money", "fetch", "matching", "models", "economics", "releases", "schedule", "cluster")

Section = TypeVar("Section")


def read_toml(path: Path) -> dict[str, Any]:
    try:
        # Windows editors add a byte-order mark, which tomllib refuses.
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{path} is not valid TOML: {error}") from error
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from error


def validated(kind: type[Section], values: dict[str, Any], where: str) -> Section:
    """Build a dataclass or pydantic model from a user's values, or say in one message what is wrong."""
    import pydantic  # Slow to import, and quick commands seldom get here.

    try:
        return pydantic.TypeAdapter(kind).validate_python(values)
    except pydantic.ValidationError as error:
        faults = [
            ".".join(map(str, fault["loc"])) + ": " * bool(fault["loc"]) + fault["msg"]
            for fault in error.errors()
        ]
        raise InputError(f"{where}: {'; '.join(faults).replace('Value error, ', '')}") from error


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name."""
    names = list(known)
    close = difflib.get_close_matches(name, names, n=1)
    return f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(map(repr, names))}"


def read_sections(path: Path) -> dict[str, dict[str, Any]]:
    """Gives the values that the file states, by section."""
    sections = read_toml(path) if path.exists() else {}
    for key, section in sections.items():
        if key not in SECTIONS or not isinstance(section, dict):
            raise InputError(f"{path}: {key!r} is not a [section]; {suggestion(key, SECTIONS)}")
    return sections


def read_section(path: Path, name: str, kind: type[Section]) -> Section:
    """One section as the dataclass `kind`, whose defaults stand for all that the file leaves out."""
    values = read_sections(path).get(name, {})
    known = [field.name for field in dataclasses.fields(kind)]  # type: ignore[arg-type]
    for key in values:
        if key not in known:
            raise InputError(f"{path}: [{name}] has no setting {key!r}; {suggestion(key, known)}")
    return validated(kind, values, f"{path}, [{name}]") if values else kind()
