"""Brings the tables of earlier steps into DuckDB."""

import glob
from collections.abc import Mapping, Sequence
from pathlib import Path

from hydrocost.schemas.declare import Table
from hydrocost.schemas.registry import INPUTS, RELATIONS, STAGED, fields_of, loaded_name
from hydrocost.warehouse.connection import Connection, literal

# The files that hold each table: any number of Parquet files, or one database.
TableFiles = Mapping[str, Sequence[Path]]
TABLE_NAMES = RELATIONS.keys() | map(loaded_name, INPUTS)


def find_table(name: str) -> Table:
    """Gives the declaration of a relation, or of the staged rows that SQL has yet to convert."""
    return RELATIONS.get(name) or INPUTS[name.removeprefix(STAGED)]


def is_database(file: Path) -> bool:
    return file.suffix == ".duckdb"


def select_from(files: Sequence[Path], table: Table) -> str:
    """A query for the table's rows in the Parquet files. With no file it is empty, but has the columns."""
    if not files:
        return f"SELECT {', '.join(f'NULL::{f.sql_type} AS {f.name}' for f in fields_of(table))} WHERE false"
    # DuckDB reads a path as a pattern, and its folders as partitions.
    paths = ", ".join(literal(glob.escape(str(file))) for file in files)
    return f"SELECT * FROM read_parquet([{paths}], hive_partitioning = false)"


def create_table(connection: Connection, table: Table, query: str) -> None:
    """As CREATE TABLE AS, which cannot leave a column uncompressed."""
    plain = dict.fromkeys(table.uncompressed.split(), " USING COMPRESSION uncompressed")
    rows = connection.sql(query)
    columns = (
        f"{name} {kind}{plain.get(name, '')}" for name, kind in zip(rows.columns, rows.types, strict=True)
    )
    connection.execute(f"CREATE TABLE {table.name} ({', '.join(columns)})")
    connection.execute(f"INSERT INTO {table.name} {query}")


def show_table(connection: Connection, name: str, files: Sequence[Path]) -> None:
    """Makes a view of the table in these files."""
    if any(map(is_database, files)):
        connection.execute(f"ATTACH IF NOT EXISTS {literal(files[0])} (READ_ONLY)")
        connection.execute(f"CREATE VIEW {name} AS FROM {files[0].stem}.{name}")
    else:
        connection.execute(f"CREATE TEMP VIEW {name} AS {select_from(files, find_table(name))}")


def load_tables(connection: Connection, tables: TableFiles) -> None:
    """Copies the published tables that are in Parquet into the database, and shows the others as views."""
    if any(name.startswith(STAGED) for name in tables):
        # DuckDB guesses a view's size from its first file, and would build a join's hash table from a million
        # costs. Joins run as written instead, so write the large side first.
        connection.execute("SET disabled_optimizers = 'join_order,build_side_probe_side'")
    for name, files in tables.items():
        if name in RELATIONS and not any(map(is_database, files)):
            connection.execute(f"CREATE OR REPLACE TABLE {name} AS {select_from(files, RELATIONS[name])}")
        else:
            show_table(connection, name, files)
