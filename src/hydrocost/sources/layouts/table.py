"""The ordinary layout: one row of the file is one row of the relation, through a column map."""

from typing import cast

import numpy as np
import pandas as pd

from hydrocost.errors import InputError
from hydrocost.reading.columns import Hints, Kind, parse_column
from hydrocost.reading.formulas import read_formula
from hydrocost.schemas.registry import FIELDS, INPUTS
from hydrocost.settings import suggestion
from hydrocost.sources.cells import Cells, read_cells, require_headers
from hydrocost.sources.descriptor import REFERENCE, STEERING_COLUMNS, ColumnSpec, Scalar, TableSpec
from hydrocost.sources.extract import Extract, lines, source_refs, stacked
from hydrocost.sources.folders import Source

_USUAL: dict[str, dict[str, Scalar]] = {
    "observations": {"scope": "unknown"},
    "equations": {"multiplier": 1, "capacity_unit": "kW", "head_unit": "m", "flow_unit": "m3/s"},
}
_KEPT_AS_PRINTED = {
    "amount": "amount_as_printed",
    "capacity_kw": "capacity_as_printed",
    "price_year": "price_year_as_printed",
}
_UNITS_OF_KIND = {"power": "kW", "length": "m", "flow": "m3/s"}


def read(source: Source, spec: TableSpec) -> list[Extract]:
    cells = read_cells(source, spec)
    columns = spec.columns or _columns_named_as_declared(cells.text, spec)
    require_headers(cells.text, [item.header for item in columns.values()], spec.file)
    require_headers(cells.text, [rule.header for rule in spec.flags], spec.file)
    names = INPUTS[spec.relation].names
    shared = {name: value for name, value in source.descriptor.defaults.items() if name in names}
    defaults = _USUAL.get(spec.relation, {}) | shared | spec.defaults

    rows, faults = _parsed(cells, columns, defaults, spec)
    printed = pd.DataFrame({name: cells.printed[item.header] for name, item in columns.items()}, copy=False)
    for name, copy in _KEPT_AS_PRINTED.items():
        if name in printed and copy in names and copy not in rows:
            rows[copy] = printed[name]
    rows["source_ref"] = source_refs(spec, rows.index, rows.pop(REFERENCE) if REFERENCE in rows else None)
    _check_totals(rows, spec)
    flags = _declared_flags(cells.text, spec)
    return [Extract(spec.relation, rows, printed, faults, flags, cells.ledgers, spec.incomplete)]


def _columns_named_as_declared(text: pd.DataFrame, spec: TableSpec) -> dict[str, ColumnSpec]:
    known = [*INPUTS[spec.relation].names, *STEERING_COLUMNS]
    headers = [
        header for header in text.columns if header not in {rule.header for rule in spec.flags} - {*known}
    ]
    for header in headers:
        if header not in known:
            raise InputError(
                f"{spec.file}: {spec.relation} has no column {header!r}; {suggestion(header, known)}"
            )
    return {header: ColumnSpec(header=header, unit=_UNITS_OF_KIND.get(_kind(header))) for header in headers}


def _kind(name: str) -> str:
    return FIELDS[name].kind if name in FIELDS else "text"


def _parse(name: str, text: pd.Series, hints: Hints) -> pd.DataFrame:
    if _kind(name) != "formula":
        return parse_column(cast(Kind, _kind(name)), text, hints)
    return pd.DataFrame({"value": text, "error": text.map(_formula_fault, na_action="ignore")})


def _formula_fault(formula: str) -> str | None:
    try:
        read_formula(formula)
    except InputError as error:
        return str(error)
    return None


def _mapped(text: pd.Series, column: ColumnSpec) -> pd.Series:
    if column.fill_down:
        text = text.ffill()
    if not column.map and column.otherwise is None:
        return text
    others = text if column.otherwise is None else column.otherwise
    mapped = text.map(column.map).astype("str").fillna(others)
    return mapped.mask(mapped == "")


def _default(name: str, value: Scalar, spec: TableSpec) -> Scalar:
    text = pd.Series([str(value)], dtype="str")
    parsed = _parse(name, text, Hints(decimal=".", unit=_UNITS_OF_KIND.get(_kind(name)))).iloc[0]
    if pd.notna(parsed["error"]):
        raise InputError(f"{spec.file}: the default {name} = {value!r} is refused: {parsed['error']}")
    return cast(Scalar, parsed["value"])


def _parsed(
    cells: Cells, columns: dict[str, ColumnSpec], defaults: dict[str, Scalar], spec: TableSpec
) -> tuple[pd.DataFrame, pd.DataFrame]:
    rows = pd.DataFrame(index=cells.text.index)
    faults: list[pd.DataFrame] = []

    def read_column(name: str) -> None:
        column = columns[name]
        hints = Hints(
            header=column.header,
            unit=column.unit,
            multiplier=column.multiplier,
            decimal=column.decimal,
            separator=cells.separator,
            countries=rows.get("country"),
        )
        parsed = _parse(name, _mapped(cells.text[column.header], column), hints)
        rows[name] = parsed["value"]
        faults.append(lines(parsed["error"].notna(), column_name=name, reason=parsed["error"]))
        if _kind(name) == "money":
            faults.extend(_settle_money(rows, name, parsed, spec.relation))

    def fill(name: str) -> None:
        default = _default(name, defaults[name], spec)
        rows[name] = rows[name].fillna(default) if name in rows else default

    # The country settles how other cells are read. An amount needs the capacity, and may itself name
    # the currency, so the default currency comes last.
    for name in sorted({**columns, **defaults}, key=lambda name: (name != "country", _kind(name) == "money")):
        if name in columns:
            read_column(name)
        if name in defaults and _kind(name) != "currency":
            fill(name)
    for name in defaults:
        if _kind(name) == "currency":
            fill(name)
    return rows, stacked(faults)


def _settle_money(rows: pd.DataFrame, name: str, parsed: pd.DataFrame, relation: str) -> list[pd.DataFrame]:
    """Takes the currency that an amount names, and turns a cost per kW into a total. Returns the faults."""
    faults = []
    currency = "second_currency" if name == "second_amount" else "currency"
    named = parsed["currency"]
    if currency in rows:
        clash = named.notna() & rows[currency].notna() & (named != rows[currency])
        faults.append(
            lines(clash, column_name=name, reason="is in " + named + ", but the row is in " + rows[currency])
        )
        rows[currency] = rows[currency].fillna(named)
    else:
        rows[currency] = named
    per_kw = parsed["per_kw"].fillna(False).astype(bool)
    if relation == "observations" and per_kw.any():
        if name == "amount":
            rows["amount_per_kw"] = rows[name].where(per_kw)
        rows[name] = rows[name].mask(per_kw, rows[name] * rows.get("capacity_kw", np.nan))
    elif relation == "cost_components":
        faults.append(lines(per_kw, column_name=name, reason="is per kW, but a component must be a total"))
    return faults


def _check_totals(rows: pd.DataFrame, spec: TableSpec) -> None:
    for name, printed in spec.totals.items():
        total = rows[name].sum() if name in rows and pd.api.types.is_numeric_dtype(rows[name]) else 0
        if not np.isclose(total, printed, rtol=1e-9):
            raise InputError(
                f"{spec.file}: {name} adds up to {total:,.10g}, but its printed total is {printed:,.10g}"
            )


def _declared_flags(text: pd.DataFrame, spec: TableSpec) -> pd.DataFrame:
    flags = []
    for rule in spec.flags:
        cells = text[rule.header]
        matching = cells.isin([cell for cell in cells.dropna().unique() if rule.matches.search(cell)])
        reason = rule.reason or cells
        flags.append(
            lines(matching, column_name=rule.column, reason=reason, blocks_training=rule.blocks_training)
        )
    return stacked(flags)
