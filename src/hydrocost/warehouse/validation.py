"""Gates what SQL has made, before any later step can read it."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pandas as pd

from hydrocost.schemas.declare import Table
from hydrocost.schemas.gate import GateError, checked, load_pandera
from hydrocost.schemas.registry import RELATIONS
from hydrocost.warehouse.connection import Connection
from hydrocost.warehouse.frames import frame
from hydrocost.warehouse.large_relations import proven_count

# One relation is queried while another is checked.
_AT_ONCE = 2
# From here on it is quicker to ask DuckDB about the rows than to fetch them.
LARGE_ROWS = 20_000


def stored_relations(connection: Connection, with_views: bool = True) -> list[str]:
    found = connection.sql(
        """SELECT table_name, table_type FROM information_schema.tables
        WHERE table_catalog = current_database()"""
    )
    return sorted(name for name, kind in found.fetchall() if with_views or kind != "VIEW")


def _residents(connection: Connection, table: Table, target: str) -> pd.Series:
    """The target's values that the table refers to."""
    relation, column = target.split(".")
    own = [f"SELECT {name} FROM {table.name}" for name, named in table.references.items() if named == target]
    query = f"SELECT {column} FROM {relation} WHERE {column} IN ({' UNION ALL '.join(own)})"
    return frame(connection, query)[column]


def _checked_count(connection: Connection, table: Table) -> int:
    with connection.cursor() as cursor:
        rows = frame(cursor, f"FROM {table.name} LIMIT {LARGE_ROWS}")
        if absent := set(table.names) - set(rows.columns):
            raise GateError(f"{table.name} lacks the declared columns {', '.join(sorted(absent))}")
        if len(rows) == LARGE_ROWS:
            if (count := proven_count(cursor, table)) is not None:
                return count
            rows = frame(cursor, f"FROM {table.name}")
        known = {target: _residents(cursor, table, target) for target in table.references.values()}
    return len(checked(rows, table, known))


def validate(connection: Connection, names: Sequence[str]) -> dict[str, int]:
    """The row count of each stored relation, all having passed."""
    for name in names:
        if name not in RELATIONS:
            raise GateError(f"{name} is not declared in schemas/catalogue")
    tables = [RELATIONS[name] for name in names]
    load_pandera()
    with ThreadPoolExecutor(_AT_ONCE) as pool:
        return dict(zip(names, pool.map(partial(_checked_count, connection), tables), strict=True))
