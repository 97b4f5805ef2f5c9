"""Estimates for a table of sites. A file is read as `hydrocost add` reads one, which needs pandas."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hydrocost.errors import InputError
from hydrocost.models.estimating import Estimate, Estimator
from hydrocost.reading.columns import NUMERIC_KINDS, Hints, Kind, parse_column, shown_decimal
from hydrocost.reading.tables import ReadOptions, TextTable, read_table
from hydrocost.reading.units import FLOW, LENGTH, header_text
from hydrocost.reading.values import read_country
from hydrocost.sources.adding.synonyms import YearRank, column_named

# Column -> the argument of `Estimator.estimate`, and how its cells are read. The country settles others.
_READ: dict[str, tuple[str, Kind]] = {
    "country": ("country", "country"),
    "project_name": ("project_name", "text"),
    "capacity_kw": ("capacity", "power"),
    "head_m": ("head", "length"),
    "flow_m3s": ("flow", "flow"),
    "turbine": ("turbine", "turbine"),
    "scope": ("scope", "scope"),
    "currency": ("currency", "currency"),
    "price_year": ("year", "year"),
}
_OF_SITE = ("country", "scope", "capacity_kw", "head_m", "flow_m3s", "turbine")
_OF_ESTIMATE = ("cost", "low", "high", "low_95", "high_95", "cost_per_kw", "currency", "year", "model_id")
_FINAL = ("final_cost", "final_low", "final_high")
COLUMNS = ("row", "project_name", *_OF_SITE, *_OF_ESTIMATE, "warnings", "error", *_FINAL)
_TOTALS = ("cost", "low", "high", "low_95", "high_95", *_FINAL)


def _choose_headers(path: Path, table: TextTable) -> tuple[dict[str, str], list[str]]:
    """Gives the header of each column that is read, and those of years that are not the prices' years."""
    ranks: dict[str, list[tuple[int, str]]] = {name: [] for name in _READ}
    other_years = []
    for header in table.cells.columns:
        if (named := column_named(header)) and named[0] in ranks:
            # `add` lets a year of commissioning stand in for a price year that a list does not state.
            if named[0] == "price_year" and named[1] > YearRank.PLAIN:
                other_years.append(header)
            else:
                ranks[named[0]].append((named[1], header))
    chosen = {}
    for name, rivals in ranks.items():
        best = [header for rank, header in rivals if rank == min(rivals)[0]]
        if len(best) > 1 and name != "project_name":
            raise InputError(
                f"{path}: the {_READ[name][0]} could be {' or '.join(map(repr, best))}. Rename one."
            )
        if best:
            chosen[name] = best[0]
    if not chosen.keys() & {"capacity_kw", "head_m", "flow_m3s"}:
        raise InputError(
            f"{path}: no column holds a capacity, head or flow. The headers are "
            f"{', '.join(map(repr, table.cells.columns[:40]))}; call one 'Capacity (kW)'."
        )
    return chosen, other_years


def _list_warnings(
    sites: pd.DataFrame, headers: Mapping[str, str], other_years: list[str], defaults: Mapping[str, Any]
) -> list[str]:
    """Says where a column took the place of an option, and what became of the columns of years."""
    warnings = []
    for name, header in headers.items():
        argument = _READ[name][0]
        share = f"{sites[argument].count():,} of {len(sites):,} sites"
        if not sites[argument].count():
            continue
        if argument in defaults:
            warnings.append(
                f"The column {header!r} sets the {argument} of {share}; --{argument} only fills its gaps."
            )
        elif argument == "year" and column_named(header) != (name, YearRank.PRICED):
            warnings.append(
                f"The column {header!r} is taken as the year whose prices are wanted, for {share}."
            )
    if other_years and "price_year" not in headers and "year" not in defaults:
        warnings.append(
            f"The column {other_years[0]!r} is not a price year, so costs are in prices of the base year. "
            "For others, give --year or a column 'Price year'."
        )
    return warnings


def _usual_unit(kind: Kind, header: str) -> str | None:
    """As on the command line, a head is in m and a flow in m3/s unless a unit is given."""
    for usual_kind, dimension, unit in (("length", LENGTH, "m"), ("flow", FLOW, "m3/s")):
        if kind == usual_kind and not dimension.pattern.search(header_text(header)):
            return unit
    return None


def _read_sites(
    table: TextTable, headers: Mapping[str, str], country: str | None
) -> tuple[pd.DataFrame, pd.Series]:
    """The arguments of each row, and what is wrong with the first of its cells that cannot be read."""
    cells = table.cells
    decimal = shown_decimal(
        [cells[header] for name, header in headers.items() if _READ[name][1] in NUMERIC_KINDS]
    )
    sites, faults = pd.DataFrame(index=cells.index), pd.Series(index=cells.index, dtype="str")
    countries = pd.Series(country and read_country(country), index=cells.index, dtype="str")
    for name, header in headers.items():
        argument, kind = _READ[name]
        hints = Hints(
            header,
            _usual_unit(kind, header),
            separator=table.options.separator,
            countries=countries,
            table_decimal=decimal,
        )
        parsed = parse_column(kind, cells[header], hints)
        sites[argument] = parsed["value"]
        error = parsed["error"].str.replace(r", or give --.*", "", regex=True)
        faults = faults.fillna(f"column {header!r}: '" + cells[header].str[:60] + "' " + error)
        if name == "country":
            countries = parsed["value"].fillna(countries)
    return sites, faults


def estimate_distinct_sites(
    estimator: Estimator, sites: pd.DataFrame, defaults: Mapping[str, Any]
) -> tuple[list[Estimate | InputError], NDArray[np.intp]]:
    """Gives each distinct site's estimate or refusal, and each row's place among those.

    The columns are arguments of `Estimator.estimate`, and `defaults` fill their gaps.
    """
    # Compared as text, since a cell may hold anything, such as a list that cannot be hashed.
    codes = np.column_stack([pd.factorize(sites[name].astype("str"))[0] for name in sites.columns])
    _, firsts, places = np.unique(codes, axis=0, return_index=True, return_inverse=True)
    distinct = sites.take(firsts).astype(object)
    results: list[Estimate | InputError] = []
    for cells in distinct.where(distinct.notna(), None).to_dict("records"):
        given = {str(name): value for name, value in cells.items() if value is not None}
        try:
            results.append(estimator.estimate(**{**defaults, **given}))
        except InputError as error:
            results.append(error)
    return results, places.ravel()


def estimate_file(
    estimator: Estimator, path: Path, defaults: Mapping[str, Any]
) -> tuple[list[dict[str, Any]], list[str]]:
    """Gives one record of COLUMNS for each site, and warnings about the file.

    A site that fails has its `error`, and stops no other.
    """
    table = read_table(path, ReadOptions(include_hidden=True))
    if table.cells.empty and table.malformed.empty:
        raise InputError(f"{path} lists no sites.")
    headers, other_years = _choose_headers(path, table)
    sites, faults = _read_sites(table, headers, defaults.get("country"))
    warnings = _list_warnings(sites, headers, other_years, defaults)
    blank: dict[str, Any] = dict.fromkeys(COLUMNS) | {"warnings": []}
    found = [
        blank | {"row": row["row"], "error": row["reason"]} for row in table.malformed.to_dict("records")
    ]
    names = sites.pop("project_name") if "project_name" in sites else pd.Series(index=sites.index)
    results, places = estimate_distinct_sites(estimator, sites, defaults)
    for row, project, fault, place in zip(sites.index, names, faults, places, strict=True):
        record = blank | {"row": row, "project_name": project if pd.notna(project) else None}
        result = InputError(fault) if pd.notna(fault) else results[place]
        if isinstance(result, InputError):
            record["error"] = str(result)
        else:
            record |= {name: getattr(result.site, name) for name in _OF_SITE}
            record |= {name: getattr(result, name) for name in (*_OF_ESTIMATE, *_FINAL, "warnings")}
        found.append(record)
    return sorted(found, key=lambda record: record["row"]), warnings


def format_cells(record: Mapping[str, Any]) -> list[Any]:
    """Gives a record as a row for a spreadsheet: totals in whole units, and other numbers to six digits."""

    def format_cell(name: str, value: Any) -> Any:
        if not isinstance(value, float):
            return " ".join(value) if name == "warnings" else value
        return round(value) if name in _TOTALS or value >= 1e6 else float(f"{value:.6g}")

    return [format_cell(name, record[name]) for name in COLUMNS]
