"""Columns of numbers, measures and money. Bare numerals are read by Arrow, and the rest one by one."""

import dataclasses
import functools
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hydrocost.errors import InputError
from hydrocost.reading.amounts import (
    MoneyUnit,
    money_in_header,
    multiplier_in_header,
    read_money,
    split_per_power,
)
from hydrocost.reading.currencies import settle_currency
from hydrocost.reading.distinct import parse_distinct, to_arrow, to_text
from hydrocost.reading.hints import Hints, Kind
from hydrocost.reading.magnitudes import read_phrase
from hydrocost.reading.numerals import GRAMMARS, Convention, marks_shown
from hydrocost.reading.text import APPROXIMATELY, LONGEST_VALUE, UnreadableError, plain, value_text
from hydrocost.reading.units import FLOW, LENGTH, POWER, read_measure, unit_in_header

DIMENSIONS = {"power": POWER, "length": LENGTH, "flow": FLOW}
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
        short = _mask(pc.less_equal(pc.binary_length(cells), _LONGEST_NUMERAL))
        self.digits = _mask(pc.ascii_is_decimal(cells)) & short
        self.point, self.comma = self.digits.copy(), self.digits.copy()
        filled = _mask(cells.is_valid())
        rest = filled & short & ~self.digits
        self.floats = _machine_written(cells) if len(cells) > _SAMPLE else None
        if self.floats is not None:
            self.point = filled
        elif rest.any():
            others = cells.filter(rest)
            self.point[rest] = _mask(pc.match_substring_regex(others, f"^-?{GRAMMARS['.']}$"))
            self.comma[rest] = _mask(pc.match_substring_regex(others, f"^-?{GRAMMARS[',']}$"))
        self.worded = filled & ~self.point & ~self.comma

    def marks(self) -> Counter[str]:
        """How many values can only be read with each decimal mark."""
        marks = Counter(
            {".": int((self.point & ~self.comma).sum()), ",": int((self.comma & ~self.point).sum())}
        )
        for entry in self.cells.filter(self.worded).value_counts().to_pylist():
            text = plain(entry["values"][:LONGEST_VALUE])
            if "." in text or "," in text:
                # The point of "Rs.500" is no decimal point.
                for mark in marks_shown(text.replace("rs.", "").replace("रु.", "").replace("रू.", "")):
                    marks[mark] += entry["counts"]
        return marks

    def read(self, rows: np.ndarray, mark: str) -> np.ndarray:
        if self.floats is not None and mark == ".":
            return np.asarray(self.floats[rows])
        text = self.cells if rows.all() else self.cells.filter(rows)
        try:
            if mark == ".":
                return np.asarray(pc.cast(text, pa.float64()))
        except pa.ArrowInvalid:
            pass  # Some are grouped.
        for grouper in ",. '".replace(mark, ""):
            text = pc.replace_substring(text, grouper, "")
        return np.asarray(pc.cast(pc.replace_substring(text, ",", "."), pa.float64()))


def _machine_written(cells: pa.Array) -> np.ndarray | None:
    """A column cast as it is, if that works and its first rows prove the point a decimal one."""
    if not _Numerals(cells[:_SAMPLE]).marks()["."]:
        return None
    try:
        floats = pc.cast(cells, pa.float64())
    except pa.ArrowInvalid:
        return None
    return np.asarray(floats) if pc.all(pc.less(pc.abs(floats), 10.0**_LONGEST_NUMERAL)).as_py() else None


def _mask(flags: pa.Array) -> np.ndarray:
    return np.array(flags.fill_null(False).to_numpy(zero_copy_only=False))


def shown_decimal(columns: Iterable[pd.Series]) -> str | None:
    """The decimal mark of a table's numeric columns, if their first rows show one and only one."""
    marks = sum((_Numerals(to_arrow(cells.iloc[:_SAMPLE])).marks() for cells in columns), Counter[str]())
    return next(iter(marks)) if len(marks) == 1 else None


class _CellReader:
    """Reads one cell under the unit, currency and multiplier of its column."""

    def __init__(self, kind: Kind, hints: Hints, marks: Counter[str]) -> None:
        self.kind, self.hints = kind, hints
        self.unit: str | None = None
        self.money = MoneyUnit()
        self.fault: str | None = None
        multiplier = None if hints.multiplier is None else Decimal(str(hints.multiplier))
        try:
            if kind == "money":
                self.money = _column_money(hints)
                multiplier = multiplier or self.money.multiplier
            elif kind in DIMENSIONS:
                self.unit = _column_unit(kind, hints)
                multiplier = multiplier or multiplier_in_header(hints.header)
        except UnreadableError as error:
            self.fault = str(error)
        self.multiplier = multiplier or Decimal(1)
        if not marks.total() and hints.table_decimal:
            marks = Counter(hints.table_decimal)
        whole = kind == "money" and self.multiplier == 1
        self.convention = Convention(hints.decimal, marks["."], marks[","], hints.separator, None, whole)

    def __call__(
        self, cell: str, country: str | None, stated: str | None
    ) -> tuple[float, str | None, bool] | None:
        text = value_text(cell)
        if text is None:
            return None
        if self.fault:
            raise UnreadableError(self.fault)
        convention = _in_country(self.convention, country)
        if self.kind == "money":
            return self._money(text, convention, stated)
        if self.kind in DIMENSIONS:
            value = read_measure(text, DIMENSIONS[self.kind], convention, self.unit, self.multiplier)
        else:
            value, scaled = read_phrase(APPROXIMATELY.sub("", text), convention)
            value *= 1 if scaled else self.multiplier
        return float(value), None, False

    def _money(self, text: str, convention: Convention, stated: str | None) -> tuple[float, str | None, bool]:
        value, own = read_money(text, convention)
        country, default = convention.country, self.hints.currency
        preferred = stated or (default if self.hints.currency_wins else None)
        column = None
        if self.money.sign and (self._one_currency or not own.sign):
            column = settle_currency(self.money.sign, country, preferred, default)
        currency = (
            settle_currency(own.sign, country, stated or column or preferred, default) if own.sign else column
        )
        if stated and currency and stated != currency:
            raise UnreadableError(f"is in {currency}, but the row's currency is {stated}; keep one")
        if own.sign and column and currency != column and not own.multiplier and self.multiplier != 1:
            raise UnreadableError(
                f"is in {currency} under a header in {column}, whose multiplier may not apply"
            )
        per_kw = own.per_kw or self.money.per_kw
        return (
            float(value * (own.multiplier or self.multiplier) / (per_kw or 1)),
            currency,
            per_kw is not None,
        )

    @functools.cached_property
    def _one_currency(self) -> bool:
        try:
            return bool(self.money.sign and settle_currency(self.money.sign, None))
        except UnreadableError:
            return False


@functools.lru_cache(maxsize=1024)
def _in_country(convention: Convention, country: str | None) -> Convention:
    return dataclasses.replace(convention, country=country)


def _column_unit(kind: Kind, hints: Hints) -> str | None:
    dimension = DIMENSIONS[kind]
    if hints.unit is None:
        return unit_in_header(dimension, hints.header)
    if plain(hints.unit) not in dimension.factors:
        raise InputError(f"{hints.unit!r} is not a unit of {kind}; use {dimension.examples}")
    return plain(hints.unit)


def _column_money(hints: Hints) -> MoneyUnit:
    if hints.unit is None:
        return money_in_header(hints.header, hints.multiplier is None)
    per_kw, rest = split_per_power(plain(hints.unit))
    if rest.strip() != ("" if per_kw else "total"):
        raise InputError(f"{hints.unit!r} is not a unit of cost; use 'total', 'per kW' or 'per MW'")
    found = money_in_header(hints.header, hints.multiplier is None, with_per=False)
    return dataclasses.replace(found, per_kw=per_kw)


def _scaled(values: np.ndarray, factor: np.ndarray) -> np.ndarray:
    """The products to 15 digits, so that 1.1 MW is 1100 kW and not 1100.0000000000002."""
    products = values * factor
    if (factor == 1).all():
        return np.asarray(products)
    with np.errstate(divide="ignore"):
        scale = 10.0 ** np.clip(14 - np.floor(np.log10(np.abs(products))), 0, 22)
    return np.asarray(np.round(products * scale) / scale)


def _without_affixes(whole: _Numerals, one: pa.Scalar) -> tuple[_Numerals, pa.Array | pa.Scalar]:
    """Splits "Rs 75,000/-" into the numeral and "Rs 1/-", of which a long column has few kinds."""
    cells = whole.cells
    parts = pc.extract_regex(pc.if_else(whole.worded, cells, None), _AFFIXED)
    if parts.null_count == len(parts):
        return whole, one
    before, numeral, after = parts.flatten()
    ones = pc.binary_join_element_wise(before, one, after, pa.scalar("", pa.large_string()))
    return _Numerals(pc.coalesce(numeral, cells)), pc.coalesce(ones, one)


def parse_quantities(kind: Kind, column: pd.Series, hints: Hints) -> pd.DataFrame:
    cells = to_arrow(column)
    numerals, ones = _Numerals(cells), pa.scalar("1", pa.large_string())
    if numerals.worded.any():
        numerals, ones = _without_affixes(numerals, ones)
    reader = _CellReader(kind, hints, numerals.marks())
    known = reader.convention
    mark = known.declared or ("," if known.commas > known.points else ".")
    bare = numerals.comma if mark == "," else numerals.point
    one_sided = bool(known.points) != bool(known.commas) and not (known.commas and hints.separator == ",")
    if not (known.declared or one_sided):
        bare = bare & (numerals.digits | (numerals.point ^ numerals.comma))

    # A bare numeral stands for so many times "1", whatever its column's unit and its row's currency.
    stand_ins = pc.if_else(bare, ones, cells)
    by_row = kind == "money" or bool((~bare & _mask(cells.is_valid())).any())
    context = [
        to_arrow(given) if by_row and given is not None else None
        for given in (hints.countries, hints.currencies)
    ]
    results, errors, places = parse_distinct(reader, stand_ins, context)
    results = [result or (np.nan, None, False) for result in results]
    values = np.array([result[0] for result in results], dtype=float)[places]
    values[bare] = _scaled(numerals.read(bare, mark), values[bare])
    parsed = pd.DataFrame(
        {"value": values, "error": to_text(errors.take(places), column.index)}, index=column.index
    )
    if kind == "money":
        currencies = pa.array([result[1] for result in results], pa.large_string())
        parsed["currency"] = to_text(currencies.take(places), column.index)
        parsed["per_kw"] = np.array([result[2] for result in results], dtype=bool)[places]
    return parsed
