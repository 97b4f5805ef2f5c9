"""Shows that every row of a relation would pass its gate, without fetching the rows.

A column's checks are bounds or sets of words, so pandera need only see its extremes or its distinct values.
Rules see all rows of the columns that they read. DuckDB counts empty cells and repeated keys.
"""

from dataclasses import replace

import pandas as pd
import pyarrow.compute as pc

from hydrocost.schemas.declare import Field, Table
from hydrocost.schemas.gate import conform, faults_in
from hydrocost.schemas.registry import fields_of
from hydrocost.warehouse.connection import Connection
from hydrocost.warehouse.frames import fetch_frame

_NUMBERS = ("DOUBLE", "BIGINT")


def passes_in_place(connection: Connection, table: Table) -> bool:
    """Tells whether all rows are sound. False means that the rows themselves must go through the gate."""
    stored = connection.sql(f"FROM {table.name}")
    types = dict(zip(stored.columns, map(str, stored.types), strict=True))
    return types == {field.name: field.sql_type for field in fields_of(table)} and all(
        test(connection, table) for test in (_is_filled_and_unique, _columns_hold, _rules_hold)
    )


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
    samples = [
        fetch_frame(connection, f"SELECT DISTINCT {field.name} FROM {table.name}")
        for field in filter(_is_listed, fields)
    ]
    if numbers := [field.name for field in fields if field.sql_type in _NUMBERS]:
        ends = ", ".join(f"unnest([min({name}), max({name})]) AS {name}" for name in numbers)
        extremes = connection.sql(f"SELECT {ends} FROM {table.name}").to_arrow_table()
        # NaN is DuckDB's greatest number, and hides the true one. To pandas it is an empty cell.
        if any(pc.any(pc.is_nan(column)).as_py() for column in extremes.columns):
            return False
        samples.append(extremes.to_pandas())
    return not samples or _passes(pd.concat(samples, axis="columns"), table, with_rules=False)


def _rules_hold(connection: Connection, table: Table) -> bool:
    read = dict.fromkeys(name for rule in table.rules for name in (rule.reads or table.columns).split())
    return not read or _passes(
        fetch_frame(connection, f"SELECT {', '.join(read)} FROM {table.name}"), table, with_rules=True
    )
