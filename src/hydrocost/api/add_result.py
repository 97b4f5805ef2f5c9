"""What `add` made of a file."""

from collections import Counter
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from hydrocost.display import Displayable, Overview
from hydrocost.sources.adding.sense_check import Comparison
from hydrocost.sources.descriptor import TableSpec
from hydrocost.sources.folders import DESCRIPTOR_FILE

Outcome = Literal["added", "replaced", "unchanged", "dry_run"]

_YEAR_COLUMNS = "project_name country capacity_kw year energy_kwh revenue om interest_rate currency"
_COST_COLUMNS = (
    "project_name country capacity_kw head_m flow_m3s turbine amount currency price_year scope basis"
)
_JSON_ROWS = 1000
_OUTCOMES = {
    "added": "Added as {name}. `hydrocost refresh` loads it. To change how it is read, edit {descriptor}",
    "replaced": "Replaced {name}; the earlier one is kept in {earlier}. `hydrocost refresh` loads it.",
    "unchanged": "Already added as {name}, and read in the same way: nothing has changed.",
    "dry_run": "Dry run: nothing was written.",
}


def list_records(rows: pd.DataFrame, names: str, limit: int) -> list[dict[Any, Any]]:
    """Lists the first rows as dictionaries, with None for what is missing."""
    first = rows.head(limit).reindex(columns=names.split()).astype(object)
    return first.where(first.notna(), None).to_dict("records")


@dataclass(frozen=True, repr=False, eq=False)
class AddResult(Displayable):
    """How a file was read. `rows`, `refused`, `skipped` and `flags` are DataFrames."""

    source_id: str
    outcome: Outcome
    folder: Path
    # Where the source that this one replaced is kept.
    earlier: Path | None
    tables: list[TableSpec]
    unread_headers: list[str]
    warnings: list[str]
    # The median cost per kW beside the warehouse's, for the largest groups of one country and scope.
    sense_check: list[Comparison]
    rows: pd.DataFrame
    refused: pd.DataFrame
    skipped: pd.DataFrame
    flags: pd.DataFrame

    @property
    def main_columns(self) -> str:
        """The columns of `rows` that are shown."""
        return _YEAR_COLUMNS if "energy_kwh" in self.rows else _COST_COLUMNS

    @property
    def rows_loaded(self) -> int:
        return len(self.rows)

    @property
    def rows_refused(self) -> int:
        return len(self.refused)

    @property
    def rows_skipped(self) -> int:
        return len(self.skipped)

    @property
    def rows_flagged(self) -> int:
        return self.flags["source_ref"].nunique() if len(self.flags) else 0

    def _count_skips(self) -> dict[str, int]:
        return dict(Counter(self.skipped["reason"].str.partition(":")[0])) if len(self.skipped) else {}

    def to_dict(self) -> dict[str, Any]:
        """Gives what `hydrocost add --json` prints: at most 1,000 rows of each kind."""
        plain = "source_id outcome folder rows_loaded rows_refused rows_skipped rows_flagged"
        basis = "" if "energy_kwh" in self.rows else "price_year_basis"
        refusal = "source_ref project_name column_name value reason"
        return {name: getattr(self, name) for name in plain.split()} | {
            "tables": [table.model_dump(exclude_defaults=True) for table in self.tables],
            "unread_headers": self.unread_headers,
            "skipped": self._count_skips(),
            "warnings": self.warnings,
            "sense_check": [asdict(item) | {"ratio": item.ratio} for item in self.sense_check],
            "rows": list_records(self.rows, f"source_ref {self.main_columns} {basis}", _JSON_ROWS),
            "refused": list_records(self.refused, refusal, _JSON_ROWS),
            "flags": list_records(self.flags, "source_ref column_name reason blocks_training", _JSON_ROWS),
        }

    def describe_counts(self) -> str:
        skips = ", ".join(f"{reason}: {count:,}" for reason, count in self._count_skips().items())
        return (
            f"{self.rows_loaded:,} to load, {self.rows_flagged:,} of them flagged; "
            f"{self.rows_refused:,} refused; {self.rows_skipped:,} skipped{skips and f' ({skips})'}"
        )

    def overview(self) -> Overview:
        title = _OUTCOMES[self.outcome].format(
            name=self.source_id, descriptor=self.folder / DESCRIPTOR_FILE, earlier=self.earlier
        )
        lines = [("Rows", self.describe_counts())]
        lines += [("Median cost", item.describe()) for item in self.sense_check]
        read = (
            (name, f"from {column.header!r}")
            for table in self.tables
            for name, column in table.columns.items()
        )
        lines += dict.fromkeys(read)
        if self.unread_headers:
            lines.append(("Not read", ", ".join(map(repr, self.unread_headers))))
        return Overview(title, lines, self.warnings)
