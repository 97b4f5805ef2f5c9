"""Writes queries' rows as CSV, Parquet or xlsx. No text becomes a live formula."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hydrocost.errors import InputError
from hydrocost.schemas.registry import FIELDS
from hydrocost.text import FORMULA_START, printable
from hydrocost.warehouse.connection import Connection, literal

WORKBOOK = "hydrocost.xlsx"
# Excel's limits.
MAX_SHEET_ROWS = 1_048_575
MAX_CELL_CHARACTERS = 32_767
MAX_SHEET_NAME = 31
_BATCH_ROWS = 10_000

# Relation -> the query for its rows.
Queries = Mapping[str, str]


def file_name(relation: str, form: str) -> str:
    return WORKBOOK if form == "xlsx" else f"{relation}.{form}"


def write_parquet(connection: Connection, queries: Queries, folder: Path) -> None:
    for name, query in queries.items():
        connection.execute(
            f"COPY ({query}) TO {literal(folder / file_name(name, 'parquet'))} (FORMAT parquet)"
        )


def write_csv(connection: Connection, queries: Queries, folder: Path) -> None:
    for name, query in queries.items():
        columns = ", ".join(
            f"regexp_replace({column}, {literal(FORMULA_START.pattern)}, '''\\0') AS {column}"
            if FIELDS[column].sql_type == "VARCHAR"
            else column
            for column in connection.sql(query).columns
        )
        target = literal(folder / file_name(name, "csv"))
        connection.execute(f"COPY (SELECT {columns} FROM ({query})) TO {target} (FORMAT csv, HEADER)")


def write_xlsx(connection: Connection, queries: Queries, folder: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    for name, query in queries.items():
        ((rows,),) = connection.sql(f"SELECT count(*) FROM ({query})").fetchall()
        if rows > MAX_SHEET_ROWS:
            raise InputError(
                f"{name} has {rows:,} rows, more than a sheet holds. Export it as csv or parquet."
            )

    def inert(sheet: Any, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        cell = WriteOnlyCell(sheet, printable(value)[:MAX_CELL_CHARACTERS])
        # openpyxl would take text that starts with = as a formula, and #REF! as an error.
        cell.data_type = "s"
        return cell

    book = Workbook(write_only=True)
    for name, query in queries.items():
        sheet = book.create_sheet(name[:MAX_SHEET_NAME])
        sheet.freeze_panes = "A2"
        sheet.append(connection.sql(query).columns)
        connection.execute(query)
        while batch := connection.fetchmany(_BATCH_ROWS):
            for row in batch:
                sheet.append([inert(sheet, value) for value in row])
    book.save(folder / WORKBOOK)


WRITERS = {"csv": write_csv, "parquet": write_parquet, "xlsx": write_xlsx}
