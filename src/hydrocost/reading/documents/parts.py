"""A table as each format gives it: whole, or as much of it as lies on one page."""

import functools
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from hydrocost.reading import limits
from hydrocost.reading.documents.faults import Fault
from hydrocost.reading.grid import Span
from hydrocost.reading.magnitudes import MAGNITUDES
from hydrocost.reading.text import any_of, plain
from hydrocost.reading.vocabulary import header_score, is_figure

Extent = tuple[float, float]  # from left to right, in points

_YEAR = re.compile(r"(?:19|20)\d\d(?:[-/]\d{2,4})?")
_COMPOUND = re.compile(rf"(?:\S{{1,4}} )?[0-9][0-9.,]* ?(?:[x×*]|{any_of(MAGNITUDES)}) ?[0-9].{{0,30}}")
_HEADER_ROWS, _SAMPLE_ROWS = 6, 50


class Cell(NamedTuple):
    row: int
    column: int
    text: str
    rows: int = 1
    columns: int = 1


@dataclass
class Part:
    rows: list[list[str]]
    merged: list[Span] = field(default_factory=list)
    broken: dict[int, str] = field(default_factory=dict)  # rows that do not fit the columns, with the reason
    faults: set[Fault] = field(default_factory=set)
    titles: list[str] = field(default_factory=list)  # those that the table itself holds
    notes: list[str] = field(default_factory=list)  # the footnotes that its cells refer to
    # The lines of text as far as the next table, or the page's edge.
    above: list[str] = field(default_factory=list)
    below: list[str] = field(default_factory=list)
    # Of a PDF alone.
    page: int | None = None
    extents: list[Extent] = field(default_factory=list)
    overleaf: list[str] = field(default_factory=list)  # the end of the page before, if the table tops its own
    is_at_foot: bool = False  # so that the page's end may have cut it

    @property
    def has_figures(self) -> bool:
        rows = self.rows[self.header_rows :]
        return any(sum(any(map(str.isdigit, cell)) for cell in row) >= 2 for row in rows)

    @functools.cached_property
    def figure_columns(self) -> set[int]:
        records = [row for row in self.rows[:_SAMPLE_ROWS] if is_record(row)]
        return {
            column
            for column, cells in enumerate(zip(*records, strict=True))
            if sum(map(is_quantity, cells)) > sum(map(bool, cells)) / 2
        }

    @functools.cached_property
    def header_rows(self) -> int:
        """Count the rows of labels at the top. A table that carries on from another page may have none."""
        count = 0
        for place, row in enumerate(self.rows[:_HEADER_ROWS]):
            if numbers_the_columns(row):
                return place + 1
            if is_record(row):
                break
            labels = sum(len(row[column]) > 3 or "(" in row[column] for column in self.figure_columns)
            if labels >= 2 or (header_score(row) >= 2 and (labels or not self.figure_columns)):
                count = place + 1
        return count


@dataclass
class Contents:
    """What was found in a document."""

    parts: list[Part] = field(default_factory=list)
    # Why text could not be read, with the pages where that is so.
    faults: dict[Fault, list[int]] = field(default_factory=dict)
    pages: int | None = None


def is_record(row: Iterable[str]) -> bool:
    """Tell whether cells hold two figures or more, and not only the years that may head columns."""
    figures = [cell for cell in row if cell and is_quantity(cell)]
    return len(figures) >= 2 and not all(map(is_year, figures))


@functools.lru_cache(maxsize=1 << 12)
def is_quantity(cell: str) -> bool:
    """Tell whether a cell is a figure, or one in pieces such as "2 x 500 kW" and "Rs 5 crore 20 lakh"."""
    return any(map(str.isdigit, cell)) and (is_figure(cell) or bool(_COMPOUND.fullmatch(plain(cell))))


def is_year(cell: str) -> bool:
    return bool(_YEAR.fullmatch(plain(cell)))


def numbers_the_columns(row: Iterable[str]) -> bool:
    """Official tables print 1, 2, 3 under their headers, and again on each page."""
    cells = [plain(cell).strip("()[]") for cell in row if cell]
    return len(cells) >= 4 and cells == [str(number) for number in range(1, len(cells) + 1)]


def lay_out_cells(cells: Sequence[Cell], edges: Sequence[float] = ()) -> Part:
    """Put cells that may span rows and columns into a rectangle. `edges` are a PDF's column lines."""
    starts = _list_column_starts(cells)
    height = max(cell.row for cell in cells) + 1
    limits.check("columns", len(starts), limits.MAX_COLUMNS)
    limits.check("cells in one table", height * len(starts), limits.MAX_DOCUMENT_CELLS)
    part = Part([[""] * len(starts) for _ in range(height)])
    place = {column: at for at, group in enumerate(starts) for column in group}
    wide_figures = set()
    for cell in cells:
        left, bottom = place[cell.column], min(cell.row + cell.rows, height) - 1
        right = left
        while right + 1 < len(starts) and starts[right + 1][-1] < cell.column + cell.columns:
            right += 1
        if (bottom, right) != (cell.row, left):
            part.merged.append(((cell.row, left), (bottom, right)))
        # A district or a year merged down a column is each row's. A sum merged so is not.
        is_shared = bottom > cell.row and (is_year(cell.text) or not is_figure(cell.text))
        for row in range(cell.row, bottom + 1 if is_shared else cell.row + 1):
            part.rows[row][left] = cell.text
        if right > left and is_figure(cell.text):
            wide_figures.add(cell.row)
    for row in wide_figures:
        if is_record(part.rows[row]):
            part.broken[row] = "has a figure that spans several columns"
    if edges:
        lefts = [edges[group[0]] for group in starts]
        part.extents = list(zip(lefts, [*lefts[1:], edges[-1]], strict=True))
    return _lift_titles(part)


def _list_column_starts(cells: Sequence[Cell]) -> list[list[int]]:
    """Group the places where cells begin. A border that is dragged a little in some rows is still one."""
    rows: dict[int, set[int]] = {}
    for cell in cells:
        rows.setdefault(cell.column, set()).add(cell.row)
    groups: list[list[int]] = []
    for column in sorted(rows):
        if groups and not any(rows[column] & rows[other] for other in groups[-1]):
            groups[-1].append(column)
        else:
            groups.append([column])
    return groups


def _lift_titles(part: Part) -> Part:
    """Take out the rows above the header that hold one line of text across the table."""
    count = 0
    while count < part.header_rows - 1 and not any(part.rows[count][1:]):
        count += 1
    if not count:
        return part
    return Part(
        part.rows[count:],
        [shift_span(span, -count) for span in part.merged if span[0][0] >= count],
        {row - count: reason for row, reason in part.broken.items()},
        titles=[row[0] for row in part.rows[:count] if row[0]],
        extents=part.extents,
    )


def shift_span(span: Span, rows: int) -> Span:
    (top, left), (bottom, right) = span
    return (top + rows, left), (bottom + rows, right)


def link_text(items: Iterable[Part | str]) -> list[Part]:
    """Give each table the lines around it, from tables and lines in the order of reading."""
    parts: list[Part] = []
    lines: list[str] = []
    for item in items:
        if isinstance(item, Part):
            item.above, lines = lines, []
            item.below = lines
            parts.append(item)
        elif item.strip():
            lines.append(" ".join(item.split()))
    return parts
