"""Gates what SQL has made, before any later step can read it."""

from collections.abc import Iterable

import pandas as pd

from hydrocost.schemas.declare import Table
from hydrocost.schemas.gate import GateError, checked
from hydrocost.schemas.registry import RELATIONS
from hydrocost.warehouse.connection import Connection


def frame(connection: Connection, query: str) -> pd.DataFrame:
    """The query's rows. Through Arrow, text never becomes one Python object a cell."""
    rows: pd.DataFrame = connection.sql(query).to_arrow_table().to_pandas()
    return rows


def stored_relations(connection: Connection) -> list[str]:
    found = connection.sql(
        "SELECT table_name FROM information_schema.tables WHERE table_catalog = current_database() ORDER BY 1"
    )
    return [name for (name,) in found.fetchall()]


def referenced_values(connection: Connection, table: Table) -> dict[str, pd.Series]:
    targets = {target: target.split(".") for target in table.references.values()}
    return {
        target: frame(connection, f"SELECT {column} FROM {relation}")[column]
        for target, (relation, column) in targets.items()
    }


def validate(connection: Connection, names: Iterable[str]) -> dict[str, int]:
    """The row count of each relation, all having passed."""
    counts = {}
    for name in names:
        if name not in RELATIONS:
            raise GateError(f"{name} is not declared in schemas/catalogue")
        table = RELATIONS[name]
        rows = frame(connection, f"FROM {name}")
        if absent := set(table.names) - set(rows.columns):
            raise GateError(f"{name} lacks the declared columns {', '.join(sorted(absent))}")
        counts[name] = len(checked(rows, table, referenced_values(connection, table)))
    return counts
