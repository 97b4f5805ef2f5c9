"""Reads the warehouse in amounts that stay small however large it is."""

from collections.abc import Sequence
from typing import Any

from hydrocost.text import printable
from hydrocost.warehouse.connection import Connection, records

Row = dict[str, Any]
LONGEST_TEXT, LONGEST_NAME = 400, 80


def truncate(text: str, longest: int = LONGEST_TEXT) -> str:
    text = printable(text[: longest + 1])
    return text if len(text) <= longest else f"{text[: longest - 1]}…"


def rows(connection: Connection, query: str, longest: int = LONGEST_TEXT) -> list[Row]:
    return [
        {name: truncate(cell, longest) if isinstance(cell, str) else cell for name, cell in row.items()}
        for row in records(connection, query)
    ]


def fetch_one(connection: Connection, query: str) -> Row:
    """Fetch the first row, which is empty when there is none."""
    return next(iter(rows(connection, query)), {})


def find_group_quota(sizes: Sequence[int], budget: int) -> int:
    """Find the most rows that a group may give, so that small ones stay whole and all fit the budget."""
    for left, size in zip(range(len(sizes), 0, -1), sorted(sizes), strict=True):
        if size * left > budget:
            return max(1, budget // left)
        budget -= size
    return max(sizes, default=1)


def sample(connection: Connection, query: str, budget: int) -> tuple[list[Row], int]:
    """Draw a fixed sample of a query's rows, stratified by source. Also gives the count of all rows."""
    counted = connection.sql(f"SELECT count(*) FROM ({query}) GROUP BY source_id").fetchall()
    sizes = [size for (size,) in counted]
    quota = find_group_quota(sizes, budget)
    chosen = f"""SELECT unnest(arg_min(observation_id, hash(observation_id), {quota}))
        FROM ({query}) GROUP BY source_id"""
    found = f"FROM ({query}) WHERE observation_id IN ({chosen}) ORDER BY ALL"
    return rows(connection, found, LONGEST_NAME), sum(sizes)


def fetch_head_by_source(connection: Connection, relation: str, columns: str, budget: int) -> Row:
    """Fetch a ledger's first `rows` of each source, so that none hides another, and their `total`."""
    counted = connection.sql(f"SELECT count(*) FROM {relation} GROUP BY source_id").fetchall()
    sizes = [size for (size,) in counted]
    quota = find_group_quota(sizes, budget)
    # Sorting by length first puts row 9 before row 10.
    found = f"""SELECT source_id, unnest(line) FROM (
            SELECT source_id, unnest(min(
                struct_pack(digits := length(source_ref), source_ref, {columns}), {quota}
            )) AS line
            FROM {relation} GROUP BY source_id
        ) ORDER BY ALL"""
    return {"rows": rows(connection, found), "total": sum(sizes)}
