"""Tell comment lines from a header or a row that merely begins with #."""

import re

import numpy as np
import pyarrow.compute as pc

from hydrocost.reading.distinct import to_mask
from hydrocost.reading.grid import Grid
from hydrocost.reading.missing import SPREADSHEET_ERROR
from hydrocost.reading.vocabulary import is_figure

MARKERS = ("#", "//")
_NUMBERED = re.compile(r"# ?[0-9]+")


def find_comments(grid: Grid) -> list[int]:
    """Find the rows that begin with a marker, other than "#REF!" and plants numbered as "#2 Lock"."""
    if not grid.columns:
        return []
    first = grid.columns[0]
    marked = np.logical_or.reduce([to_mask(pc.starts_with(first, marker)) for marker in MARKERS])
    cells = dict(zip(np.flatnonzero(marked).tolist(), first.filter(marked).to_pylist(), strict=True))
    numbered = {place for place, cell in cells.items() if _NUMBERED.match(cell)}
    if numbered:
        # Among serial numbers with no marker, "#3" is a row that was taken out.
        others = first.filter(~marked).drop_null()[:100].to_pylist()
        if sum(map(is_figure, others)) > len(others) / 2:
            numbered = set()
        else:
            rows = zip(sorted(numbered), grid.rows(sorted(numbered)), strict=True)
            numbered = {place for place, row in rows if any(map(is_figure, row[1:]))}
    return [
        place
        for place, cell in cells.items()
        if place not in numbered and not SPREADSHEET_ERROR.fullmatch(cell.lower().replace("##", "x"))
    ]


def uncomment(grid: Grid, places: list[int]) -> list[int]:
    """Take the marker off the comments that are rows of figures. Gives the others."""
    rows = zip(places, grid.rows(places), strict=True)
    chosen = np.zeros(len(grid), bool)
    chosen[[place for place, row in rows if sum(map(is_figure, row[1:])) >= 2]] = True
    if chosen.any():
        bare = pc.utf8_ltrim(grid.columns[0].filter(chosen), "#/ ")
        grid.columns[0] = pc.replace_with_mask(grid.columns[0], chosen, bare)
    return [place for place in places if not chosen[place]]
