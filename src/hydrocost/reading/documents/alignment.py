"""Match one row of horizontal extents with another: headers with columns, or one page's with the last's."""

from collections.abc import Sequence
from itertools import pairwise

from hydrocost.reading.documents.parts import Extent


def overlap(one: Extent, other: Extent) -> float:
    """Measure the width that two extents share. Below 0, it is the gap between them."""
    return min(one[1], other[1]) - max(one[0], other[0])


def list_overlapped(extent: Extent, columns: Sequence[Extent]) -> list[int]:
    return [place for place, column in enumerate(columns) if overlap(extent, column) > 0]


def align_extents(extents: Sequence[Extent], columns: Sequence[Extent]) -> list[int | None]:
    """Give each extent its column, or None where that is not certain.

    A header at the left of its cell may miss figures at the right of theirs. So extents that overlap nothing
    are taken in order, where as many columns are free between their neighbours.
    """
    found: list[int | None] = []
    for extent in extents:
        places = list_overlapped(extent, columns)
        found.append(max(places, key=lambda place: overlap(extent, columns[place]), default=None))
    fixed = [(at, place) for at, place in enumerate(found) if place is not None]
    for (first, left), (last, right) in pairwise([(-1, -1), *fixed, (len(extents), len(columns))]):
        if last - first == right - left:
            found[first + 1 : last] = range(left + 1, right)
    return found
