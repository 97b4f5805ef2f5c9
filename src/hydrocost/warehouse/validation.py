"""Gates what SQL has made, before any later step can read it."""

from collections.abc import Iterable

import pandas as pd

from hydrocost.schemas.declare import Table
from hydrocost.schemas.gate import GateError, Known, checked
from hydrocost.schemas.registry import RELATIONS
from hydrocost.warehouse.connection import Connection


def frame(connection: Connection, query: str) -> pd.DataFrame:
    """The query's rows. Through Arrow, text never becomes one Python object a cell."""
    # pandas holds text with 64-bit offsets, and would otherwise copy it.
    connection.execute("SET arrow_large_buffer_size = true")
    rows: pd.DataFrame = connection.sql(query).to_arrow_table().to_pandas()
    return rows


def stored_relations(connection: Connection) -> list[str]:
    found = connection.sql(
        "SELECT table_name FROM information_schema.tables WHERE table_catalog = current_database() ORDER BY 1"
    )
    return [name for (name,) in found.fetchall()]


def _values_of(connection: Connection, target: str) -> pd.Series:
    relation, column = target.split(".")
    return frame(connection, f"SELECT {column} FROM {relation}")[column]


def _checked_count(connection: Connection, table: Table, known: Known) -> int:
    rows = frame(connection, f"FROM {table.name}")
    if absent := set(table.names) - set(rows.columns):
        raise GateError(f"{table.name} lacks the declared columns {', '.join(sorted(absent))}")
    return len(checked(rows, table, known))


def validate(connection: Connection, names: Iterable[str]) -> dict[str, int]:
    """The row count of each relation, all having passed."""
    counts: dict[str, int] = {}
    known: dict[str, pd.Series] = {}
    for name in names:
        if name not in RELATIONS:
            raise GateError(f"{name} is not declared in schemas/catalogue")
        table = RELATIONS[name]
        for target in set(table.references.values()) - set(known):
            known[target] = _values_of(connection, target)
        counts[name] = _checked_count(connection, table, known)
    return counts
