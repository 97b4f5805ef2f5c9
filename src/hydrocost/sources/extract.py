"""The rows that a layout has read from a table, on their way to the gate."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hydrocost.reading.distinct import to_text
from hydrocost.sources.descriptor import TableSpec

if TYPE_CHECKING:
    from hydrocost.sources.cells import Cells


@dataclass
class Extract:
    """Parsed rows for one of the registry's INPUTS, not yet gated.

    `rows` has source_ref, any of the relation's columns, and optionally the steering columns `key`,
    `plant_key` and `observation_key`. `printed`, `faults` and `flags` share its index labels.
    """

    relation: str
    rows: pd.DataFrame
    # Column name -> the cell's text, shown in quarantine in place of the parsed value.
    printed: pd.DataFrame = field(default_factory=pd.DataFrame)
    # column_name, reason: cells that could not be read. A row may have several, and is refused.
    faults: pd.DataFrame = field(default_factory=pd.DataFrame)
    # column_name, reason, blocks_training and, from `doubt`, ends_if_corrected.
    flags: pd.DataFrame = field(default_factory=pd.DataFrame)
    # Lines for the ledgers `skipped_rows`, `corrections` and `quarantine`, without source_id.
    ledgers: dict[str, pd.DataFrame] = field(default_factory=dict)
    # Whether a cost may lack its capacity or its amount.
    incomplete: bool = False
    # The file's table, under the same labels, for the rules that name a header. A form has none.
    cells: "Cells | None" = None
    # Where a layout adds several rows of the file into one: each row's number -> the label of their sum.
    summed_into: dict[int, int] = field(default_factory=dict)
    # Whether the layout has itself left out the other technologies.
    is_all_hydro: bool = False
    # Whether the file is in the form in which its publisher exports it today.
    is_current_edition: bool = False

    def with_flags(self, *flags: pd.DataFrame) -> Self:
        return replace(self, flags=concat_frames([self.flags, *flags]))

    def select(self, labels: pd.Index) -> Self:
        """Give these rows alone, with their printed text, faults and flags."""
        frames = {name: getattr(self, name) for name in ("rows", "printed", "faults", "flags")}
        return replace(self, **{name: frame[frame.index.isin(labels)] for name, frame in frames.items()})


def lines(rows: "pd.Series[bool]", **columns: object) -> pd.DataFrame:
    """One line of `faults` or `flags` for each row that is true. A Series gives each row its own value."""
    chosen = rows.fillna(False).to_numpy(bool)
    values = {name: v[chosen] if isinstance(v, pd.Series) else v for name, v in columns.items()}
    return pd.DataFrame(values, index=rows.index[chosen])


def flag(
    rows: "pd.Series[bool]", column: str | None, reason: "str | pd.Series", *, blocks: bool
) -> pd.DataFrame:
    """Flag the rows that are true. With `blocks`, they do not train."""
    return lines(rows, column_name=column, reason=reason, blocks_training=blocks)


def doubt(rows: "pd.Series[bool]", column: str, reason: "str | pd.Series", *, blocks: bool) -> pd.DataFrame:
    """Flag a printed value. Unlike a flag for what the plant is, this one ends if the value is corrected."""
    return flag(rows, column, reason, blocks=blocks).assign(ends_if_corrected=True)


def concat_frames(frames: list[pd.DataFrame]) -> pd.DataFrame:
    filled = [frame for frame in frames if len(frame)]
    return pd.concat(filled) if filled else pd.DataFrame()


def source_refs(
    spec: TableSpec, row_numbers: pd.Index, places: pd.Series | None = None, pages: pd.Series | None = None
) -> pd.Series:
    """'costs.csv, row 7 (Table 2, lines 10-12)' for each row; the bracket is left out when it is empty.

    `pages` gives the page and table of each row of a document.
    """
    digits = pa.array(np.asarray(row_numbers, dtype="int64")).cast(pa.large_string())
    sheet = f", sheet {spec.read.sheet}" if spec.read.sheet else ""
    refs = to_text(pc.binary_replace_slice(digits, 0, 0, f"{spec.file}{sheet}, row "), row_numbers)
    if pages is not None:
        refs = f"{spec.file}, " + pages.reindex(row_numbers) + ", row " + to_text(digits, row_numbers)
    table_place = f" ({spec.ref})" if spec.ref else ""
    if places is None:
        return refs + table_place if table_place else refs
    row_place = (f" ({spec.ref}, " if spec.ref else " (") + places + ")"
    return refs + row_place.fillna(table_place)
