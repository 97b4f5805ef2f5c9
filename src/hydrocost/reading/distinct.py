"""Run a careful parser once for each distinct cell, and spread the results over the column."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from hydrocost.reading.text import UnreadableError


@dataclass(frozen=True)
class Factorized:
    """A column as its distinct values, and each row's place among them."""

    labels: list[Any]
    places: np.ndarray


def factorize(cells: pd.Series | pa.Array) -> Factorized:
    """Find the distinct cells. An empty cell has the label None."""
    text = to_arrow(cells) if isinstance(cells, pd.Series) else cells
    encoded = text.dictionary_encode(null_encoding="encode")
    return Factorized(encoded.dictionary.to_pylist(), np.asarray(encoded.indices))


def to_arrow(cells: pd.Series) -> pa.Array:
    text = pa.array(cells.astype("str"), pa.large_string())
    return text.combine_chunks() if isinstance(text, pa.ChunkedArray) else text


def to_mask(flags: pa.Array) -> np.ndarray:
    """Convert Arrow's booleans to numpy's, with null as false."""
    return np.asarray(flags.fill_null(False).to_numpy(zero_copy_only=False))


def to_text(array: pa.Array | pa.ChunkedArray, index: pd.Index) -> pd.Series:
    return pd.Series(pd.array(array, dtype="str"), index=index, copy=False)


def take_text(texts: Sequence[str | None], places: np.ndarray) -> pa.Array:
    """Give each row its text, by its place in the list."""
    return pa.array(texts, pa.large_string()).take(places)


def parse_distinct(
    parse: Callable[..., Any], cells: Factorized, context: Sequence[Factorized | None] = ()
) -> tuple[list[Any], list[str | None], np.ndarray]:
    """Call `parse(cell, *context)`. Gives the distinct results and errors, and each row's place in them."""
    places = cells.places
    arguments: list[tuple[Any, ...]] = [(cell,) for cell in cells.labels]
    for column in context:
        if column is None:
            arguments = [(*known, None) for known in arguments]
            continue
        labels = column.labels
        places, pairs = pd.factorize(places.astype(np.int64) * len(labels) + column.places)
        arguments = [(*arguments[pair // len(labels)], labels[pair % len(labels)]) for pair in pairs.tolist()]
    results: list[Any] = [None] * len(arguments)
    errors: list[str | None] = [None] * len(arguments)
    for place, given in enumerate(arguments):
        try:
            results[place] = None if given[0] is None else parse(*given)
        except UnreadableError as error:
            errors[place] = str(error)
    return results, errors, places
