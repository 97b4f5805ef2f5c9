"""Writes an export as one file: a workbook of many relations, or one relation as CSV or Parquet."""

import zipfile
from collections.abc import Sequence
from pathlib import Path

import duckdb

from hydrocost.errors import InputError
from hydrocost.reports.exporting.export import Export
from hydrocost.reports.exporting.selection import (
    build_export_query,
    choose_relations,
    find_caveats,
    list_restricted_sources,
)
from hydrocost.reports.exporting.table_files import AUTHOR, atomic_file, write_excel_csv
from hydrocost.reports.exporting.writers import WRITERS, read_sheet, write_parquet_file, write_xlsx_file
from hydrocost.schemas.registry import RELATIONS
from hydrocost.warehouse.connection import Connection


def _get_format(path: Path) -> str:
    return path.suffix.lower().removeprefix(".")


def is_single_file(path: Path, form: str | None, relations: Sequence[str]) -> bool:
    """Whether the name asks for one file. Refuses a name and a format that contradict each other."""
    if (ending := _get_format(path)) not in WRITERS or path.is_dir():
        return False
    if form not in (None, ending):
        raise InputError(f"{path} is not the name of a {form} file. Change the name or --format.")
    if ending == "xlsx" or len(set(relations)) == 1 or (not relations and path.stem in RELATIONS):
        return True
    if form is None:
        raise InputError(
            f"{path} can hold one relation: name it with --relation, or name a folder or an .xlsx file."
        )
    # With its format spelt out, "data.parquet" is a usual name for a folder of such files.
    return False


def _is_earlier_export(connection: Connection, path: Path, columns: list[str]) -> bool:
    """A workbook must have been saved last by hydrocost, and another file must have these columns."""
    try:
        match _get_format(path):
            case "xlsx":
                with zipfile.ZipFile(path) as book:
                    return f"<cp:lastModifiedBy>{AUTHOR}<".encode() in book.read("docProps/core.xml")
            case "csv":
                with path.open(encoding="utf-8-sig") as file:
                    return file.readline().strip().split(",") == columns
            case _:
                return connection.read_parquet(str(path)).columns == columns
    except (zipfile.BadZipFile, KeyError, UnicodeError, duckdb.Error):
        return False


def export_file(
    connection: Connection, path: Path, relations: Sequence[str] = (), include_restricted: bool = False
) -> Export:
    """With no relations named, a workbook holds all, and another file the one that it is named after."""
    form = _get_format(path)
    names = choose_relations(connection, relations if relations or form == "xlsx" else [path.stem])
    restricted = list_restricted_sources(connection)
    left_out = [] if include_restricted else restricted
    queries = {name: build_export_query(connection, name, left_out) for name in names}
    first = queries[names[0]]
    if path.exists() and not _is_earlier_export(connection, path, connection.sql(first).columns):
        raise InputError(f"{path} is not as an export left it, and would be overwritten. Name another file.")
    path.parent.mkdir(parents=True, exist_ok=True)
    with atomic_file(path) as draft:
        if form == "xlsx":
            write_xlsx_file(connection, queries, draft)
        elif form == "csv":
            write_excel_csv(draft, read_sheet(connection, names[0], first))
        else:
            write_parquet_file(connection, first, draft)
    return Export(
        path.parent, names, restricted, include_restricted, find_caveats(connection, names, left_out)
    )
