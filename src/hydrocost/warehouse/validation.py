"""Gates relations inside DuckDB, before any later step can read them."""

import pandas as pd

from hydrocost.schemas.declare import Table
from hydrocost.schemas.gate import GateError, validate_rows
from hydrocost.warehouse.connection import Connection
from hydrocost.warehouse.frames import fetch_frame
from hydrocost.warehouse.large_relations import passes_in_place

# From here on it is quicker to ask DuckDB about the rows than to fetch them.
LARGE_ROWS = 20_000


class RelationError(GateError):
    """A relation has failed its gate."""

    def __init__(self, relation: str, problem: str) -> None:
        super().__init__(problem)
        self.relation = relation


def list_relations(connection: Connection, kind: str = "%") -> set[str]:
    """Names the database's tables and views, or those of one `table_type`."""
    query = """SELECT table_name FROM information_schema.tables
        WHERE table_catalog = current_database() AND table_type LIKE ?"""
    return {name for (name,) in connection.execute(query, [kind]).fetchall()}


def count_rows(connection: Connection, name: str) -> int:
    return int(connection.sql(f"SELECT count(*) FROM {name}").fetchall()[0][0])


def hash_rows(connection: Connection, name: str) -> str:
    """Gives a text that changes with any cell of the relation, but not with the order of its rows."""
    # DuckDB mixes a row's last cell in by exclusive or, so the hash is hashed again before it is added up.
    return str(connection.sql(f"SELECT count(*), sum(hash(hash(own))) FROM {name} AS own").fetchall())


def require_foreign_keys(connection: Connection, table: Table) -> None:
    identity = ", ".join(f"own.{name}" for name in table.key.split() or table.names[:2])
    for column, target in table.references.items():
        relation, key = target.split(".")
        ((orphans, first),) = connection.sql(
            f"""SELECT count(*), min((concat_ws(', ', {identity}), own.{column}))
            FROM {table.name} AS own ANTI JOIN {relation} AS other ON own.{column} = other.{key}
            WHERE own.{column} IS NOT NULL"""
        ).fetchall()
        if orphans:
            raise RelationError(
                table.name,
                f"{table.name} failed its checks in {orphans:,} of {count_rows(connection, table.name):,} "
                f"rows. The first is ({first[0]}): {column} = {first[1]} is not in {target}",
            )


def _fetch_unproven_rows(connection: Connection, table: Table) -> pd.DataFrame | None:
    """Gives the relation's rows, or None for a large one that is shown to be sound without them."""
    rows = fetch_frame(connection, f"FROM {table.name} LIMIT {LARGE_ROWS}")
    if absent := set(table.names) - set(rows.columns):
        raise GateError(f"{table.name} lacks the declared columns {', '.join(sorted(absent))}")
    if len(rows) < LARGE_ROWS:
        return rows
    return None if passes_in_place(connection, table) else fetch_frame(connection, f"FROM {table.name}")


def gate_rows(connection: Connection, rows: pd.DataFrame | None, table: Table) -> int:
    """Gates the relation that the connection shows under the table's name, and gives its row count.

    `rows` are its rows, if they are at hand.
    """
    try:
        if rows is None:
            rows = _fetch_unproven_rows(connection, table)
        if rows is not None:
            validate_rows(rows, table)
    except GateError as error:
        raise RelationError(table.name, str(error)) from None
    require_foreign_keys(connection, table)
    return count_rows(connection, table.name) if rows is None else len(rows)
