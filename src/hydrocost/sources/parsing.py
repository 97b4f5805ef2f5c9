"""Turns text cells into a relation's columns, through a column map and defaults."""

from dataclasses import replace
from typing import cast

import numpy as np
import pandas as pd

from hydrocost.errors import InputError
from hydrocost.parallel import parallel_map
from hydrocost.reading.capacities import find_capacities
from hydrocost.reading.columns import NUMERIC_KINDS, Hints, Kind, parse_column, shown_decimal
from hydrocost.reading.formulas import read_formula
from hydrocost.reading.money_headers import scan_money_header
from hydrocost.reading.multipliers import Locale
from hydrocost.reading.units import ENERGY, POWER, header_text
from hydrocost.schemas.registry import FIELDS, INPUTS
from hydrocost.sources.cells import Cells, require_headers
from hydrocost.sources.descriptor import ColumnSpec, Scalar, TableSpec
from hydrocost.sources.extract import Extract, concat_frames, lines
from hydrocost.sources.folders import Source

_USUAL: dict[str, dict[str, Scalar]] = {
    "observations": {"scope": "unknown"},
    "equations": {"multiplier": 1, "capacity_unit": "kW", "head_unit": "m", "flow_unit": "m3/s"},
}
KEPT_AS_PRINTED = {
    "amount": "amount_as_printed",
    "capacity_kw": "capacity_as_printed",
    "price_year": "price_year_as_printed",
}
_FOUND_CAPACITY = "capacity found in the text"
_IN_ROWS_CURRENCY = ("amount", "revenue", "om")
_UNITS_OF_KIND = {"power": "kW", "length": "m", "flow": "m3/s", "energy": "kWh"}


def defaults_of(source: Source, spec: TableSpec) -> dict[str, Scalar]:
    names = INPUTS[spec.relation].names
    shared = {name: value for name, value in source.descriptor.defaults.items() if name in names}
    return _USUAL.get(spec.relation, {}) | shared | spec.defaults


def parse_cells(
    cells: Cells, columns: dict[str, ColumnSpec], defaults: dict[str, Scalar], spec: TableSpec
) -> Extract:
    """Parse the mapped columns and fill in the defaults. The rows still lack their source_ref."""
    require_headers(cells.text, [header for item in columns.values() for header in item.headers], spec.file)
    if "capacity_kw" in columns and columns["capacity_kw"].in_text:
        cells, columns = _give_capacities_a_column(cells, columns)
    rows, faults = _parse_columns(cells, columns, defaults, spec)
    printed = pd.DataFrame({name: cells.printed[item.header] for name, item in columns.items()}, copy=False)
    faults = concat_frames([*_refuse_merged(cells, columns), faults]) if cells.merged else faults
    for name, copy in KEPT_AS_PRINTED.items():
        if name in printed and copy in INPUTS[spec.relation].names and copy not in rows:
            rows[copy] = printed[name]
    return Extract(spec.relation, rows, printed, faults, ledgers=cells.ledgers)


def _give_capacities_a_column(
    cells: Cells, columns: dict[str, ColumnSpec]
) -> tuple[Cells, dict[str, ColumnSpec]]:
    """Copy the capacities out of their texts, so that they are read as if the file had a column of them."""
    column = columns["capacity_kw"]
    found = find_capacities(*(cells.text[header] for header in column.headers))
    cells = replace(
        cells,
        text=cells.text.assign(**{_FOUND_CAPACITY: found}),
        printed=cells.printed.assign(**{_FOUND_CAPACITY: found}),
        merged=cells.merged and cells.merged | {_FOUND_CAPACITY: cells.merged.get(column.header, [])},
    )
    own = column.model_copy(update={"header": _FOUND_CAPACITY})
    return cells, columns | {"capacity_kw": own}


def _refuse_merged(cells: Cells, columns: dict[str, ColumnSpec]) -> list[pd.DataFrame]:
    """A cost or a capacity merged over several rows is none of theirs, unless they are one plant."""
    spans = {name: cells.merged.get(column.header, []) for name, column in columns.items()}
    faults = []
    for name in ("amount", "capacity_kw"):
        for rows in spans.get(name, []) if name in columns and not columns[name].fill_down else ():
            is_one_plant = all(
                rows in spans.get(other, []) for other in ("project_name", "amount", "capacity_kw")
            )
            index = cells.text.index.intersection(pd.Index(rows[is_one_plant:]))
            reason = f"is merged over rows {rows[0]} to {rows[-1]}; give each plant its own, on one row"
            faults.append(pd.DataFrame({"column_name": name, "reason": reason}, index=index))
    return faults


def _is_scaled(name: str, column: ColumnSpec) -> bool:
    """Tell whether a column is declared or headed as counted in thousands, millions or MW."""
    if column.multiplier is not None:
        return column.multiplier != 1
    if dimension := {"power": POWER, "energy": ENERGY}.get(kind_of(name)):
        units = dimension.pattern.findall(header_text(column.unit or column.header))
        return any(dimension.factors.get(unit, 1) > 1 for unit in units) or "000" in column.header
    # Whether "mil" is a thousand or a million, it is a multiplier.
    return bool(scan_money_header(column.header, Locale(frozenset({"pt"}), multiplier=1e6)).multiplier)


def _read_as_shown(cells: Cells, name: str, column: ColumnSpec) -> pd.DataFrame:
    """A number format may show a sum in millions. Where nothing says "million", the stored sum is meant."""
    unscaled = cells.unscaled.get(column.header)
    if unscaled is None or column.unit_from or _is_scaled(name, column):
        return cells.text
    return cells.text.assign(
        **{column.header: unscaled.reindex(cells.text.index).fillna(cells.text[column.header])}
    )


def stored_unit(name: str) -> str | None:
    return _UNITS_OF_KIND.get(kind_of(name))


def kind_of(name: str, relation: str = "observations") -> str:
    usual = FIELDS[name].kind if name in FIELDS else "text"
    return str(INPUTS[relation].overrides.get(name, {}).get("kind", usual))


def _parse(kind: str, text: pd.Series, hints: Hints) -> pd.DataFrame:
    if kind != "formula":
        return parse_column(cast(Kind, kind), text, hints)
    return pd.DataFrame({"value": text, "error": text.map(_formula_fault, na_action="ignore")})


def _parse_rates(text: pd.Series, hints: Hints) -> pd.DataFrame:
    """Read rates as fractions. With no multiplier, a % in the cell or the header shows a percentage."""
    parsed = parse_column("number", text.str.removesuffix("%").str.strip(), hints)
    is_percentage = (text.str.endswith("%") | ("%" in hints.header)) & (hints.multiplier is None)
    return parsed.assign(value=parsed["value"].mask(is_percentage, parsed["value"] / 100))


def _formula_fault(formula: str) -> str | None:
    try:
        read_formula(formula)
    except InputError as error:
        return str(error)
    return None


def _map_cells(table: pd.DataFrame, column: ColumnSpec) -> pd.Series:
    text = table[column.header]
    if column.unit_from:
        # A cell's own unit of power or length wins over the other column's.
        has_unit = text.str.contains(r"(?i)[0-9] ?(?:[kmg]w|ft|l/s|m3/s)$")
        text = text.mask(
            text.str.contains(r"\p{Nd}") & ~has_unit, text + (" " + table[column.unit_from]).fillna("")
        )
    if column.fill_down:
        text = text.ffill()
    if not column.map and column.otherwise is None:
        return text
    others = text if column.otherwise is None else column.otherwise
    mapped = text.map(column.map).astype("str").fillna(others)
    return mapped.mask(mapped == "")


def _parse_default(name: str, value: Scalar, spec: TableSpec) -> Scalar:
    text = pd.Series([str(value)], dtype="str")
    parsed = _parse(kind_of(name, spec.relation), text, Hints(decimal=".", unit=stored_unit(name))).iloc[0]
    if pd.notna(parsed["error"]):
        raise InputError(f"{spec.file}: the default {name} = {value!r} is refused: {parsed['error']}")
    return cast(Scalar, parsed["value"])


def _parse_columns(
    cells: Cells, columns: dict[str, ColumnSpec], defaults: dict[str, Scalar], spec: TableSpec
) -> tuple[pd.DataFrame, pd.DataFrame]:
    rows = pd.DataFrame(index=cells.text.index)
    faults: list[pd.DataFrame] = []
    numeric = [item.header for name, item in columns.items() if kind_of(name) in NUMERIC_KINDS]
    table_decimal = shown_decimal(cells.text[header] for header in numeric)
    currency = _parse_default("currency", defaults["currency"], spec) if "currency" in defaults else None

    def parse(name: str) -> pd.DataFrame:
        column = columns[name]
        hints = Hints(
            header=column.header,
            unit=column.unit,
            multiplier=column.multiplier,
            decimal=column.decimal,
            separator=cells.separator,
            countries=rows.get("country"),
            currencies=rows["currency"] if name in _IN_ROWS_CURRENCY and "currency" in columns else None,
            currency=str(currency) if currency else None,
            currency_wins="country" not in columns,
            table_decimal=table_decimal,
        )
        text = _map_cells(_read_as_shown(cells, name, column), column)
        if name == "interest_rate":
            return _parse_rates(text, hints)
        return _parse(kind_of(name, spec.relation), text, hints)

    def keep(name: str, parsed: pd.DataFrame) -> None:
        rows[name] = parsed["value"]
        if (unread := parsed["error"].notna()).any():
            faults.append(lines(unread, column_name=name, reason=parsed["error"]))
        if kind_of(name) == "money":
            faults.extend(_settle_money(rows, name, parsed, spec.relation))

    def fill(name: str) -> None:
        default: Scalar | pd.Series = _parse_default(name, defaults[name], spec)
        if kind_of(name, spec.relation) == "year" and not str(defaults[name]).isdecimal():
            # A fiscal year depends on each row's country.
            hints = Hints(countries=rows.get("country"), currency=str(currency) if currency else None)
            text = pd.Series(str(defaults[name]), index=rows.index, dtype="str")
            default = _parse("year", text, hints)["value"].fillna(default)
        if (
            name == "price_year"
            and name in rows
            and spec.relation == "observations"
            and "price_year_basis" not in {*columns, *defaults}
        ):
            rows["price_year_basis"] = rows[name].isna().map({True: "assumed", False: "stated"})
        rows[name] = rows[name].fillna(default) if name in rows else default

    # The country settles how other cells are read. An amount needs the capacity, and may itself name
    # the currency, so the default currency comes last.
    given = [*{**columns, **defaults}]
    money = [name for name in given if kind_of(name) == "money"]
    others = [name for name in given if name not in (*money, "country")]
    for names in (["country"], others, *([name] for name in money)):
        mapped = [name for name in names if name in columns]
        parsed = dict(zip(mapped, parallel_map(parse, mapped), strict=True))
        for name in names:
            if name in parsed:
                keep(name, parsed[name])
            if name in defaults and kind_of(name) != "currency":
                fill(name)
    for name in defaults:
        if kind_of(name) == "currency":
            fill(name)
    return rows, concat_frames(faults)


def _settle_money(rows: pd.DataFrame, name: str, parsed: pd.DataFrame, relation: str) -> list[pd.DataFrame]:
    """Take the currency and year that an amount names, and turn a cost per kW into a total."""
    faults = []
    currency = "second_currency" if name == "second_amount" else "currency"
    named = parsed["currency"]
    if relation == "plant_years" and currency in rows:
        # Revenue and O&M share the row's one currency.
        has_other_sum = rows.reindex(columns=["revenue", "om"]).notna().all(axis="columns")
        differs = has_other_sum & named.notna() & rows[currency].notna() & (named != rows[currency])
        faults.append(
            lines(differs, column_name=name, reason="is in another currency than the rest of its row")
        )
    if currency not in rows:
        rows[currency] = named
    elif named.notna().any():
        # The cell and the header come before a column of currencies.
        rows[currency] = named.fillna(rows[currency])
    if name == "amount" and relation == "observations" and "price_year" in parsed:
        years = parsed["price_year"]
        rows["price_year"] = years.fillna(rows["price_year"]) if "price_year" in rows else years
        if "price_year_basis" in rows:
            rows["price_year_basis"] = rows["price_year_basis"].mask(years.notna(), "stated")
    per_kw = parsed["per_kw"].fillna(False).astype(bool)
    if relation in ("observations", "plant_years") and per_kw.any():
        if name == "amount":
            rows["amount_per_kw"] = rows[name].where(per_kw)
        rows[name] = rows[name].mask(per_kw, rows[name] * rows.get("capacity_kw", np.nan))
    elif relation == "cost_components":
        faults.append(lines(per_kw, column_name=name, reason="is per kW, but a component must be a total"))
    return faults
