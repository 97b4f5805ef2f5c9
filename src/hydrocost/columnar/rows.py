"""Taking, replacing and dropping a few rows of many."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hydrocost.columnar.chunks import chunks_of
from hydrocost.columnar.threads import side_by_side

# A slice copies nothing, but costs every later operation as much as this many rows.
_ROWS_WORTH_A_SLICE = 500
# Sorting one place takes as long as copying this many rows.
_ROWS_WORTH_A_PLACE = 10


def taken(column: pa.ChunkedArray, places: np.ndarray) -> pa.ChunkedArray:
    """As `take`, which would first copy all the chunks into one."""
    if column.num_chunks == 1 or len(places) * _ROWS_WORTH_A_PLACE > len(column):
        return column.take(places)
    order = np.argsort(places, kind="stable")
    starts = np.cumsum([0, *map(len, column.chunks)])
    groups = np.split(places[order], np.searchsorted(places[order], starts[1:-1]))
    parts = [column.chunk(at).take(own - starts[at]) for at, own in enumerate(groups) if len(own)]
    return pa.chunked_array(parts, column.type).take(np.argsort(order))


def rows_of(table: pa.Table, places: np.ndarray) -> pa.Table:
    return pa.table([taken(column, places) for column in table.columns], table.schema.names)


def replaced(column: pa.ChunkedArray, marked: np.ndarray, values: pa.Array) -> pa.ChunkedArray:
    """With the values, in their order, in the rows that the mask marks."""
    masks = np.split(marked, np.cumsum([*map(len, column.chunks)])[:-1])
    starts = np.cumsum([0, *map(np.count_nonzero, masks)])

    def of_chunk(at: int) -> pa.Array:
        own = values[starts[at] : starts[at + 1]]
        return pc.replace_with_mask(column.chunk(at), masks[at], own) if len(own) else column.chunk(at)

    return pa.chunked_array(side_by_side(of_chunk, range(column.num_chunks), len(column)), column.type)


def without_rows(rows: pd.DataFrame, dropped: np.ndarray) -> pd.DataFrame:
    """The rows that the mask does not mark. Where it marks few, their text is not copied."""
    kept = ~dropped
    index = rows.index[kept]
    edges = np.flatnonzero(np.diff(kept, prepend=False, append=False)).reshape(-1, 2).tolist()
    few = len(edges) * _ROWS_WORTH_A_SLICE < len(rows)

    def rest_of(column: pd.Series) -> object:
        if column.isna().all():
            return column.array[: len(index)]
        if not (few and isinstance(column.dtype, pd.StringDtype)):
            return column.array[kept]
        text = chunks_of(column)
        pieces = [piece for start, end in edges for piece in text[start:end].chunks]
        return pd.array(pa.chunked_array(pieces, text.type), dtype=column.dtype)

    columns = side_by_side(rest_of, [rows[name] for name in rows], len(rows))
    return pd.DataFrame(dict(zip(rows, columns, strict=True)), index=index, copy=False)
