"""Reads the [finance] table, and fills from a preset what the user left out."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from hydrocost.economics.arrays import check_yearly_rate
from hydrocost.economics.finance.preset import Origin, Preset, load_preset
from hydrocost.economics.finance.terms import KINDS, Step, Terms
from hydrocost.economics.value_reading import (
    Reader,
    normalise_key,
    read_energy_kwh,
    read_fraction,
    read_number,
    read_pair,
    read_switch,
    split_items,
)
from hydrocost.errors import InputError
from hydrocost.settings import suggestion

_SEASONS = ("wet_tariff", "dry_tariff", "dry_months", "dry_energy_share")
# A key that the user gives -> the other keys of a preset that it takes the place of.
_REPLACES = {
    "tariff": _SEASONS,
    "wet_tariff": ("tariff",),
    "dry_tariff": ("tariff",),
    "annual_om": ("om_share",),
    "om_share": ("annual_om",),
    "discount_rate": ("nominal_discount_rate",),
    "nominal_discount_rate": ("discount_rate",),
    "monthly_flows": ("dry_energy_share",),
    "dry_energy": ("dry_energy_share",),
    "spending_profile": ("construction_years",),
    "construction_years": ("spending_profile",),
    "depreciation_years": ("depreciation_rate",),
    "depreciation_rate": ("depreciation_years",),
}
_IN_MONEY = ("tariff", "wet_tariff", "dry_tariff", "capacity_royalty", "annual_om", "grant")


def _read_whole(value: Any) -> int:
    if not (number := read_number(value)).is_integer():
        raise InputError(f"{value!r} is not a whole number")
    return int(number)


def _read_steps(value: Any, read: Reader) -> tuple[Step, ...]:
    """Takes one value for all years, a table by year, or text such as 1:100,16:1000."""
    if not isinstance(value, dict | list) and ":" not in str(value):
        return ((1, read(value)),)
    pairs = value.items() if isinstance(value, dict) else split_items(value)
    steps = [read_pair(pair, "YEAR:VALUE, such as 16:1000", read) for pair in pairs]
    return tuple(sorted((_read_whole(year), amount) for year, amount in steps))


_READERS: dict[str, Reader] = {
    "rate": read_fraction,
    "share": read_fraction,
    "amount": read_number,
    "ratio": read_number,
    "energy": read_energy_kwh,
    "count": _read_whole,
    "integer": _read_whole,
    "switch": lambda value: read_switch({"true": True, "false": False}.get(str(value).lower(), value)),
    "choice": lambda value: normalise_key(str(value).lower()).replace(" ", "_"),
    "shares": lambda value: tuple(map(read_fraction, split_items(value))),
    "months": lambda value: tuple(map(_read_whole, split_items(value))),
    "amount_steps": lambda value: _read_steps(value, read_number),
    "share_steps": lambda value: _read_steps(value, read_fraction),
}


def _to_table(given: Any, place: str) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        lines = given if isinstance(given, list) else [given]
        if not all(isinstance(line, str) and "=" in line for line in lines):
            raise InputError(f"{place}: give a table, or KEY=VALUE such as debt_share=70%")
        given = dict(line.split("=", 1) for line in lines)
    return {normalise_key(key): value for key, value in given.items() if value is not None}


def _read_value(key: str, value: Any, place: str, readers: Mapping[str, Reader]) -> Any:
    try:
        if key not in readers:
            raise InputError(f"there is no such setting; {suggestion(key, readers)}")
        return readers[key](value)
    except InputError as error:
        raise InputError(f"{place} {key}: {error}") from error


def _take_from_preset(
    preset: Preset, given: Mapping[str, Any], readers: Mapping[str, Reader]
) -> dict[str, Any]:
    replaced = {*given, *(other for key in given for other in _REPLACES.get(key, ()))}
    taken = {
        key: _read_value(key, value, f"The preset {preset.name},", readers)
        for key, value in preset.values.items()
        if key not in replaced
    }
    currency = given.get("currency", preset.currency)
    if currency != preset.currency and (amounts := [key for key in _IN_MONEY if key in taken]):
        raise InputError(
            f"The preset {preset.name} has {', '.join(amounts)} in {preset.currency}, but currency is "
            f"{currency}. Leave currency out, or give those in {currency}."
        )
    return taken | {"currency": currency}


def _derive_missing(values: dict[str, Any]) -> dict[str, Origin]:
    """Adds to `values` those that follow from others, and gives their origins."""
    origins = {}
    if "spending_profile" in values and "construction_years" not in values:
        values["construction_years"] = len(values["spending_profile"])
        origins["construction_years"] = Origin("derived", "from spending_profile")
    for key in values.keys() & {"general_inflation", "discount_rate", "nominal_discount_rate"}:
        check_yearly_rate(key, values[key])
    inflation = values.get("general_inflation", 0.0)
    if "discount_rate" not in values and "nominal_discount_rate" in values:
        values["discount_rate"] = (values["nominal_discount_rate"] - inflation) / (1 + inflation)
    elif "discount_rate" in values and "nominal_discount_rate" not in values:
        real = values["discount_rate"]
        values["nominal_discount_rate"] = real + inflation + real * inflation
        origins["nominal_discount_rate"] = Origin("derived", f"from a real {100 * real:g}% and inflation")
    return origins


def add_finance(
    settings: Mapping[str, Any],
    tables: Mapping[str, Any],
    presets: Sequence[Any],
    file: Path | None,
    scenario_readers: Mapping[str, Reader],
) -> dict[str, Any]:
    """Gives a scenario's settings, with its `finance` and what a preset adds.

    `tables` has the file's table and then the options', by the place that a message names. `presets` has
    the preset that each of those two names outside its table.
    """
    readers = {key: _READERS[kind] for key, kind in KINDS.items()}
    values, preset = dict(settings), None
    folders = [file.parent if file else Path(), Path()]
    for (place, given), outer_name, folder in zip(tables.items(), presets, folders, strict=True):
        table = {} if given is None else _to_table(given, place)
        inner_name = table.pop("preset", None)
        if (name := inner_name if outer_name is None else outer_name) is not None:
            preset = load_preset(name, folder)
        for key, value in table.items():
            if key in scenario_readers:
                raise InputError(f"{place} {key}: it belongs above [finance], or in its own option")
            values[key] = _read_value(key, value, place, readers)

    origins = dict.fromkeys(values, Origin("given"))
    if preset:
        values |= _take_from_preset(preset, values, {**scenario_readers, **readers})
        origins = {key: origin for key, origin in preset.origins.items() if key in values} | origins
    origins |= _derive_missing(values)
    terms = {key: values.pop(key) for key in KINDS if key in values}
    return values | {"finance": Terms(**terms, origins=origins, preset=preset)}
