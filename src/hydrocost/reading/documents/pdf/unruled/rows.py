"""Tell which lines of a table without ruled lines are one row."""

import statistics
from bisect import bisect
from collections.abc import Iterator
from itertools import pairwise

from hydrocost.reading.documents.alignment import overlap
from hydrocost.reading.documents.parts import Extent
from hydrocost.reading.documents.pdf.layout import Line, Phrase, Rule, group_lines, is_ruled_between

Row = list[Phrase]

# In font sizes: the most that the lines of one cell lie apart.
_WIDEST_LEADING = 1.75


def group_rows(lines: list[Line], columns: list[Extent], rules: list[Rule]) -> list[Row]:
    """Make a row of each line of figures, and give it the wrapped lines above and below that are its own."""
    rows = _Rows(lines, columns, rules)
    rows.attach_by_order()
    rows.attach_by_distance()
    loose = [line.phrases for line in group_lines(rows.loose)]
    return sorted([*rows.rows, *loose], key=lambda row: row[0].baseline)


def _list_orders(row: Row) -> range:
    orders = [phrase.order for phrase in row]
    return range(min(orders), max(orders) + 1)


class _Rows:
    def __init__(self, lines: list[Line], columns: list[Extent], rules: list[Rule]) -> None:
        self.columns, self.rules = columns, rules
        records = [list(line.phrases) for line in lines if line.is_record]
        self.loose = [phrase for line in lines if not line.is_record for phrase in line.phrases]
        # The file's order says nothing where it goes column by column.
        self.is_ordered = all(
            _list_orders(upper).stop <= _list_orders(lower).start
            for upper, lower in zip(records, records[4:] or records[-1:] * (len(records) > 2), strict=False)
        )
        self.rows: list[Row] = []
        for record in records:
            if self.rows and self._is_same_row(self.rows[-1], record):
                self.rows[-1] += record
            else:
                self.rows.append(record)
        self.baselines = [row[0].baseline for row in self.rows]
        phrases = sorted(
            (phrase for line in lines for phrase in line.phrases), key=lambda phrase: phrase.order
        )
        # Where the text goes back up, it is written cell by cell and not line by line.
        self.is_by_cell = self.is_ordered and any(
            later.baseline < earlier.baseline - 0.3 * later.size for earlier, later in pairwise(phrases)
        )
        self.pitch = min((lower - upper for upper, lower in pairwise(self.baselines)), default=0.0)

    def _is_same_row(self, row: Row, record: Row) -> bool:
        is_interleaved = self.is_ordered and _list_orders(record).start < _list_orders(row).stop - 1
        return is_interleaved or record[0].baseline - row[0].baseline < 0.8 * record[0].size

    def _list_neighbours(self, phrase: Phrase) -> list[Row]:
        place = bisect(self.baselines, phrase.baseline)
        return self.rows[max(place - 1, 0) : place + 1]

    def attach_by_order(self) -> None:
        """Give a row what the file writes between its first figure and its last."""
        for phrase in self.loose[:] if self.is_ordered else ():
            for row in self.rows:
                if phrase.order in _list_orders(row):
                    row.append(phrase)
                    self.loose.remove(phrase)
                    break

    def attach_by_distance(self) -> None:
        """Give each row the lines that lie as close to it as a cell's lines do, the closest first."""
        own_rows = [line for line in group_lines(self.loose) if self._is_own_row(line)]
        for line in own_rows:
            place = bisect(self.baselines, line.baseline)
            self.rows.insert(place, list(line.phrases))
            self.baselines.insert(place, line.baseline)
            self.loose = [phrase for phrase in self.loose if phrase not in line.phrases]
        while self.loose:
            links = [
                (distance, row[0].baseline > phrase.baseline, phrase, row)
                for phrase in self.loose
                for row in self._list_neighbours(phrase)
                if (distance := self._measure_link(phrase, row)) is not None
            ]
            if not links:
                return
            *_, phrase, row = min(links, key=lambda link: link[:2])
            row.append(phrase)
            self.loose.remove(phrase)

    def _is_own_row(self, line: Line) -> bool:
        """Tell whether a line with one figure is a row with empty cells, and not the end of a cell."""
        distance = min(abs(line.baseline - baseline) for baseline in self.baselines)
        has_figure = any(phrase.is_figure for phrase in line.phrases)
        return len(line.phrases) > 1 and has_figure and distance > 0.9 * line.size

    def _measure_link(self, phrase: Phrase, row: Row) -> float | None:
        """Measure how far a phrase is from a row in font sizes, or give None if it cannot be the row's."""
        cell = [other for other in row if overlap(other.extent, phrase.extent) > 0]
        nearest = min(cell or row, key=lambda other: abs(other.baseline - phrase.baseline))
        distance = abs(nearest.baseline - phrase.baseline)
        if min(distance, abs(row[0].baseline - phrase.baseline)) < 0.9 * phrase.size:
            return 0.0
        if phrase.is_figure and not cell and distance < 0.6 * self.pitch:
            return 0.0
        if distance > _WIDEST_LEADING * phrase.size or is_ruled_between(self.rules, phrase, nearest):
            return None
        if not cell or len(cell) > len(group_lines(cell)) or phrase.is_bold != nearest.is_bold:
            return None
        # A cell's lines follow one another in the file.
        if self.is_by_cell and abs(phrase.order - nearest.order) > 1:
            return None
        upper, lower = sorted((phrase, nearest), key=lambda item: item.baseline)
        is_tight = distance > 0.93 * self.pitch > 0
        if is_tight and not phrase.is_figure and not nearest.is_figure and self._has_room(upper, lower):
            # Text that was not wrapped is a heading, where rows lie no further apart than this.
            return None
        return round(distance / phrase.size, 1)

    def _has_room(self, upper: Phrase, lower: Phrase) -> bool:
        """Tell whether the lower line's first word would have fitted on the upper one."""
        left, right = max(self.columns, key=lambda column: overlap(column, upper.extent))
        word = (lower.right - lower.left) * (len(lower.text.split()[0]) + 1) / len(lower.text)
        return upper.right - upper.left + word < right - left


def find_shared_figures(rows: list[list[list[Phrase]]]) -> Iterator[tuple[int, int, int]]:
    """Find each figure that stands midway beside several rows, as its column and its first and last row."""
    levels = [statistics.median(_find_level(cell) for cell in row if cell) for row in rows]
    for place, row in enumerate(rows):
        for column, cell in enumerate(row):
            if len(cell) != 1 or not cell[0].is_figure:
                continue
            for step in (-1, 1):
                other = place + step
                while 0 <= other < len(rows) and not rows[other][column]:
                    middle = (levels[place] + levels[other]) / 2
                    if (
                        abs(cell[0].baseline - middle) < 0.3 * cell[0].size
                        and sum(map(bool, rows[other])) > 1
                    ):
                        yield column, min(place, other), max(place, other)
                    other += step


def _find_level(cell: list[Phrase]) -> float:
    return statistics.fmean(phrase.baseline for phrase in cell)
