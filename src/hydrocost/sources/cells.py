"""Reads a source's table as text, then applies its declared corrections and lookups."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from hydrocost.errors import InputError
from hydrocost.reading.tables import ReadOptions, read_table
from hydrocost.settings import suggestion
from hydrocost.sources.descriptor import Lookup, TableSpec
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


def require_headers(text: pd.DataFrame, headers: Iterable[str], file: str) -> None:
    for header in headers:
        if header not in text.columns:
            raise InputError(f"{file} has no column {header!r}; {suggestion(header, text.columns)}")


def read_cells(source: Source, spec: TableSpec) -> Cells:
    table = read_table(source.path(spec.file), ReadOptions(**spec.read.model_dump()))
    text = _apply_corrections(table.cells, spec)
    for lookup in spec.lookups:
        text = text.assign(**_look_up_columns(text, source, spec, lookup))
    mended = pd.DataFrame(
        [(fix.row, fix.column, fix.printed, fix.value, fix.reason) for fix in spec.corrections],
        columns=["row", "column_name", "value_as_printed", "value", "reason"],
    )
    ledgers = {"corrections": mended, "skipped_rows": table.skipped, "quarantine": table.malformed}
    return Cells(
        text=text,
        printed=text.assign(**{header: table.cells[header] for header in set(mended["column_name"])}),
        separator=table.options.separator,
        ledgers={name: _add_source_refs(ledger, spec) for name, ledger in ledgers.items()},
    )


def _add_source_refs(ledger: pd.DataFrame, spec: TableSpec) -> pd.DataFrame:
    ledger = ledger.rename(columns={"text": "value"}).set_index("row")
    return ledger.assign(source_ref=source_refs(spec, ledger.index))


def _apply_corrections(printed: pd.DataFrame, spec: TableSpec) -> pd.DataFrame:
    text = printed.copy(deep=False)
    for fix in spec.corrections:
        require_headers(printed, [fix.column], spec.file)
        where = f"{spec.file}, row {fix.row}, column {fix.column!r}"
        if fix.row not in printed.index:
            raise InputError(f"{where}: a correction is declared, but that is not a data row")
        cell = text.at[fix.row, fix.column]
        found = "" if pd.isna(cell) else cell
        if found != fix.printed:
            raise InputError(f"{where}: a correction expects {fix.printed!r}, but the cell holds {found!r}")
        text.at[fix.row, fix.column] = fix.value or None
    return text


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
