"""64-bit keys, by which the few rows that may be equal are found before any text is compared."""

from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa

from hydrocost.columnar.chunks import blocks_of, bytes_of, chunks_of
from hydrocost.columnar.threads import side_by_side

_WORD_BYTES = 8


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
