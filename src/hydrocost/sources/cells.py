"""Reads a source's table as text, then applies its declared corrections and lookups."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import pandas as pd

from hydrocost.errors import InputError
from hydrocost.reading.footnotes import lower_marks
from hydrocost.reading.tables import ReadOptions, TextTable, read_table
from hydrocost.settings import suggestion
from hydrocost.sources.descriptor import Correction, Lookup, Override, TableSpec
from hydrocost.sources.extract import source_refs
from hydrocost.sources.folders import Source


@dataclass
class Cells:
    # Text by header, corrected, indexed by row number in the file.
    text: pd.DataFrame
    # The same before corrections.
    printed: pd.DataFrame
    separator: str | None
    ledgers: dict[str, pd.DataFrame]
    # Of a workbook, as in TextTable.
    unscaled: dict[str, pd.Series] = field(default_factory=dict)
    merged: dict[str, list[list[int]]] = field(default_factory=dict)
    # Of a document, likewise.
    places: pd.Series | None = None


def require_headers(text: pd.DataFrame, headers: Iterable[str], file: str) -> None:
    for header in headers:
        if header not in text.columns:
            raise InputError(f"{file} has no column {header!r}; {suggestion(header, text.columns)}")


def spell_header(text: pd.DataFrame, header: str) -> str | None:
    """Give the header as the file spells it, if it has it. Its case may differ between editions."""
    return header if header in text else {own.lower(): own for own in text.columns}.get(header.lower())


def require_header(text: pd.DataFrame, header: str, file: str) -> str:
    spelled = spell_header(text, header) or header
    require_headers(text, [spelled], file)
    return spelled


def read_cells(source: Source, spec: TableSpec) -> Cells:
    options = ReadOptions(**spec.read.model_dump())
    if spec.layout != "table":
        # In a publisher's database, a hidden row is only a filter that was left on.
        options = replace(options, include_hidden=True)
    cells = make_cells(read_table(source.path(spec.file), options), spec)
    for lookup in spec.lookups:
        taken = _look_up_columns(cells.text, source, spec, lookup)
        cells.text, cells.printed = cells.text.assign(**taken), cells.printed.assign(**taken)
    return cells


def make_cells(table: TextTable, spec: TableSpec) -> Cells:
    """Apply the declared corrections to a table that has been read."""
    table = _name_as_declared(table, spec)
    corrections = [fix for fix in spec.corrections if not _is_left_out(table, fix.row)]
    text = _apply_corrections(table, corrections, spec.file)
    for override in spec.overrides:
        corrections += _apply_override(text, override, spec.file)
    mended = pd.DataFrame(
        [(fix.row, fix.column, fix.printed, fix.value, fix.reason) for fix in corrections],
        columns=["row", "column_name", "value_as_printed", "value", "reason"],
    )
    ledgers = {"corrections": mended, "skipped_rows": table.skipped, "quarantine": table.malformed}
    return Cells(
        text=text,
        printed=table.cells,
        separator=table.options.separator,
        ledgers={name: _add_source_refs(ledger, spec, table.places) for name, ledger in ledgers.items()},
        unscaled={
            header: cells.drop([fix.row for fix in corrections if fix.column == header])
            for header, cells in table.unscaled.items()
        },
        merged=table.merged,
        places=table.places,
    )


def _name_as_declared(table: TextTable, spec: TableSpec) -> TextTable:
    """Let a descriptor write a header's raised characters on the line, as "Flow (m3/s)"."""
    declared: set[str | None] = {header for column in spec.columns.values() for header in column.headers}
    declared |= {fix.column for fix in spec.corrections} | {rule.header for rule in spec.flags}
    names = {
        header: lower_marks(header)
        for header in table.cells.columns
        if lower_marks(header) in declared - {*table.cells}
    }
    return replace(
        table,
        cells=table.cells.rename(columns=names),
        stored={names.get(header, header): cells for header, cells in table.stored.items()},
        unscaled={names.get(header, header): cells for header, cells in table.unscaled.items()},
        merged={names.get(header, header): rows for header, rows in table.merged.items()},
    )


def _is_left_out(table: TextTable, row: int) -> bool:
    """A correction may be older than the reading that skips its row."""
    return bool(
        table.skipped["reason"][table.skipped["row"] == row].isin(["hidden", "comment", "total"]).any()
    )


def _add_source_refs(ledger: pd.DataFrame, spec: TableSpec, pages: pd.Series | None) -> pd.DataFrame:
    ledger = ledger.rename(columns={"text": "value"}).set_index("row")
    return ledger.assign(source_ref=source_refs(spec, ledger.index, pages=pages))


def _apply_corrections(table: TextTable, corrections: list[Correction], file: str) -> pd.DataFrame:
    printed = table.cells
    text = printed.copy(deep=False)
    for fix in corrections:
        require_headers(printed, [fix.column], file)
        where = f"{file}, row {fix.row}, column {fix.column!r}"
        if fix.row not in printed.index:
            raise InputError(f"{where}: a correction is declared, but that is not a data row")
        cell = text.at[fix.row, fix.column]
        found = "" if pd.isna(cell) else cell
        # A workbook's cell may be quoted as it is shown, or as it is stored.
        if found != fix.printed and table.stored.get(fix.column, text[fix.column])[fix.row] != fix.printed:
            raise InputError(f"{where}: a correction expects {fix.printed!r}, but the cell holds {found!r}")
        text.at[fix.row, fix.column] = fix.value or None
    return text


def _apply_override(text: pd.DataFrame, override: Override, file: str) -> list[Correction]:
    """Change the cells of the rows that the override finds, and list each change as a correction."""
    is_found = pd.Series(True, text.index)
    for name, pattern in override.where.items():
        cells = text[require_header(text, name, file)].fillna("")
        is_found &= cells.isin([cell for cell in cells.unique() if pattern.search(cell)])
    changes = []
    for name, value in override.set.items():
        # An edition that lacks the column has no cell to empty.
        header = require_header(text, name, file) if value else spell_header(text, name)
        if header is None:
            continue
        cells = text.loc[is_found, header].fillna("")
        cells = cells[cells != value]
        changes += [
            Correction(row=row, column=header, printed=cell, value=value, reason=override.reason)
            for row, cell in zip(cells.index, cells, strict=True)
        ]
        text.loc[cells.index, header] = value or None
    return changes


def _join_keys(text: pd.DataFrame, headers: Iterable[str]) -> pd.MultiIndex:
    # Tables print the same number differently, as 190 and 190.00.
    keys = []
    for header in headers:
        numbers = pd.to_numeric(text[header], errors="coerce").astype("float64")
        keys.append(text[header].mask(numbers.notna(), numbers.astype("str")))
    return pd.MultiIndex.from_arrays(keys)


def _look_up_columns(
    text: pd.DataFrame, source: Source, spec: TableSpec, lookup: Lookup
) -> dict[str, pd.Series]:
    other = read_table(source.path(lookup.file)).cells
    require_headers(text, lookup.on, spec.file)
    require_headers(other, [*lookup.on.values(), *lookup.take], lookup.file)
    keys = _join_keys(other, lookup.on.values())
    if keys.has_duplicates:
        row = other.index[keys.duplicated()][0]
        raise InputError(
            f"{lookup.file}, row {row}: repeats the {', '.join(lookup.on.values())} of an earlier row"
        )
    places = keys.get_indexer(_join_keys(text, lookup.on))
    if (places < 0).any():
        row = text.index[places < 0][0]
        raise InputError(
            f"{spec.file}, row {row}: no row of {lookup.file} has the same {', '.join(lookup.on)}"
        )
    return {
        header: (other[header].ffill() if header in lookup.fill_down else other[header])
        .iloc[places]
        .set_axis(text.index)
        for header in lookup.take
    }
