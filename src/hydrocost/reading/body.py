"""Sort the rows under a header into data, rows to skip and rows that do not fit the columns."""

from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hydrocost.reading.distinct import to_mask
from hydrocost.reading.grid import Grid
from hydrocost.reading.headers import column_names
from hydrocost.reading.text import plain
from hydrocost.reading.totals import Totals, holds_total, is_total_label
from hydrocost.reading.vocabulary import NOTE, header_score, is_figure

_SAMPLE_ROWS = 100
_MAYBE_HEADER = r"^[-=]{2}|^[^0-9]{4}|\pL{4}.*\("


def _numbers_the_columns(row: list[str]) -> bool:
    """Official tables print 1, 2, 3 under their headers."""
    cells = [plain(cell).strip("()") for cell in row if cell]
    return len(cells) >= 4 and cells == [str(number) for number in range(1, len(cells) + 1)]


class Body:
    """Whole columns pick out the few rows that may not be data, and only those are looked at."""

    def __init__(self, grid: Grid, first: int, start: int, left_out: dict[int, str]) -> None:
        self.grid, self.start = grid, start
        self.skipped = {row: reason for row, reason in left_out.items() if row >= start}
        self.malformed = {
            row: reason for row, reason in grid.broken.items() if row >= start and row not in left_out
        }
        self.present = [to_mask(column.is_valid()) for column in grid.columns]
        self.filled = np.asarray(sum(self.present, np.zeros(len(grid), np.int16)))
        self.header = [[plain(cell) for cell in row] for row in grid.rows(range(first, start))]
        self.titles = {tuple(row) for row in grid.rows(range(first)) if any(row)}
        self.width = int(grid.widths[first:start].max())
        self.named = [place for place, parts in enumerate(zip(*self.header, strict=True)) if any(parts)]
        shown = [place for place in range(start, start + _SAMPLE_ROWS) if place not in left_out]
        sample = [row for row in grid.rows(shown) if sum(map(bool, row)) > 1]
        self.numeric = [
            place
            for place, cells in enumerate(zip(*sample, strict=True))
            if sum(map(is_figure, cells)) > sum(map(bool, cells)) / 2
        ]
        self.skipped |= dict.fromkeys(self._below(self.filled == 0), "blank")
        self._find_headers()
        self._find_notes()
        self._find_totals(first)
        self._find_misfits()

    def _below(self, flags: np.ndarray) -> list[int]:
        places = (np.flatnonzero(flags[self.start :]) + self.start).tolist()
        return [place for place in places if place not in self.skipped and place not in self.malformed]

    def _look_at(self, flags: np.ndarray) -> list[tuple[int, list[str]]]:
        places = self._below(flags)
        return list(zip(places, self.grid.rows(places), strict=True))

    def _find_headers(self) -> None:
        suspects = np.zeros(len(self.grid), bool)
        for row in self.header:
            for place in [place for place, cell in enumerate(row) if cell][:1]:
                column = self.grid.columns[place]
                printed = column[self.start - len(self.header) + self.header.index(row)].as_py()
                suspects |= to_mask(
                    pc.is_in(column, pa.array([printed, printed.upper(), printed.lower()], column.type))
                )
        for place in self.numeric[-1:]:
            suspects |= to_mask(pc.match_substring_regex(self.grid.columns[place], _MAYBE_HEADER))
        suspects[self.start : self.start + 1] = True
        foreign: int | None = None
        for place, row in [*self._look_at(suspects), (len(self.grid), [])]:
            repeated = [plain(cell) for cell in row] in self.header
            other = not repeated and header_score(row) >= 2 and not any(map(is_figure, row))
            other = other and header_score(row[column] for column in self.numeric) >= min(
                2, len(self.numeric)
            )
            if foreign is not None and (repeated or other or not row):
                reason = f"lies under another header, in row {foreign + 1}; give that table a file of its own"
                self.malformed |= {
                    below: reason for below in range(foreign + 1, place) if self.filled[below] > 1
                }
                foreign = None
            if row and not "".join(row).strip("-=_:+"):
                self.skipped[place] = "blank"
            elif repeated or (place == self.start and _numbers_the_columns(row)):
                self.skipped[place] = "repeated header"
            elif other and self.numeric and not holds_total(next(filter(None, row))):
                self.skipped[place], foreign = "title", place

    def _find_notes(self) -> None:
        columns = len(self.named)
        for place, row in self._look_at(self.filled <= (2 if columns > 3 else 1)):
            label = next(filter(None, row))
            alone = self.filled[place] == 1 and not (
                is_figure(label) and self.grid.widths[place] >= self.width
            )
            if tuple(row) in self.titles:
                self.skipped[place] = "title"
            elif columns > 1 and NOTE.fullmatch(plain(label)):
                self.skipped[place] = "note"
            elif alone and (columns > 2 or self.grid.widths[place] < self.width):
                self.skipped[place] = "total" if is_total_label(label) else "note"
        # The commas of a sentence split it into cells.
        for place, row in self._look_at(self.grid.widths != self.width):
            if NOTE.fullmatch(plain(row[0])) and sum(map(is_figure, row)) < 2:
                self.skipped[place] = "note"

    def _find_totals(self, first: int) -> None:
        is_data = np.ones(len(self.grid), bool)
        is_data[[*range(self.start), *self.skipped, *self.malformed]] = False
        headings = [*range(first), *(place for place, reason in self.skipped.items() if reason == "note")]
        names = column_names(self.grid, first, self.start - first)
        totals = Totals(self.grid, names, self.numeric, is_data, headings[:_SAMPLE_ROWS])
        self.skipped |= dict.fromkeys(totals.find(), "total")

    def _find_misfits(self) -> None:
        widths = self.grid.widths
        if (widths[self.start :] == self.width).all():
            return
        counted = Counter(widths[self.start :][self.filled[self.start :] > 1].tolist())
        usual = max(counted, key=lambda width: (counted[width], width == self.width), default=self.width)
        needed = self.named[-1] + 1
        for place, row in self._look_at(widths != self.width):
            width = int(widths[place])
            if width > self.width:
                fits = width == usual and not any(row[self.width :])
                cause = "a separator inside a cell needs quotation marks around the cell"
            else:
                fits = width >= needed or self._only_lacks_its_end(row, width)
                cause = "give every column a cell, even an empty one"
            if not fits:
                self.malformed[place] = f"has {width} cells where the header has {self.width}; {cause}"

    def _only_lacks_its_end(self, row: list[str], width: int) -> bool:
        """Some programs drop a row's last cells when empty. A cell lost from the middle shifts the others."""
        if any(column >= width for column in self.numeric):
            return False
        return all(any(map(str.isdigit, row[column])) or len(row[column]) < 4 for column in self.numeric)
