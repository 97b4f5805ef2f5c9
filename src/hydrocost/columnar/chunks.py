"""Text columns as Arrow holds them: in chunks, which are not copied into one."""

from collections.abc import Collection

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

_BLOCK_ROWS = 1 << 16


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


def standing_in(cells: pd.Series, known: Collection[str]) -> np.ndarray:
    """As `isin`, which would make a Python object of each known value."""
    others = known if isinstance(known, pd.Series) else pd.Series(list(known), dtype="str")
    return mask_of(pc.is_in(chunks_of(cells), chunks_of(others)))
