"""The ordinary layout: one row of the file is one row of the relation, through a column map."""

import numpy as np
import pandas as pd

from hydrocost.errors import InputError
from hydrocost.schemas.registry import INPUTS
from hydrocost.settings import suggestion
from hydrocost.sources.cells import Cells, read_cells, require_headers
from hydrocost.sources.descriptor import REFERENCE, STEERING_COLUMNS, ColumnSpec, Scalar, TableSpec
from hydrocost.sources.extract import Extract, concat_frames, lines, source_refs
from hydrocost.sources.folders import Source
from hydrocost.sources.optional_cells import flag_optional_cells
from hydrocost.sources.outliers import flag_outliers
from hydrocost.sources.parsing import defaults_of, parse_cells, stored_unit
from hydrocost.sources.selection import select_plants


def read(source: Source, spec: TableSpec) -> list[Extract]:
    return [extract_rows(read_cells(source, spec), spec, defaults_of(source, spec))]


def extract_rows(cells: Cells, spec: TableSpec, defaults: dict[str, Scalar]) -> Extract:
    """Parse the rows, skip those that are not wanted, and flag the doubtful among the rest."""
    columns = spec.columns or _columns_named_as_declared(cells.text, spec)
    extract = parse_cells(cells, columns, defaults, spec)
    rows = extract.rows
    rows["source_ref"] = source_refs(
        spec, rows.index, rows.pop(REFERENCE) if REFERENCE in rows else None, cells.places
    )
    _check_totals(rows, spec)
    extract.flags = apply_flag_rules(cells.text, spec)
    if spec.screen or spec.keep or spec.technology or spec.share:
        extract = select_plants(extract, cells, spec)
    return flag_outliers(flag_optional_cells(extract)) if spec.screen else extract


def _columns_named_as_declared(text: pd.DataFrame, spec: TableSpec) -> dict[str, ColumnSpec]:
    known = [*INPUTS[spec.relation].names, *STEERING_COLUMNS]
    flag_headers = {rule.header for rule in spec.flags}
    columns: dict[str, ColumnSpec] = {}
    for header in text.columns:
        name = "_".join(header.lower().split())
        if name in columns:
            raise InputError(f"{spec.file}: {columns[name].header!r} and {header!r} are the same column")
        if name in known:
            columns[name] = ColumnSpec(header=header, unit=stored_unit(name))
        elif header not in flag_headers:
            raise InputError(
                f"{spec.file}: {spec.relation} has no column {header!r}; {suggestion(name, known)}"
            )
    return columns


def _check_totals(rows: pd.DataFrame, spec: TableSpec) -> None:
    for name, printed in spec.totals.items():
        total = rows[name].sum() if name in rows and pd.api.types.is_numeric_dtype(rows[name]) else 0
        if not np.isclose(total, printed, rtol=1e-9):
            raise InputError(
                f"{spec.file}: {name} adds up to {total:,.10g}, but its printed total is {printed:,.10g}"
            )


def apply_flag_rules(text: pd.DataFrame, spec: TableSpec) -> pd.DataFrame:
    require_headers(text, [rule.header for rule in spec.flags], spec.file)
    flags = []
    for rule in spec.flags:
        cells = text[rule.header]
        matching = cells.isin([cell for cell in cells.dropna().unique() if rule.matches.search(cell)])
        reason = rule.reason or cells
        flags.append(
            lines(matching, column_name=rule.column, reason=reason, blocks_training=rule.blocks_training)
        )
    return concat_frames(flags)
