"""The ordinary layout: one row of the file is one row of the relation, through a column map."""

import numpy as np
import pandas as pd

from hydrocost.errors import InputError
from hydrocost.schemas.registry import INPUTS
from hydrocost.settings import suggestion
from hydrocost.sources.cells import read_cells, require_headers
from hydrocost.sources.descriptor import REFERENCE, STEERING_COLUMNS, ColumnSpec, TableSpec
from hydrocost.sources.extract import Extract, concat_frames, lines, source_refs
from hydrocost.sources.folders import Source
from hydrocost.sources.outliers import flag_outliers
from hydrocost.sources.parsing import defaults_of, parse_cells, stored_unit


def read(source: Source, spec: TableSpec) -> list[Extract]:
    cells = read_cells(source, spec)
    columns = spec.columns or _columns_named_as_declared(cells.text, spec)
    require_headers(cells.text, [rule.header for rule in spec.flags], spec.file)
    extract = parse_cells(cells, columns, defaults_of(source, spec), spec)
    rows = extract.rows
    rows["source_ref"] = source_refs(spec, rows.index, rows.pop(REFERENCE) if REFERENCE in rows else None)
    _check_totals(rows, spec)
    extract.flags = _declared_flags(cells.text, spec)
    return [flag_outliers(extract) if spec.screen else extract]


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


def _declared_flags(text: pd.DataFrame, spec: TableSpec) -> pd.DataFrame:
    flags = []
    for rule in spec.flags:
        cells = text[rule.header]
        matching = cells.isin([cell for cell in cells.dropna().unique() if rule.matches.search(cell)])
        reason = rule.reason or cells
        flags.append(
            lines(matching, column_name=rule.column, reason=reason, blocks_training=rule.blocks_training)
        )
    return concat_frames(flags)
