"""Gates what SQL has made, before any later step can read it."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pandas as pd

from hydrocost.schemas.declare import Table
from hydrocost.schemas.gate import GateError, Known, checked
from hydrocost.schemas.registry import RELATIONS
from hydrocost.warehouse.connection import Connection

# One relation is fetched while another is checked. Each more would be held in memory too.
_AT_ONCE = 2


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


def _checked_count(connection: Connection, known: Known, table: Table) -> int:
    with connection.cursor() as cursor:
        rows = frame(cursor, f"FROM {table.name}")
    if absent := set(table.names) - set(rows.columns):
        raise GateError(f"{table.name} lacks the declared columns {', '.join(sorted(absent))}")
    return len(checked(rows, table, known))


def validate(connection: Connection, names: Sequence[str]) -> dict[str, int]:
    """The row count of each stored relation, all having passed."""
    for name in names:
        if name not in RELATIONS:
            raise GateError(f"{name} is not declared in schemas/catalogue")
    tables = [RELATIONS[name] for name in names]
    targets = {target for table in tables for target in table.references.values()}
    known = {target: _values_of(connection, target) for target in targets}
    count = partial(_checked_count, connection, known)
    # pandera imports its backends at their first use, which two threads must not do at once.
    counts = [*map(count, tables[:1])]
    with ThreadPoolExecutor(_AT_ONCE) as pool:
        counts += pool.map(count, tables[1:])
    return dict(zip(names, counts, strict=True))
