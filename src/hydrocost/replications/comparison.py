"""Sets a computed value against a printed one."""

from dataclasses import asdict, dataclass

import pandas as pd

from hydrocost.warehouse.connection import Connection
from hydrocost.warehouse.validation import frame


@dataclass(frozen=True)
class Comparison:
    source_id: str
    item: str
    printed: float
    computed: float
    tolerance: float
    note: str | None = None


def printed_table(connection: Connection, source_id: str, table_id: str) -> pd.DataFrame:
    """A table of printed_figures in its printed shape."""
    cells = frame(connection, "FROM printed_figures")
    cells = cells[(cells["source_id"] == source_id) & (cells["table_id"] == table_id)]
    return cells.pivot(index="row_label", columns="column_label", values="figure")


def as_table(comparisons: list[Comparison]) -> pd.DataFrame:
    rows = pd.DataFrame(map(asdict, comparisons))
    differs = (rows["computed"] - rows["printed"]).abs() > rows["tolerance"]
    return rows.assign(
        status=differs.map({True: "differs", False: "reproduced"}),
        note=rows["note"].mask(differs & rows["note"].isna(), "unexplained"),
    )
