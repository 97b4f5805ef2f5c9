"""Sort the rows under a header into data, rows to skip and rows that do not fit the columns."""

import math
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hydrocost.parallel import parallel_map
from hydrocost.reading.distinct import to_mask
from hydrocost.reading.grid import Grid
from hydrocost.reading.numerals import NUMERAL, readings
from hydrocost.reading.text import plain
from hydrocost.reading.vocabulary import (
    MAYBE_TOTAL,
    NOTE,
    PERHAPS_TOTAL,
    SURELY_TOTAL,
    header_score,
    is_figure,
)

_SAMPLE_ROWS = 100
_LABEL_COLUMNS = 3
_LONGEST_SUM = 5000
_MAYBE_HEADER = r"^[-=]{2}|^[^0-9]{4}|\pL{4}.*\("


def _find_maybe_totals(column: pa.Array) -> np.ndarray:
    return to_mask(pc.match_substring_regex(column, MAYBE_TOTAL))


def _figures(cell: str) -> list[float]:
    """Each value that a cell's only numeral may have, the decimal-point reading first."""
    numerals = NUMERAL.findall(plain(cell[:60]))
    return [float(value) for value in readings(numerals[0]).values()] if len(numerals) == 1 else []


def _numbers_the_columns(row: list[str]) -> bool:
    """Official tables print 1, 2, 3 under their headers."""
    cells = [plain(cell).strip("()") for cell in row if cell]
    return len(cells) >= 4 and cells == [str(number) for number in range(1, len(cells) + 1)]


class Body:
    """Whole columns pick out the few rows that may not be data, and only those are looked at."""

    def __init__(self, grid: Grid, first: int, start: int) -> None:
        self.grid, self.start = grid, start
        self.skipped: dict[int, str] = {}
        self.malformed = {row: reason for row, reason in grid.broken.items() if row >= start}
        self.present = [to_mask(column.is_valid()) for column in grid.columns]
        self.filled = np.asarray(sum(self.present, np.zeros(len(grid), np.int16)))
        self.header = [[plain(cell) for cell in row] for row in grid.rows(range(first, start))]
        self.titles = {tuple(row) for row in grid.rows(range(first)) if any(row)}
        self.width = int(grid.widths[first:start].max())
        self.named = [place for place, parts in enumerate(zip(*self.header, strict=True)) if any(parts)]
        sample = [row for row in grid.rows(range(start, start + _SAMPLE_ROWS)) if sum(map(bool, row)) > 1]
        self.numeric = [
            place
            for place, cells in enumerate(zip(*sample, strict=True))
            if sum(map(is_figure, cells)) > sum(map(bool, cells)) / 2
        ]
        self.skipped |= dict.fromkeys(self._below(self.filled == 0), "blank")
        self._find_headers()
        self._find_notes()
        self._find_totals()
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
            elif other and self.numeric and not PERHAPS_TOTAL.fullmatch(plain(next(filter(None, row)))):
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
                self.skipped[place] = "total" if SURELY_TOTAL.fullmatch(plain(label)) else "note"
        # The commas of a sentence split it into cells.
        for place, row in self._look_at(self.grid.widths != self.width):
            if NOTE.fullmatch(plain(row[0])) and sum(map(is_figure, row)) < 2:
                self.skipped[place] = "note"

    def _find_totals(self) -> None:
        suspects = np.zeros(len(self.grid), bool)
        for found in parallel_map(
            _find_maybe_totals, [self.grid.columns[at] for at in self.named[:_LABEL_COLUMNS]]
        ):
            suspects |= found
        # A last row of sums often has no label.
        last = np.flatnonzero(self.filled > 1)[-_SAMPLE_ROWS:].tolist()
        totals = {place for place in last if suspects[place]}
        last_row = [place for place in last if place not in self.skipped and place not in totals][-1:]
        suspects[last_row] = True
        previous = self.start
        for place, row in self._look_at(suspects):
            labels = [cell for cell in row if cell and not is_figure(cell) and cell.strip("-–—")]
            label = plain(labels[0]) if labels else ""
            if SURELY_TOTAL.fullmatch(label) and row.index(labels[0]) <= self.named[:_LABEL_COLUMNS][-1]:
                total = True
            elif label and not PERHAPS_TOTAL.fullmatch(label):
                # "All districts": only its place and its sums give it away.
                total = (
                    place in last_row
                    and self._gaps(place, self.start, row) > 0
                    and self._sums(row, self.start, place, 2) >= 2
                )
            else:
                gaps = self._gaps(place, previous, row)
                matches = max(
                    self._sums(row, since, place, 1 if gaps else 2) for since in {previous, self.start}
                )
                sums = matches >= (1 if gaps else max(2, len(self.numeric)))
                total = (sums or gaps > 1) if label else (sums and gaps > 0)
            if total:
                self.skipped[place], previous = "total", place + 1

    def _data_rows(self, start: int, end: int) -> list[int]:
        return [place for place in range(max(start, end - _LONGEST_SUM), end) if place not in self.skipped]

    def _gaps(self, place: int, since: int, row: list[str]) -> int:
        """How many columns this row leaves empty that all the rows above it fill."""
        above = self._data_rows(since, place) or self._data_rows(self.start, place)
        return sum(
            bool(above) and not row[column] and bool(self.present[column][above].all())
            for column in self.named
        )

    def _sums(self, row: list[str], start: int, end: int, fewest_rows: int) -> int:
        """How many of the row's figures are the sums of those above them."""
        above = self._data_rows(start, end)
        if len(above) < fewest_rows:
            return 0
        matches = 0
        for column in self.numeric:
            figures = _figures(row[column])
            if figures and self._add_up_to(figures, column, above):
                # Serial numbers add up too: 1, 2, 3.
                matches += column > self.named[0] or figures != [3, 3]
        return matches

    def _add_up_to(self, figures: list[float], column: int, places: list[int]) -> bool:
        if not places:
            return False
        cells = self.grid.columns[column][places[0] : places[-1] + 1]
        sums, count = (0.0, 0.0), 0
        for place in places:
            if values := _figures(cells[place - places[0]].as_py() or ""):
                sums, count = (sums[0] + values[0], sums[1] + values[-1]), count + 1
                # Figures have no sign, so a sum that has passed them never comes back.
                if min(sums) > 2 * max(figures):
                    return False
        close = (math.isclose(a, b, rel_tol=1e-3) for a in figures for b in sums if b)
        return count >= min(2, len(places)) and any(close)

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
