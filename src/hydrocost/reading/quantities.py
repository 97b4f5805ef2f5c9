"""Columns of numbers, measures and money. Bare numerals are read by Arrow, and the rest one by one."""

import contextlib
import dataclasses
import functools
import re
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hydrocost.errors import InputError
from hydrocost.reading.amounts import read_money, split_per_power
from hydrocost.reading.currencies import settle_currency
from hydrocost.reading.distinct import (
    Factorized,
    factorize,
    parse_distinct,
    take_text,
    to_arrow,
    to_mask,
    to_text,
)
from hydrocost.reading.footnotes import strip_marks
from hydrocost.reading.hints import Hints, Kind
from hydrocost.reading.lexicon import find_languages
from hydrocost.reading.magnitudes import read_phrase
from hydrocost.reading.missing import value_text
from hydrocost.reading.money_headers import MoneyHeader, multiplier_in_header, read_money_header
from hydrocost.reading.multipliers import Locale
from hydrocost.reading.numerals import GRAMMARS, Convention, marks_shown
from hydrocost.reading.text import APPROXIMATELY, LONGEST_VALUE, UnreadableError, plain
from hydrocost.reading.units import ENERGY, FLOW, LENGTH, POWER, read_measure, unit_in_header
from hydrocost.reading.years import Calendar, parse_year

DIMENSIONS = {"power": POWER, "length": LENGTH, "flow": FLOW, "energy": ENERGY}
_LONGEST_NUMERAL = 40
_SAMPLE = 2000
_AFFIXED = (
    r"^(?P<before>(?:[A-Z]{3}|N?Rs\.?|US\$|[$€£₹])? ?)(?P<numeral>[0-9](?:[0-9.,]*[0-9])?)"
    r"(?P<after> ?(?:/-|[A-Z]{3}|€|[kM]W|m|ft|l/s|m3/s|million|lakh|crore)?)$"
)


class _Numerals:
    """A column's cells sorted by the decimal marks under which they are bare numerals."""

    def __init__(self, cells: pa.Array) -> None:
        self.cells = cells
        short = to_mask(pc.less_equal(pc.binary_length(cells), _LONGEST_NUMERAL))
        self.digits = to_mask(pc.ascii_is_decimal(cells)) & short
        self.point, self.comma = self.digits.copy(), self.digits.copy()
        filled = to_mask(cells.is_valid())
        rest = filled & short & ~self.digits
        others = cells.filter(rest)
        self.point[rest] = to_mask(pc.match_substring_regex(others, f"^-?{GRAMMARS['.']}$"))
        self.comma[rest] = to_mask(pc.match_substring_regex(others, f"^-?{GRAMMARS[',']}$"))
        self.worded = filled & ~self.point & ~self.comma

    def marks(self) -> Counter[str]:
        """How many values can only be read with each decimal mark."""
        marks = Counter(
            {".": int((self.point & ~self.comma).sum()), ",": int((self.comma & ~self.point).sum())}
        )
        for entry in self.cells.filter(self.worded).value_counts().to_pylist():
            text = plain(strip_marks(entry["values"][:LONGEST_VALUE]))
            if "." in text or "," in text:
                # The point of "Rs.500" is no decimal point.
                for mark in marks_shown(re.sub(r"(?<=[^0-9 (-])\.", " ", text)):
                    marks[mark] += entry["counts"]
        return marks

    def read(self, rows: np.ndarray, mark: str) -> np.ndarray:
        text = self.cells.filter(rows)
        try:
            if mark == ".":
                return np.asarray(pc.cast(text, pa.float64()))
        except pa.ArrowInvalid:
            pass  # Some are grouped.
        for grouper in ",. '".replace(mark, ""):
            text = pc.replace_substring(text, grouper, "")
        return np.asarray(pc.cast(pc.replace_substring(text, ",", "."), pa.float64()))


def shown_decimal(columns: Iterable[pd.Series]) -> str | None:
    """The decimal mark of a table's numeric columns, if their first rows show one and only one."""
    marks = sum((_Numerals(to_arrow(cells.iloc[:_SAMPLE])).marks() for cells in columns), Counter[str]())
    return next(iter(marks)) if len(marks) == 1 else None


class _Value(NamedTuple):
    number: float
    currency: str | None = None
    per_kw: bool = False
    price_year: int | None = None


class _CellReader:
    """Reads one cell under the unit, currency and multiplier of its column."""

    def __init__(self, kind: Kind, hints: Hints, marks: Counter[str]) -> None:
        self.kind, self.hints = kind, hints
        self.declared = None if hints.multiplier is None else Decimal(str(hints.multiplier))
        self.headers: dict[str | None, MoneyHeader] = {}
        # A wrong --unit is refused even where the column is empty.
        with contextlib.suppress(UnreadableError):
            _ = self._read_header(None) if kind == "money" else self._measure
        if not marks.total() and hints.table_decimal:
            marks = Counter(hints.table_decimal)
        self.convention = Convention(hints.decimal, marks["."], marks[","], hints.separator)

    def __call__(self, cell: str, country: str | None, stated: str | None) -> _Value | None:
        text = value_text(cell)
        if text is None:
            return None
        if self.kind == "money":
            return self._read_money(text, country, stated)
        convention = dataclasses.replace(self.convention, country=country)
        unit, multiplier = self._measure
        if self.kind in DIMENSIONS:
            return _Value(float(read_measure(text, DIMENSIONS[self.kind], convention, unit, multiplier)))
        value, scaled = read_phrase(APPROXIMATELY.sub("", text), convention)
        return _Value(float(value * (1 if scaled else multiplier)))

    @functools.cached_property
    def _measure(self) -> tuple[str | None, Decimal]:
        if self.kind not in DIMENSIONS:
            return None, self.declared or Decimal(1)
        unit = _column_unit(self.kind, self.hints)
        return unit, self.declared or multiplier_in_header(self.hints.header) or Decimal(1)

    def _read_header(self, country: str | None) -> MoneyHeader:
        if country not in self.headers:
            self.headers[country] = _column_money(
                self.hints, Locale(country=country, currency=self.hints.currency)
            )
        return self.headers[country]

    def _read_money(self, text: str, country: str | None, stated: str | None) -> _Value:
        header, default = self._read_header(country), self.hints.currency
        multiplier = self.declared or header.multiplier or Decimal(1)
        convention = dataclasses.replace(self.convention, country=country, whole=multiplier == 1)
        languages = find_languages(self.hints.header)
        locale = Locale(languages, country, header.sign or stated or default, self.hints.multiplier)
        value, own = read_money(text, convention, locale)
        preferred = stated or (default if self.hints.currency_wins else None)
        column = None
        # The header's sign may stay in doubt where the cell has its own.
        with contextlib.suppress(*([UnreadableError] if own.sign else [])):
            column = settle_currency(header.sign, country, preferred, default) if header.sign else None
        currency = settle_currency(own.sign, country, column or preferred, default) if own.sign else column
        if own.sign and column and currency != column and not own.multiplier and multiplier != 1:
            raise UnreadableError(
                f"is in {currency} under a header in {column}, whose multiplier may not apply"
            )
        per_kw = own.per_kw or header.per_kw
        year = parse_year(own.year, Calendar(country=country)) if own.year else None
        return _Value(
            float(value * (own.multiplier or multiplier) / (per_kw or 1)), currency, bool(per_kw), year
        )


def _column_unit(kind: Kind, hints: Hints) -> str | None:
    dimension = DIMENSIONS[kind]
    if hints.unit is None:
        return unit_in_header(dimension, hints.header)
    if plain(hints.unit) not in dimension.factors:
        raise InputError(f"{hints.unit!r} is not a unit of {kind}; use {dimension.examples}")
    return plain(hints.unit)


def _column_money(hints: Hints, locale: Locale) -> MoneyHeader:
    if hints.unit is None:
        return read_money_header(hints.header, locale, hints.multiplier is None)
    per_kw, rest = split_per_power(plain(hints.unit))
    if rest.strip() != ("" if per_kw else "total"):
        raise InputError(f"{hints.unit!r} is not a unit of cost; use 'total', 'per kW' or 'per MW'")
    found = read_money_header(hints.header, locale, hints.multiplier is None, with_per=False)
    return dataclasses.replace(found, per_kw=per_kw)


def _scaled(values: np.ndarray, factor: np.ndarray) -> np.ndarray:
    """The products to 15 digits, so that 1.1 MW is 1100 kW and not 1100.0000000000002."""
    if (factor == 1).all():
        return values
    products = values * factor
    with np.errstate(divide="ignore"):
        scale = 10.0 ** np.clip(14 - np.floor(np.log10(np.abs(products))), 0, 22)
    return np.asarray(np.round(products * scale) / scale)


def _without_affixes(whole: _Numerals) -> tuple[_Numerals, np.ndarray, pa.Array]:
    """Splits "Rs 75,000/-" into the numeral and "Rs 1/-", of which a long column has few kinds.

    Gives all the numerals, which rows were split, and what is left of each of those.
    """
    parts = pc.extract_regex(whole.cells.filter(whole.worded), _AFFIXED)
    split = whole.worded.copy()
    split[split] = to_mask(parts.is_valid())
    before, numeral, after = parts.drop_null().flatten()
    one, nothing = (pa.scalar(text, pa.large_string()) for text in ("1", ""))
    ones = pc.binary_join_element_wise(before, one, after, nothing)
    return _Numerals(pc.replace_with_mask(whole.cells, split, numeral)) if len(ones) else whole, split, ones


def _stand_ins(cells: pa.Array, bare: np.ndarray, split: np.ndarray, ones: pa.Array) -> Factorized:
    """Puts "1" in place of each bare numeral, and "Rs 1/-" in place of "Rs 75,000/-".

    The slow reader then has few distinct cells. It finds what one unit is worth in each, and the caller
    multiplies that by the numerals, which Arrow reads all at once.
    """
    places, labels = bare.astype(np.int32), [None, "1"]
    others = ~bare & to_mask(cells.is_valid())
    for rows, text in ((others, cells.filter(others)), (split & bare, ones.filter(bare[split]))):
        found = factorize(text)
        places[rows] = found.places + len(labels)
        labels += found.labels
    return Factorized(labels, places)


def parse_quantities(kind: Kind, column: pd.Series, hints: Hints) -> pd.DataFrame:
    cells = to_arrow(column)
    numerals, split, ones = _without_affixes(_Numerals(cells))
    reader = _CellReader(kind, hints, numerals.marks())
    known = reader.convention
    mark = known.declared or ("," if known.commas > known.points else ".")
    bare = numerals.comma if mark == "," else numerals.point
    one_sided = bool(known.points) != bool(known.commas) and not (known.commas and hints.separator == ",")
    if not (known.declared or one_sided):
        bare = bare & (numerals.digits | (numerals.point ^ numerals.comma))

    by_row = kind == "money" or bool((~bare & to_mask(cells.is_valid())).any())
    context = [
        factorize(given) if by_row and given is not None else None
        for given in (hints.countries, hints.currencies)
    ]
    results, errors, places = parse_distinct(reader, _stand_ins(cells, bare, split, ones), context)
    results = [result or _Value(np.nan) for result in results]
    values = np.array([result.number for result in results], dtype=float)[places]
    values[bare] = _scaled(numerals.read(bare, mark), values[bare])
    parsed: dict[str, Any] = {"value": values, "error": to_text(take_text(errors, places), column.index)}
    if kind == "money":
        parsed["currency"] = to_text(take_text([result.currency for result in results], places), column.index)
        parsed["per_kw"] = np.array([result.per_kw for result in results], dtype=bool)[places]
        if any(result.price_year for result in results):
            parsed["price_year"] = pd.array([result.price_year for result in results], "Int64").take(places)
    return pd.DataFrame(parsed, index=column.index, copy=False)
