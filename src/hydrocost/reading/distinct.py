"""Run a careful parser once for each distinct cell, and spread the results over the column."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from hydrocost.columnar.chunks import chunks_of, repeated_text
from hydrocost.reading.text import UnreadableError


@dataclass(frozen=True)
class Coded:
    """A column as a list of values, and each row's place in that list."""

    labels: list[Any]
    places: np.ndarray


def coded(cells: pd.Series | pa.Array | pa.ChunkedArray) -> Coded:
    if isinstance(cells, pd.Series) and isinstance(cells.dtype, pd.CategoricalDtype):
        return Coded([None, *cells.cat.categories], cells.cat.codes.to_numpy(np.int32) + 1)
    text = chunks_of(cells) if isinstance(cells, pd.Series) else pa.chunked_array(cells)
    if not len(text):
        return Coded([], np.empty(0, np.int32))
    chunks = text.dictionary_encode(null_encoding="encode").chunks
    return Coded(chunks[-1].dictionary.to_pylist(), np.concatenate([chunk.indices for chunk in chunks]))


def to_arrow(cells: pd.Series) -> pa.Array:
    text = chunks_of(cells)
    return text.chunk(0) if text.num_chunks == 1 else text.combine_chunks()


def to_text(array: pa.Array | pa.ChunkedArray, index: pd.Index) -> pd.Series:
    return pd.Series(pd.array(array, dtype="str"), index=index, copy=False)


def spread(texts: Sequence[str | None], places: np.ndarray) -> pa.Array | pa.ChunkedArray:
    """Each row's text, by its place in the list."""
    if all(text is None for text in texts):
        return repeated_text(None, len(places))
    return pa.array(texts, pa.large_string()).take(places)


def parse_distinct(
    parse: Callable[..., Any], cells: Coded, context: Sequence[Coded | None] = ()
) -> tuple[list[Any], list[str | None], np.ndarray]:
    """Call `parse(cell, *context)`. Gives the distinct results and errors, and each row's place in them."""
    places = cells.places
    arguments: list[tuple[Any, ...]] = [(cell,) for cell in cells.labels]
    for column in context:
        if column is None:
            arguments = [(*known, None) for known in arguments]
            continue
        labels = column.labels
        places, pairs = pd.factorize(places.astype(np.int64) * len(labels) + column.places, size_hint=1024)
        arguments = [(*arguments[pair // len(labels)], labels[pair % len(labels)]) for pair in pairs.tolist()]
    results: list[Any] = [None] * len(arguments)
    errors: list[str | None] = [None] * len(arguments)
    for place, given in enumerate(arguments):
        try:
            results[place] = None if given[0] is None else parse(*given)
        except UnreadableError as error:
            errors[place] = str(error)
    return results, errors, places
