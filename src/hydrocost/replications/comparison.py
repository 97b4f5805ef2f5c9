"""Sets a computed value against a printed one."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd
from numpy.typing import ArrayLike

from hydrocost.economics.arrays import floats
from hydrocost.errors import HydrocostError
from hydrocost.warehouse.connection import Connection, literal
from hydrocost.warehouse.frames import fetch_frame

UNEXPLAINED = "unexplained"


@dataclass(frozen=True)
class Cause:
    """Why a figure differs. It is believed only if `reconciled`, our value with that error made, matches."""

    text: str
    reconciled: ArrayLike | None = None


@dataclass(frozen=True)
class Comparison:
    source_id: str
    item: str
    printed: float
    computed: float
    tolerance: float
    claim: str
    status: str
    reconciled: float | None
    note: str | None


@dataclass(frozen=True)
class Figure:
    """A printed number. `rounding` is half a unit of its last digit."""

    source_id: str
    value: float
    rounding: float = 0.0

    def against(
        self,
        item: str,
        computed: ArrayLike,
        *,
        slack: float = 0.0,
        at_least: bool = False,
        note: str | None = None,
        cause: Cause | None = None,
    ) -> Comparison:
        """`slack` is what the rounding of the publication's inputs can do to its result."""
        ours = float(floats(computed))
        # The last term keeps a tie, such as 738.915 printed as 738.92, from turning on binary fractions.
        tolerance = self.rounding + float(slack) + 1e-12 * abs(self.value)
        agrees = ours >= self.value - tolerance if at_least else abs(ours - self.value) <= tolerance
        reconciled = None
        if not agrees:
            if cause and cause.reconciled is not None:
                reconciled = float(floats(cause.reconciled))
                if not abs(reconciled - self.value) <= tolerance:
                    cause, reconciled = None, None
            note = (
                " ".join(filter(None, [cause.text, note]))
                if cause
                else ": ".join(filter(None, [UNEXPLAINED, note]))
            )
        claim, status = "at_least" if at_least else "equals", "reproduced" if agrees else "differs"
        return Comparison(self.source_id, item, self.value, ours, tolerance, claim, status, reconciled, note)


class Publication:
    """One source's rows in the warehouse."""

    def __init__(self, connection: Connection, source_id: str) -> None:
        self.connection, self.source_id = connection, source_id
        self._figures: dict[str, dict[str, dict[str, Figure]]] = {}
        cells = self.rows("printed_figures")[
            ["table_id", "row_label", "column_label", "figure", "value_as_printed"]
        ]
        for table, row, column, value, text in cells.itertuples(index=False):
            decimals = re.search(r"\.(\d+)", text)
            rounding = 0.5 / 10 ** len(decimals[1] if decimals else "")
            self._figures.setdefault(table, {}).setdefault(row, {})[column] = Figure(
                source_id, value, rounding
            )

    def rows(self, relation: str) -> pd.DataFrame:
        return fetch_frame(
            self.connection, f"FROM {relation} WHERE source_id = {literal(self.source_id)} ORDER BY ALL"
        )

    def table(self, table_id: str) -> dict[str, dict[str, Figure]]:
        """Row label -> column label -> figure."""
        if table_id not in self._figures:
            raise HydrocostError(f"{self.source_id} has no printed table {table_id!r} to replicate")
        return self._figures[table_id]

    def figures(self, table_id: str = "figures") -> dict[str, Figure]:
        """A list of single figures, by name."""
        return {name: row["Printed"] for name, row in self.table(table_id).items()}

    def assumptions(self) -> dict[str, float]:
        """Read the paper's assumptions, with percentages as fractions."""
        rows = self.rows("assumptions")
        values = rows["figure"].mask(rows["unit"].str.startswith("%"), rows["figure"] / 100)
        return dict(zip(rows["parameter"], values, strict=True))


def as_table(comparisons: Iterable[Comparison]) -> pd.DataFrame:
    return pd.DataFrame(map(vars, comparisons))
