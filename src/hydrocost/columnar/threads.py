"""Work on several cores."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import pyarrow as pa

Item = TypeVar("Item")
Result = TypeVar("Result")

ROWS_WORTH_THREADS = 20_000


def on_threads(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """Arrow, numpy and DuckDB work outside Python's lock."""
    with ThreadPoolExecutor(pa.cpu_count()) as pool:
        return [*pool.map(work, items)]


def side_by_side(work: Callable[[Item], Result], items: Iterable[Item], rows: int) -> list[Result]:
    """On threads if there are rows enough to pay for them."""
    return on_threads(work, items) if rows > ROWS_WORTH_THREADS else [*map(work, items)]
