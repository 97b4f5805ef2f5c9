"""A file's cells as text, before anything is known of where its table lies."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice, zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hydrocost.reading import limits
from hydrocost.reading.text import INVISIBLE

_BLANKS = " \t\r\n\v\f\x00\x1a\u00a0\u2002\u2003\u2007\u2009\u202f\u3000" + INVISIBLE
_BATCH_ROWS = 50_000
_NOTHING = pa.scalar(None, pa.large_string())

Span = tuple[tuple[int, int], tuple[int, int]]


@dataclass
class Grid:
    """Rows and columns count from 0. Cells are trimmed, and an empty one is null."""

    columns: list[pa.Array]
    widths: np.ndarray  # the fields that each row had in the file
    broken: dict[int, str] = field(default_factory=dict)  # rows that could not be split, with the reason
    merged: list[Span] = field(default_factory=list)
    # The rest is known of workbooks alone.
    merged_down: list[Span] = field(default_factory=list)  # the ranges that span several rows
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    # By column, where formats change the text: with no formats, and with their words but not their scale.
    stored: dict[int, pa.Array] = field(default_factory=dict)
    unscaled: dict[int, pa.Array] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.widths)

    def rows(self, places: Iterable[int]) -> list[list[str]]:
        wanted = np.array([place for place in places if place < len(self)], np.int64)
        if not self.columns or not len(wanted):
            return [[] for _ in wanted]
        cells = [column.take(wanted).fill_null("").to_pylist() for column in self.columns]
        return [list(row) for row in zip(*cells, strict=True)]


def trim_cells(cells: pa.Array | pa.ChunkedArray) -> pa.Array:
    """Remove the blanks around each cell, and make an empty one null."""
    cells = pc.utf8_trim(cells, _BLANKS)
    cells = cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells
    empty = pc.equal(pc.binary_length(cells), 0)
    return pc.if_else(empty, _NOTHING, cells) if pc.any(empty).as_py() else cells


def grid_of(rows: Iterable[Sequence[str]]) -> Grid:
    parts, rows, count = [], iter(rows), 0
    while batch := list(islice(rows, _BATCH_ROWS)):
        count += len(batch)
        widths = np.fromiter(map(len, batch), np.int32)
        limits.check("rows or more", count, limits.MAX_ROWS)
        limits.check("columns", int(widths.max()), limits.MAX_COLUMNS, "check the separator")
        columns = (pa.array(cells, pa.large_string()) for cells in zip_longest(*batch, fillvalue=""))
        parts.append(Grid([*map(trim_cells, columns)], widths))
    return concat_grids(parts)


def concat_grids(parts: Sequence[Grid]) -> Grid:
    columns = []
    for place in range(max((len(part.columns) for part in parts), default=0)):
        pieces = [
            part.columns[place] if place < len(part.columns) else pa.nulls(len(part), pa.large_string())
            for part in parts
        ]
        columns.append(pa.concat_arrays(pieces))
    return Grid(columns, np.concatenate([np.empty(0, np.int32), *(part.widths for part in parts)]))
