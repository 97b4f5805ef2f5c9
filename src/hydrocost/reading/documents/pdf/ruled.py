"""Find the tables whose every cell is boxed in by lines."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from hydrocost.reading.documents.cell_text import join_lines
from hydrocost.reading.documents.parts import Cell, Part, lay_out_cells
from hydrocost.reading.documents.pdf.layout import Page, Phrase, Rule, group_lines, list_faults, read_cell
from hydrocost.reading.vocabulary import header_score

_TOUCH = 3.5  # points
# More is a map or a drawing.
_MOST_RULES = 2000

Square = tuple[int, int]


def find_ruled_tables(page: Page) -> Iterator[tuple[Part, list[Phrase]]]:
    """Find each table, with the phrases that it holds."""
    free = list(page.phrases)
    for horizontal, vertical in sorted(_group_rules(page), key=lambda rules: _measure_area(*rules)):
        lattice = _Lattice(horizontal, vertical)
        inside = [phrase for phrase in free if lattice.locate(phrase)]
        cells = lattice.fill(inside)
        if len({column for _, column in cells}) < 2 or _lacks_lines(cells):
            continue
        texts = {square: read_cell(phrases) for square, phrases in cells.items()}
        for square, phrases in lattice.fill(page.turned).items():
            texts[square] = join_lines([texts.get(square, ""), *(phrase.text for phrase in phrases)])
        part = lay_out_cells(lattice.list_cells(texts), lattice.xs)
        if not _is_whole(part, lattice, free):
            continue
        part.faults = list_faults(inside)
        free = [phrase for phrase in free if not lattice.locate(phrase)]
        yield part, inside


def _is_whole(part: Part, lattice: "_Lattice", phrases: list[Phrase]) -> bool:
    """Tell whether the lines box in a whole table, and not its header or its body alone."""
    beside = group_lines(
        phrase for phrase in phrases if lattice.xs[0] < phrase.right and phrase.left < lattice.xs[-1]
    )
    if not part.has_figures:
        below = [line for line in beside if line.baseline > lattice.ys[-1]]
        return bool(part.header_rows) and not any(line.is_record for line in below[:8])
    above = [line for line in beside if 0 <= lattice.ys[0] - line.baseline < 3 * line.size]
    return bool(part.header_rows) or not any(
        len(line.phrases) > 2 and header_score(line.texts) >= 2 for line in above
    )


def _measure_area(horizontal: list[Rule], vertical: list[Rule]) -> float:
    return max(rule.end - rule.start for rule in horizontal) * max(rule.end - rule.start for rule in vertical)


def _group_rules(page: Page) -> Iterator[tuple[list[Rule], list[Rule]]]:
    """Group the rules that touch one another."""
    if not (0 < len(page.horizontal) <= _MOST_RULES and 0 < len(page.vertical) <= _MOST_RULES):
        return
    (y, left, right), (x, top, bottom) = np.array(page.horizontal).T[:, :, None], np.array(page.vertical).T
    touches = (left - _TOUCH <= x) & (x <= right + _TOUCH) & (top - _TOUCH <= y) & (y <= bottom + _TOUCH)
    waiting = touches.any(axis=1)
    while waiting.any():
        rows = np.arange(len(waiting)) == waiting.argmax()
        while ((reached := touches[:, touches[rows].any(axis=0)].any(axis=1)) != rows).any():
            rows = reached
        waiting &= ~rows
        columns = np.flatnonzero(touches[rows].any(axis=0))
        yield [page.horizontal[at] for at in np.flatnonzero(rows)], [page.vertical[at] for at in columns]


def _list_edges(rules: list[Rule], across: list[Rule]) -> list[float]:
    """A table may be open at its sides, or where a page ends."""
    edges = sorted({rule.at for rule in rules})
    start, end = min(rule.start for rule in across), max(rule.end for rule in across)
    return [start] * (start < edges[0] - 2 * _TOUCH) + edges + [end] * (end > edges[-1] + 2 * _TOUCH)


class _Lattice:
    """The squares between all of a table's lines. Those that no line parts are one merged cell."""

    def __init__(self, horizontal: list[Rule], vertical: list[Rule]) -> None:
        self.xs, self.ys = _list_edges(vertical, horizontal), _list_edges(horizontal, vertical)
        self.rules: dict[tuple[bool, float], list[Rule]] = defaultdict(list)
        for is_vertical, rules in ((False, horizontal), (True, vertical)):
            for rule in rules:
                self.rules[is_vertical, rule.at].append(rule)
        self.owners: dict[Square, Square] = {}
        self.sizes: dict[Square, Square] = {}
        for row in range(len(self.ys) - 1):
            for column in range(len(self.xs) - 1):
                if (row, column) not in self.owners:
                    self._add_cell(row, column)

    def _is_drawn(self, is_vertical: bool, edge: int, square: int) -> bool:
        edges, others = (self.xs, self.ys) if is_vertical else (self.ys, self.xs)
        middle = (others[square] + others[square + 1]) / 2
        rules = self.rules[is_vertical, edges[edge]]
        return edge == len(edges) - 1 or any(rule.start <= middle <= rule.end for rule in rules)

    def _add_cell(self, top: int, left: int) -> None:
        right, bottom = left + 1, top + 1
        while not self._is_drawn(True, right, top) and (top, right) not in self.owners:
            right += 1
        while not any(self._is_drawn(False, bottom, column) for column in range(left, right)) and not any(
            self._is_drawn(True, edge, bottom) for edge in range(left + 1, right)
        ):
            bottom += 1
        self.sizes[top, left] = bottom - top, right - left
        self.owners |= {
            (row, column): (top, left) for row in range(top, bottom) for column in range(left, right)
        }

    def locate(self, phrase: Phrase) -> Square | None:
        # Text that overflows its cell begins in it.
        x = min(phrase.left + phrase.size, (phrase.left + phrase.right) / 2)
        return self.owners.get((bisect(self.ys, phrase.middle) - 1, bisect(self.xs, x) - 1))

    def fill(self, phrases: list[Phrase]) -> dict[Square, list[Phrase]]:
        cells = defaultdict(list)
        for phrase in phrases:
            if square := self.locate(phrase):
                cells[square].append(phrase)
        return cells

    def list_cells(self, texts: dict[Square, str]) -> list[Cell]:
        """List the cells, without the empty rows that lie between spaced borders."""
        rows = sorted({row for row, _ in texts})
        return [
            Cell(
                rows.index(row),
                column,
                texts.get((row, column), ""),
                bisect(rows, row + height - 1) - rows.index(row),
                width,
            )
            for (row, column), (height, width) in self.sizes.items()
            if row in rows
        ]


def _lacks_lines(cells: dict[Square, list[Phrase]]) -> bool:
    """Tell whether the boxes hold several rows or columns each, so that the gaps must part those."""
    bands: dict[int, list[Phrase]] = defaultdict(list)
    crowded = set()
    for (row, _), phrases in cells.items():
        bands[row] += phrases
        for line in group_lines(phrases):
            if line.is_record and len(line.phrases) > 2:
                return True
            if len(line.phrases) > 1 and any(phrase.is_figure for phrase in line.phrases):
                wordy = [phrase for phrase in line.phrases if phrase.is_figure or len(phrase.text) > 4]
                crowded |= {row} if len(wordy) > 1 and (line.is_record or len(line.phrases) == 2) else set()
    alone = stacked = 0
    for row, phrases in bands.items():
        records = [line for line in group_lines(phrases) if line.is_record]
        fullest = max((sum(phrase.is_figure for phrase in line.phrases) for line in records), default=0)
        full = sum(sum(phrase.is_figure for phrase in line.phrases) > 0.7 * fullest for line in records)
        if full > 1 or (full and row in crowded):
            stacked += full
        else:
            alone += full
    return stacked > alone
