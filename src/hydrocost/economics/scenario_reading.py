"""Reads a scenario from a TOML file and from options, which are the same settings as text."""

import math
from collections.abc import Callable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from hydrocost.economics.plant import Replacement
from hydrocost.economics.scenario import Scenario
from hydrocost.errors import InputError
from hydrocost.reading import values
from hydrocost.settings import read_toml, suggestion

Reader = Callable[[Any], Any]


def _number(value: Any) -> float:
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


def _fraction(value: Any) -> float:
    if isinstance(value, str) and value.strip().endswith("%"):
        return _number(value.strip()[:-1]) / 100
    return _number(value)


def _switch(value: Any) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{value!r} is not true or false")
    return value


def _as_text(read: Callable[[str], Any]) -> Reader:
    return lambda value: read(str(value))


def _items(value: Any) -> list[Any]:
    return (
        value.split(",")
        if isinstance(value, str)
        else list(value)
        if isinstance(value, list | tuple)
        else [value]
    )


def _pair(value: Any, form: str) -> tuple[float, float]:
    parts = value.split(":") if isinstance(value, str) else _items(value)
    if len(parts) != 2:
        raise InputError(f"{value!r} is not of the form {form}")
    return _number(parts[0]), _number(parts[1])


def _replacement(value: Any, repeats: bool) -> Replacement:
    if not isinstance(value, dict):
        return Replacement(*_pair(value, "YEAR:COST, such as 5:200"), repeats)
    if set(value) - {"component"} not in ({"year", "cost"}, {"every", "cost"}):
        raise InputError(f"{value!r} must have cost, either year or every, and at most a component besides")
    when = "every" if "every" in value else "year"
    return Replacement(
        _number(value[when]), _number(value["cost"]), when == "every", str(value.get("component", ""))
    )


def _replacements(repeats: bool) -> Reader:
    # A comma in one text belongs to its cost.
    return lambda value: [
        _replacement(item, repeats) for item in ([value] if isinstance(value, str) else _items(value))
    ]


def _variations(value: Any) -> dict[str, list[float]]:
    if not isinstance(value, dict):
        lines = [value] if isinstance(value, str) else _items(value)
        if not all(isinstance(line, str) and "=" in line for line in lines):
            raise InputError("write NAME=VALUE,VALUE, such as load-factor=0.3,0.5")
        value = dict(line.split("=", 1) for line in lines)
    return {_key(name): [_fraction(item) for item in _items(listed)] for name, listed in value.items()}


def _check_year(text: str) -> str:
    """Keeps the text, since a fiscal year can be placed only once the country is read."""
    values.read_year(text)
    return text


def _key(name: str) -> str:
    return name.strip().replace("-", "_")


_FRACTIONS = """discount_rate inflation om_share residual_share load_factor efficiency availability
    line_efficiency battery_efficiency diesel_fuel_escalation"""
_READERS: dict[str, Reader] = {
    **{field.name: _switch if field.type is bool else _number for field in fields(Scenario)},
    **dict.fromkeys(_FRACTIONS.split(), _fraction),
    "scheme": str,
    "country": _as_text(values.read_country),
    "turbine": _as_text(values.read_turbine),
    "currency": _as_text(values.read_currency),
    "price_year": _as_text(_check_year),
    "capacity": _as_text(values.read_power_kw),
    "head": _as_text(values.read_length_m),
    "design_flow": _as_text(values.read_flow_m3s),
    "min_flow": _as_text(values.read_flow_m3s),
    "monthly_flows": lambda value: [_number(item) for item in _items(value)],
    "flow_duration": lambda value: [_pair(item, "PERCENT:FLOW, such as 40:1.3") for item in _items(value)],
    "replacement": _replacements(repeats=False),
    "replace_every": _replacements(repeats=True),
    "vary": _variations,
}


def _read_all(given: Mapping[str, Any], place: Callable[[str], str]) -> dict[str, Any]:
    settings = {}
    for written, value in given.items():
        name = _key(written)
        try:
            if name not in _READERS:
                raise InputError(f"there is no such setting; {suggestion(name, _READERS)}")
            settings[name] = _READERS[name](value)
        except InputError as error:
            raise InputError(f"{place(written)}: {error}") from error
    return settings


def read_scenario(file: Path | None = None, options: Mapping[str, Any] | None = None) -> Scenario:
    """An option takes the place of the file's setting of the same name."""
    settings = _read_all(read_toml(file), lambda name: f"{file}, {name}") if file else {}
    settings |= _read_all(options or {}, lambda name: f"--{name.replace('_', '-')}")
    settings["replacement"] = [*settings.get("replacement", ()), *settings.pop("replace_every", ())]
    if "price_year" in settings:
        place = settings.get("country") or settings.get("currency")
        settings["price_year"] = values.read_year(settings["price_year"], place)
    return Scenario(**settings)
