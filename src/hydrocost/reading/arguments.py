"""Arguments from Python, which may be numbers, or text as on the command line. Loads no pandas."""

import os
from collections.abc import Callable
from decimal import Decimal
from numbers import Real
from pathlib import Path

from hydrocost.errors import InputError
from hydrocost.reading.values import read_amount, read_year
from hydrocost.workspace import Workspace

WorkspaceLike = Workspace | Path | str | None


def _describe(value: object) -> str:
    return repr(value)[:60] if isinstance(value, Real | None) else f"a {type(value).__name__}"


def to_number(name: str, value: object, read_text: Callable[[str], float] = read_amount) -> float:
    if isinstance(value, str):
        return read_text(value)
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise InputError(f"The {name} must be a number or text, not {_describe(value)}.")
    try:
        return float(value)
    except OverflowError:
        raise InputError(f"The {name} is too large.") from None


def to_text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise InputError(f"The {name} must be text, not {_describe(value)}.")
    return value


def to_year(value: object, place: str | None = None) -> int:
    """Reads 2020, "2077 BS", or the 2020.0 of a column that has gaps. `place` is as for read_year."""
    text = value if isinstance(value, str) else str(to_number("year", value)).removesuffix(".0")
    return read_year(text, place)


def to_path(name: str, value: object) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"The {name} must be a path, not {_describe(value)}.")
    return Path(value).expanduser()


def to_workspace(value: WorkspaceLike) -> Workspace:
    if isinstance(value, Workspace):
        return value
    return Workspace.locate(None if value in (None, "") else to_path("workspace", value))
