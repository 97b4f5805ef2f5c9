"""Run a careful parser once for each distinct cell, and spread the results over the column."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from hydrocost.reading.text import UnreadableError


def to_arrow(cells: pd.Series) -> pa.Array:
    array = pa.array(cells.astype("str"), type=pa.large_string(), from_pandas=True)
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array


def to_text(array: pa.Array | pa.ChunkedArray, index: pd.Index) -> pd.Series:
    return pd.Series(pd.array(array, dtype="str"), index=index, copy=False)


def parse_distinct(
    parse: Callable[..., Any], cells: pa.Array, context: Sequence[pa.Array | None] = ()
) -> tuple[list[Any], pa.Array, np.ndarray]:
    """Call `parse(cell, *context)`. Gives the distinct results and errors, and each row's place in them."""
    encoded = cells.dictionary_encode(null_encoding="encode")
    places = encoded.indices.to_numpy().astype(np.int64)
    arguments: list[tuple[Any, ...]] = [(cell,) for cell in encoded.dictionary.to_pylist()]
    for column in context:
        if column is None:
            arguments = [(*known, None) for known in arguments]
            continue
        encoded = column.dictionary_encode(null_encoding="encode")
        labels = encoded.dictionary.to_pylist()
        places, pairs = pd.factorize(places * len(labels) + encoded.indices.to_numpy())
        arguments = [(*arguments[pair // len(labels)], labels[pair % len(labels)]) for pair in pairs.tolist()]
    results: list[Any] = [None] * len(arguments)
    errors: list[str | None] = [None] * len(arguments)
    for place, given in enumerate(arguments):
        try:
            results[place] = None if given[0] is None else parse(*given)
        except UnreadableError as error:
            errors[place] = str(error)
    return results, pa.array(errors, pa.large_string()), places
