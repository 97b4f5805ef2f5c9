"""Parse a column of text cells into values of one kind, with a reason for each cell that is refused."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hydrocost.reading.countries import parse_country
from hydrocost.reading.currencies import parse_currency
from hydrocost.reading.distinct import factorize, parse_distinct, take_text, to_arrow, to_text
from hydrocost.reading.footnotes import RAISED_MARK
from hydrocost.reading.hints import Hints, Kind
from hydrocost.reading.missing import value_text
from hydrocost.reading.quantities import parse_quantities, shown_decimal
from hydrocost.reading.terms import parse_basis, parse_boolean, parse_scope, parse_turbine
from hydrocost.reading.text import plain
from hydrocost.reading.units import header_text
from hydrocost.reading.years import Calendar, calendar_in, parse_year, shows_fiscal

__all__ = ["NUMERIC_KINDS", "Hints", "Kind", "parse_column", "shown_decimal"]

NUMERIC_KINDS = ("number", "integer", "power", "length", "flow", "energy", "money")
_NO_HINTS = Hints()
_NO_TEXT = ("", "-", "--", "–", "—", "n/a", "N/A", "N/a")
# These look like words for "no value", and are values of their kind.
_VALUES = {("country", "na"), ("country", "nc"), ("scope", "unknown")}
_LARGEST_INTEGER = 2**53


def parse_column(kind: Kind, cells: pd.Series, hints: Hints = _NO_HINTS) -> pd.DataFrame:
    """`value` and `error` for each cell, and for money `currency`, `per_kw` and any `price_year` too.

    Power is in kW, length in m, flow in m3/s and energy in kWh. An error reads on from the cell:
    "'x' is not a number".
    """
    if kind == "text":
        text = to_text(_tidy_text(to_arrow(cells)), cells.index)
        return pd.DataFrame(
            {"value": text, "error": to_text(pa.nulls(len(cells), pa.large_string()), cells.index)}
        )
    if kind not in NUMERIC_KINDS:
        return _parse_terms(kind, cells, hints)
    parsed = parse_quantities(kind, cells, hints)
    if kind == "integer":
        broken = (parsed["value"] % 1 > 0) | (parsed["value"].abs() > _LARGEST_INTEGER)
        parsed["error"] = parsed["error"].mask(broken, "is not a whole number")
        parsed["value"] = parsed["value"].mask(broken).astype("Int64")
    return parsed


def _tidy_text(text: pa.Array) -> pa.Array:
    """Give one spelling for a name, whichever program stored its accents, spaces and footnote marks."""
    unusual = pc.invert(pc.ascii_is_printable(text)).fill_null(False)
    if unusual.true_count:
        tidy = pc.replace_substring_regex(pc.utf8_normalize(text.filter(unusual), "NFC"), r"\p{Zs}", " ")
        tidy = pc.replace_substring_regex(tidy, rf" ?{RAISED_MARK}$", "")
        tidy = pc.replace_substring_regex(tidy, r" *[\t\n\r\x00]\s*", " ")
        text = pc.replace_with_mask(text, unusual, tidy)
    return pc.if_else(pc.is_in(text, pa.array(_NO_TEXT, text.type)), None, text)


def _parse_terms(kind: Kind, column: pd.Series, hints: Hints) -> pd.DataFrame:
    cells = factorize(column)
    parse = _year_parser(cells.labels, hints) if kind == "year" else _term_parser(kind, hints)

    def parse_cell(cell: str, country: str | None) -> Any:
        text = plain(cell) if (kind, plain(cell)) in _VALUES else value_text(cell)
        return None if text is None else parse(text, country)

    by_country = kind in ("year", "currency")
    countries = factorize(hints.countries) if by_country and hints.countries is not None else None
    results, errors, places = parse_distinct(parse_cell, cells, [countries])
    if dtype := {"year": "Int64", "boolean": "boolean"}.get(kind):
        values = pd.Series(pd.Series(results, dtype=dtype).array.take(places), column.index, copy=False)
    else:
        values = to_text(take_text(results, places), column.index)
    return pd.DataFrame(
        {"value": values, "error": to_text(take_text(errors, places), column.index)}, copy=False
    )


def _term_parser(kind: Kind, hints: Hints) -> Callable[[str, str | None], Any]:
    if kind == "currency":
        return lambda text, country: parse_currency(text, country, hints.currency)
    parsers: dict[str, Callable[[str], Any]] = {
        "boolean": parse_boolean,
        "country": parse_country,
        "turbine": parse_turbine,
        "scope": parse_scope,
        "basis": parse_basis,
    }
    return lambda text, _: parsers[kind](text)


def _year_parser(cells: list[str | None], hints: Hints) -> Callable[[str, str | None], int]:
    header = calendar_in(header_text(hints.header))
    shown = {shows_fiscal(plain(cell)) for cell in cells if cell is not None} - {None}
    fiscal = shown.pop() if len(shown) == 1 and not header.fiscal else header.fiscal
    return lambda text, country: parse_year(text, Calendar(header.era, fiscal, country, hints.currency))
