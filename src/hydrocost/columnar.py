"""Operations on whole columns that pandas and Arrow do slowly at a million rows."""

from collections.abc import Callable, Collection, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

Item = TypeVar("Item")
Result = TypeVar("Result")

ROWS_WORTH_THREADS = 20_000
# A slice copies nothing, but costs every later operation as much as this many rows.
_ROWS_WORTH_A_SLICE = 500
_BLOCK_ROWS = 1 << 16
_WORD_BYTES = 8


def on_threads(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """Arrow, numpy and DuckDB work outside Python's lock."""
    with ThreadPoolExecutor(pa.cpu_count()) as pool:
        return [*pool.map(work, items)]


def side_by_side(work: Callable[[Item], Result], items: Iterable[Item], rows: int) -> list[Result]:
    """On threads if there are rows enough to pay for them."""
    return on_threads(work, items) if rows > ROWS_WORTH_THREADS else [*map(work, items)]


def chunks_of(cells: pd.Series) -> pa.ChunkedArray:
    """The text where it lies, with no copy."""
    text = pa.array(cells.astype("str"), type=pa.large_string(), from_pandas=True)
    return text if isinstance(text, pa.ChunkedArray) else pa.chunked_array([text])


def repeated_text(text: str | None, rows: int) -> pa.ChunkedArray:
    """A column of one value, whose chunks share their memory."""
    block = pa.repeat(pa.scalar(text, pa.large_string()), min(rows, _BLOCK_ROWS))
    return pa.chunked_array([block] * (rows // _BLOCK_ROWS + 1))[:rows]


def blocks_of(column: pa.Array | pa.ChunkedArray) -> list[pa.Array]:
    """Slices whose working arrays fit the processor's cache. None is empty."""
    chunks = column.chunks if isinstance(column, pa.ChunkedArray) else [column]
    return [
        chunk.slice(start, _BLOCK_ROWS) for chunk in chunks for start in range(0, len(chunk), _BLOCK_ROWS)
    ]


def bytes_of(text: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """The bytes of all the cells of a large_string array, and where in them each starts and the last ends."""
    _, offsets, data = text.buffers()
    edges = np.frombuffer(offsets, np.int64)[text.offset :][: len(text) + 1]
    return np.frombuffer(data or b"", np.uint8)[edges[0] : edges[-1]], edges - edges[0]


def mask_of(flags: pa.Array | pa.ChunkedArray) -> np.ndarray:
    """For numpy, with null as false."""
    mask = np.zeros(len(flags), bool)
    start = 0
    for chunk in flags.chunks if isinstance(flags, pa.ChunkedArray) else [flags]:
        if len(chunk):
            chunk = pc.and_kleene(chunk, chunk.is_valid()) if chunk.null_count else chunk
            bits = np.unpackbits(np.frombuffer(chunk.buffers()[1], np.uint8), bitorder="little")
            mask[start : (start := start + len(chunk))] = bits[chunk.offset :][: len(chunk)].view(bool)
    return mask


def taken(column: pa.ChunkedArray, places: np.ndarray) -> pa.ChunkedArray:
    """As `take`, which would first copy all the chunks into one."""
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


def standing_in(cells: pd.Series, known: Collection[str]) -> np.ndarray:
    """As `isin`, which would make a Python object of each known value."""
    others = known if isinstance(known, pd.Series) else pd.Series(list(known), dtype="str")
    return mask_of(pc.is_in(chunks_of(cells), chunks_of(others)))


def mixed(*parts: np.ndarray) -> np.ndarray:
    """One 64-bit key from several columns of integers. Unequal rows may share one."""
    key = np.zeros(len(parts[0]), np.uint64)
    for part in parts:
        key += part.astype(np.uint64, copy=False)
        key += np.uint64(1)
        key *= np.uint64(0x9E3779B97F4A7C15)
        key ^= key >> np.uint64(29)
    return key


def shared(keys: np.ndarray) -> np.ndarray:
    """Which keys from `mixed` occur more than once. Most have their leading bits to themselves."""
    bits = len(keys).bit_length() + 2
    slots = (keys >> np.uint64(64 - bits)).astype(np.intp)
    rows, last_in = np.arange(len(keys), dtype=np.int32), np.empty(1 << bits, np.int32)
    last_in[slots] = rows
    crowded = np.zeros(1 << bits, bool)
    crowded[slots[last_in[slots] != rows]] = True
    found: np.ndarray = crowded[slots]
    found[found] = pd.Series(keys[found]).duplicated(keep=False)
    return found


def fingerprints(text: pa.Array, last_bytes: int = 256) -> np.ndarray:
    """A key for each cell, from its length and so many bytes at its end. Equal text has equal keys."""
    letters, edges = bytes_of(text)
    padded = np.concatenate([np.zeros(_WORD_BYTES, np.uint8), letters])
    word_before = np.ndarray(len(letters) + 1, "<u8", padded, strides=(1,))
    left, ends = np.diff(edges), edges[1:]
    keys, rows = mixed(left), np.arange(len(text))
    for _ in range(last_bytes // _WORD_BYTES):
        if not (unread := left > 0).all():
            rows, left, ends = rows[unread], left[unread], ends[unread]
        if not len(rows):
            break
        foreign_bytes = np.maximum(_WORD_BYTES - left, 0).astype(np.uint64)
        keys[rows] = mixed(keys[rows] ^ (word_before[ends] >> (8 * foreign_bytes)))
        left, ends = left - _WORD_BYTES, ends - _WORD_BYTES
    return keys


def perhaps_repeated(cells: pd.Series) -> np.ndarray:
    """Marks all text that occurs more than once, and rarely other text."""
    text = chunks_of(cells)
    blocks = blocks_of(text.fill_null("") if text.null_count else text)
    # Ids start with their source's, and differ at the end.
    keys = side_by_side(partial(fingerprints, last_bytes=2 * _WORD_BYTES), blocks, len(text))
    return shared(np.concatenate([np.empty(0, np.uint64), *keys]))
