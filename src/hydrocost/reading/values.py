"""Single values typed on the command line. For quick commands: it loads neither pandas nor Arrow."""

import re
from collections.abc import Callable
from typing import TypeVar

from hydrocost.errors import InputError
from hydrocost.reading.amounts import read_money
from hydrocost.reading.countries import parse_country
from hydrocost.reading.currencies import parse_currency
from hydrocost.reading.missing import value_text
from hydrocost.reading.numerals import Convention
from hydrocost.reading.terms import parse_basis, parse_scope, parse_turbine
from hydrocost.reading.text import UnreadableError, plain
from hydrocost.reading.units import FLOW, LENGTH, POWER, Dimension, read_measure
from hydrocost.reading.years import FIRST_UNMARKED_BS, Calendar, parse_year

Value = TypeVar("Value")
# The commands speak English, so 1,250 is a thousand and more.
_TYPED = Convention(separator=",")
# Unlike a table of past costs, a command may well ask about 2040 or 2050.
_LAST_PLANNING_YEAR = 2060


def _read(what: str, text: str, parse: Callable[[str], Value], words_for_none: bool = True) -> Value:
    try:
        cleaned = value_text(text) if words_for_none else plain(text)
        if not cleaned:
            raise UnreadableError("holds no value")
        return parse(cleaned)
    except UnreadableError as error:
        raise InputError(f"{what} {text[:60]!r} {error}") from None


def _measure(what: str, text: str, dimension: Dimension, default_unit: str | None) -> float:
    def parse(cleaned: str) -> float:
        unit = plain(default_unit) if default_unit else None
        if unit is None and re.fullmatch("[-+0-9., ]+", cleaned):
            raise UnreadableError(f"has no unit; write {dimension.examples} after the number")
        return float(read_measure(cleaned, dimension, _TYPED, unit))

    return _read(what, text, parse)


def read_amount(text: str) -> float:
    """A sum such as "1,82,50,000" or "2.5 crore". Its currency is given apart, so a sign is refused."""

    def parse(cleaned: str) -> float:
        value, unit = read_money(cleaned, _TYPED)
        if unit.sign or unit.per_kw or unit.year:
            raise UnreadableError("should be the sum alone, with no currency or unit")
        return float(value)

    return _read("The amount", text, parse)


def read_power_kw(text: str, default_unit: str | None = None) -> float:
    return _measure("The capacity", text, POWER, default_unit)


def read_length_m(text: str) -> float:
    return _measure("The length", text, LENGTH, "m")


def read_flow_m3s(text: str) -> float:
    return _measure("The flow", text, FLOW, "m3/s")


def read_year(text: str, place: str | None = None) -> int:
    """Reads a year or a date. `place` is the country or currency whose fiscal year 2018-19 would be."""

    def parse(cleaned: str) -> int:
        if cleaned.isdecimal() and FIRST_UNMARKED_BS <= int(cleaned[:5]) <= _LAST_PLANNING_YEAR:
            raise UnreadableError(f"is far in the future; if it is Bikram Sambat, write '{cleaned} BS'")
        return parse_year(cleaned, Calendar(fiscal_place=place))

    return _read("The year", text, parse)


def read_country(text: str) -> str:
    return _read("The country", text, parse_country, words_for_none=False)


def read_currency(text: str, country: str | None = None) -> str:
    return _read("The currency", text, lambda cleaned: parse_currency(cleaned, country))


def read_turbine(text: str) -> str:
    return _read("The turbine", text, parse_turbine)


def read_scope(text: str) -> str:
    return _read("The scope", text, parse_scope, words_for_none=False)


def read_basis(text: str) -> str:
    return _read("The basis", text, parse_basis)
