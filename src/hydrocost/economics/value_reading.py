"""Reads one value of a scenario, which may come from a TOML file, from Python or as an option's text."""

import math
import re
from collections.abc import Callable
from typing import Any

from hydrocost.errors import InputError
from hydrocost.reading import values

Reader = Callable[[Any], Any]

_KWH = {"kwh": 1.0, "mwh": 1e3, "gwh": 1e6}


def read_number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise InputError(f"{value!r} is not a number")
    text = str(value).strip()
    try:
        number = float(text)
    except ValueError:
        number = values.read_amount(text)
    if not math.isfinite(number):
        raise InputError(f"{text[:60]!r} is not a finite number")
    return number


def read_fraction(value: Any) -> float:
    if isinstance(value, str) and value.strip().endswith("%"):
        return read_number(value.strip()[:-1]) / 100
    return read_number(value)


def read_energy_kwh(value: Any) -> float:
    if isinstance(value, str) and (unit := re.search(r"[kmg]wh$", value.strip().lower())):
        return read_number(value.strip()[:-3]) * _KWH[unit[0]]
    return read_number(value)


def read_switch(value: Any) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{value!r} is not true or false")
    return value


def split_items(value: Any) -> list[Any]:
    if isinstance(value, str):
        return value.split(",")
    return list(value) if isinstance(value, list | tuple) else [value]


def read_pair(value: Any, form: str, read_second: Reader = read_number) -> tuple[float, float]:
    parts = value.split(":") if isinstance(value, str) else split_items(value)
    if len(parts) != 2:
        raise InputError(f"{value!r} is not of the form {form}")
    return read_number(parts[0]), read_second(parts[1])


def normalise_key(name: str) -> str:
    return name.strip().replace("-", "_")
