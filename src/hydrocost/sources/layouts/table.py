"""The ordinary layout: one row of the file is one row of the relation, through a column map."""

from dataclasses import replace

import pandas as pd

from hydrocost.errors import InputError
from hydrocost.schemas.registry import INPUTS
from hydrocost.settings import suggestion
from hydrocost.sources.cells import Cells, read_cells
from hydrocost.sources.descriptor import REFERENCE, STEERING_COLUMNS, ColumnSpec, Scalar, TableSpec
from hydrocost.sources.extract import Extract, source_refs
from hydrocost.sources.folders import Source
from hydrocost.sources.parsing import defaults_of, parse_cells, stored_unit

KEYS = ("columns", "defaults")


def read(source: Source, spec: TableSpec) -> list[Extract]:
    return [extract_rows(read_cells(source, spec), spec, defaults_of(source, spec))]


def extract_rows(cells: Cells, spec: TableSpec, defaults: dict[str, Scalar]) -> Extract:
    """Parse the table's cells into the relation's columns."""
    columns = spec.columns or _columns_named_as_declared(cells.text, spec)
    extract = parse_cells(cells, columns, defaults, spec)
    rows = extract.rows
    rows["source_ref"] = source_refs(
        spec, rows.index, rows.pop(REFERENCE) if REFERENCE in rows else None, cells.places
    )
    return replace(extract, cells=cells)


def _columns_named_as_declared(text: pd.DataFrame, spec: TableSpec) -> dict[str, ColumnSpec]:
    known = [*INPUTS[spec.relation].names, *STEERING_COLUMNS]
    flag_headers = {rule.header or rule.column for rule in spec.flags}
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
