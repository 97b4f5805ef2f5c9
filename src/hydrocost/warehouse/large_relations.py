"""Shows that every row of a relation would pass its gate, without fetching the rows.

A column's checks are bounds or sets of words, so pandera need only see its extremes or its distinct values.
Rules see all rows of the columns that they read. DuckDB counts empty cells, keys and stray references.
"""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd
import pyarrow.compute as pc

from hydrocost.columnar.threads import on_threads
from hydrocost.schemas.declare import Field, Table
from hydrocost.schemas.gate import conform, faults_in, load_pandera
from hydrocost.schemas.registry import fields_of
from hydrocost.warehouse.connection import Connection
from hydrocost.warehouse.frames import frame

_NUMBERS = ("DOUBLE", "BIGINT")


def proven_count(connection: Connection, table: Table) -> int | None:
    """The number of rows, if all are sound. None means that the rows themselves must go through the gate."""
    stored = connection.sql(f"FROM {table.name}")
    types = dict(zip(stored.columns, map(str, stored.types), strict=True))
    if types != {field.name: field.sql_type for field in fields_of(table)}:
        return None

    def holds(test: Callable[[Connection, Table], bool]) -> bool:
        with connection.cursor() as cursor:
            return test(cursor, table)

    ((count,),) = connection.sql(f"SELECT count(*) FROM {table.name}").fetchall()
    load_pandera()
    tests = _rules_hold, _references_hold, _is_filled_and_unique, _columns_hold
    return int(count) if (count or table.may_be_empty) and all(on_threads(holds, tests)) else None


def _is_filled_and_unique(connection: Connection, table: Table) -> bool:
    counted = ["*", *table.required_names]
    if table.key:
        counted.append(f"DISTINCT ({', '.join(table.key.split())})")
    query = f"SELECT {', '.join(f'count({what})' for what in counted)} FROM {table.name}"
    return len(set(connection.sql(query).fetchall()[0])) == 1


def _passes(rows: pd.DataFrame, table: Table, with_rules: bool) -> bool:
    part = replace(
        table,
        columns=" ".join(rows.columns),
        key="",
        required="",
        rules=table.rules if with_rules else (),
        may_be_empty=True,
    )
    return faults_in(conform(rows, part), part).empty


def _is_listed(field: Field) -> bool:
    return bool(field.allowed or field.pattern)


def _columns_hold(connection: Connection, table: Table) -> bool:
    fields = fields_of(table)
    witnesses = [
        frame(connection, f"SELECT DISTINCT {field.name} FROM {table.name}")
        for field in filter(_is_listed, fields)
    ]
    if numbers := [field.name for field in fields if field.sql_type in _NUMBERS]:
        ends = ", ".join(f"unnest([min({name}), max({name})]) AS {name}" for name in numbers)
        extremes = connection.sql(f"SELECT {ends} FROM {table.name}").to_arrow_table()
        # NaN is DuckDB's greatest number, and hides the true one. To pandas it is an empty cell.
        if any(pc.any(pc.is_nan(column)).as_py() for column in extremes.columns):
            return False
        witnesses.append(extremes.to_pandas())
    return not witnesses or _passes(pd.concat(witnesses, axis="columns"), table, with_rules=False)


def _rules_hold(connection: Connection, table: Table) -> bool:
    read = dict.fromkeys(name for rule in table.rules for name in (rule.reads or table.columns).split())
    return not read or _passes(
        frame(connection, f"SELECT {', '.join(read)} FROM {table.name}"), table, with_rules=True
    )


def _references_hold(connection: Connection, table: Table) -> bool:
    for column, target in table.references.items():
        relation, resident = target.split(".")
        strays = f"""SELECT count(own.{column}) FROM {table.name} AS own
            ANTI JOIN {relation} AS other ON own.{column} = other.{resident}"""
        if connection.sql(strays).fetchall()[0][0]:
            return False
    return True
