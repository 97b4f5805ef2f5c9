"""Brings the Parquet files of earlier steps into DuckDB."""

import glob
from collections.abc import Sequence
from pathlib import Path

from hydrocost.schemas.declare import Table
from hydrocost.schemas.registry import INPUTS, RELATIONS, fields_of
from hydrocost.warehouse.build import require_built
from hydrocost.warehouse.connection import Connection, literal


def select_from(folders: Sequence[Path], table: Table) -> str:
    """A query for the table's rows in all the folders. With no file it is empty, but has the columns."""
    files = [file for folder in folders for file in require_built(folder).glob(f"{table.name}.parquet")]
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


def tables_in(folders: Sequence[Path]) -> list[Table]:
    names = {file.stem for folder in folders for file in require_built(folder).glob("*.parquet")}
    return [RELATIONS[name] for name in sorted(names)]


def show_staged(connection: Connection, folders: Sequence[Path]) -> None:
    """A temporary view staged_<name> for each of the registry's INPUTS."""
    # DuckDB guesses a view's size from its first file, and would build a join's hash table from a million
    # costs. Joins run as written instead, so write the large side first.
    connection.execute("SET disabled_optimizers = 'join_order,build_side_probe_side'")
    for table in INPUTS.values():
        connection.execute(f"CREATE TEMP VIEW staged_{table.name} AS {select_from(folders, table)}")
