"""Reads a scenario from a TOML file and from options, which are the same settings as text."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from hydrocost.economics.options import ScenarioOptions
from hydrocost.economics.plant import Replacement
from hydrocost.economics.scenario import Scenario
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
from hydrocost.options import list_options, to_flag
from hydrocost.reading import values
from hydrocost.settings import read_toml, suggestion


def _as_text(read: Callable[[str], Any]) -> Reader:
    return lambda value: read(str(value))


def _replacement(value: Any, repeats: bool) -> Replacement:
    if not isinstance(value, dict):
        return Replacement(*read_pair(value, "YEAR:COST, such as 5:200"), repeats)
    if set(value) - {"component"} not in ({"year", "cost"}, {"every", "cost"}):
        raise InputError(f"{value!r} must have cost, either year or every, and at most a component besides")
    when = "every" if "every" in value else "year"
    return Replacement(
        read_number(value[when]), read_number(value["cost"]), when == "every", str(value.get("component", ""))
    )


def _replacements(repeats: bool) -> Reader:
    # A comma in one text belongs to its cost.
    return lambda value: [
        _replacement(item, repeats) for item in ([value] if isinstance(value, str) else split_items(value))
    ]


def _variations(value: Any) -> dict[str, list[float]]:
    if not isinstance(value, dict):
        lines = [value] if isinstance(value, str) else split_items(value)
        if not all(isinstance(line, str) and "=" in line for line in lines):
            raise InputError("write NAME=VALUE,VALUE, such as load-factor=0.3,0.5")
        value = dict(line.split("=", 1) for line in lines)
    return {
        normalise_key(name): [read_fraction(item) for item in split_items(listed)]
        for name, listed in value.items()
    }


def _check_year(text: str) -> str:
    """Keeps the text, since a fiscal year can be placed only once the country is read."""
    values.read_year(text)
    return text


_READERS_BY_FORM: dict[str | None, Reader] = {
    None: read_switch,
    **dict.fromkeys(("AMOUNT", "PRICE", "N", "HOURS", "DAYS", "T_PER_MWH"), read_number),
    **dict.fromkeys(("RATE", "SHARE"), read_fraction),
    "KWH": read_energy_kwh,
    "NAME": str,
    "COUNTRY": _as_text(values.read_country),
    "TYPE": _as_text(values.read_turbine),
    "CODE": _as_text(values.read_currency),
    "YEAR": _as_text(_check_year),
    "POWER": _as_text(values.read_power_kw),
    "LENGTH": _as_text(values.read_length_m),
    "FLOW": _as_text(values.read_flow_m3s),
    "Q,Q,...": lambda value: [read_number(item) for item in split_items(value)],
    "PERCENT:Q,...": lambda value: [
        read_pair(item, "PERCENT:FLOW, such as 40:1.3") for item in split_items(value)
    ],
    "YEAR:COST": _replacements(repeats=False),
    "YEARS:COST": _replacements(repeats=True),
    "NAME=V,V,...": _variations,
}
_READERS = {
    parameter.name: _READERS_BY_FORM[option.form] for parameter, option in list_options(ScenarioOptions)
}


def _read_all(given: Mapping[str, Any], place: Callable[[str], str]) -> dict[str, Any]:
    settings = {}
    for written, value in given.items():
        name = normalise_key(written)
        try:
            if name not in _READERS:
                raise InputError(f"there is no such setting; {suggestion(name, _READERS)}")
            settings[name] = _READERS[name](value)
        except InputError as error:
            raise InputError(f"{place(written)}: {error}") from error
    return settings


def read_scenario(file: Path | None = None, options: Mapping[str, Any] | None = None) -> Scenario:
    """An option takes the place of the file's setting of the same name, within `finance` too."""
    in_file, options = read_toml(file) if file else {}, dict(options or {})
    finance = {f"{file}, [finance]": in_file.pop("finance", None), "--finance": options.pop("finance", None)}
    presets = [in_file.pop("preset", None), options.pop("preset", None)]
    settings = _read_all(in_file, lambda name: f"{file}, {name}")
    settings |= _read_all(options, to_flag)
    settings["replacement"] = [*settings.get("replacement", ()), *settings.pop("replace_every", ())]
    # Imported late, so that a plain appraisal does not wait for them.
    if any(given is not None for given in (*finance.values(), *presets)):
        from hydrocost.economics.finance.reading import add_finance

        settings = add_finance(settings, finance, presets, file, _READERS)
    elif "country" in settings and not {"discount_rate", "years"} & settings.keys():
        from hydrocost.economics.finance.preset import find_preset_for

        if name := find_preset_for(settings["country"]):
            raise InputError(
                f"--discount-rate is missing, and so is --years. Give them, or add --preset {name} for that "
                "country's usual tariff, loan and taxes."
            )
    if "price_year" in settings:
        place = settings.get("country") or settings.get("currency")
        settings["price_year"] = values.read_year(settings["price_year"], place)
    return Scenario(**settings)
