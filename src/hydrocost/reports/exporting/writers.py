"""Writes queries' rows as CSV, Parquet or xlsx. No text becomes a live formula."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from hydrocost.errors import InputError
from hydrocost.reports.exporting.table_files import MAX_SHEET_ROWS, Sheet, write_workbook
from hydrocost.text import FORMULA_START
from hydrocost.warehouse.connection import Connection, literal

WORKBOOK = "hydrocost.xlsx"
FIRST_SHEET = "costs"
_BATCH_ROWS = 10_000

# Relation -> the query for its rows.
Queries = Mapping[str, str]


def file_name(relation: str, form: str) -> str:
    return WORKBOOK if form == "xlsx" else f"{relation}.{form}"


def write_parquet(connection: Connection, queries: Queries, folder: Path) -> None:
    for name, query in queries.items():
        write_parquet_file(connection, query, folder / file_name(name, "parquet"))


def write_parquet_file(connection: Connection, query: str, path: Path) -> None:
    connection.execute(f"COPY ({query}) TO {literal(path)} (FORMAT parquet)")


def write_csv(connection: Connection, queries: Queries, folder: Path) -> None:
    for name, query in queries.items():
        rows = connection.sql(query)
        columns = ", ".join(
            f"regexp_replace({column}, {literal(FORMULA_START.pattern)}, '''\\0') AS {column}"
            if sql_type == "VARCHAR"
            else column
            for column, sql_type in zip(rows.columns, map(str, rows.types), strict=True)
        )
        target = literal(folder / file_name(name, "csv"))
        connection.execute(f"COPY (SELECT {columns} FROM ({query})) TO {target} (FORMAT csv, HEADER)")


def read_sheet(connection: Connection, name: str, query: str) -> Sheet:
    """Gives a relation's rows as they are asked for, so one sheet must be finished before the next."""

    def rows() -> Iterator[tuple[Any, ...]]:
        connection.execute(query)
        while batch := connection.fetchmany(_BATCH_ROWS):
            yield from batch

    return Sheet(name, connection.sql(query).columns, rows())


def write_xlsx(connection: Connection, queries: Queries, folder: Path) -> None:
    write_xlsx_file(connection, queries, folder / WORKBOOK)


def write_xlsx_file(connection: Connection, queries: Queries, path: Path) -> None:
    for name, query in queries.items():
        ((rows,),) = connection.sql(f"SELECT count(*) FROM ({query})").fetchall()
        if rows > MAX_SHEET_ROWS:
            raise InputError(
                f"{name} has {rows:,} rows, more than a sheet holds. Export it as csv or parquet."
            )
    names = sorted(queries, key=lambda name: name != FIRST_SHEET)
    write_workbook(path, (read_sheet(connection, name, queries[name]) for name in names))


WRITERS = {"csv": write_csv, "parquet": write_parquet, "xlsx": write_xlsx}
