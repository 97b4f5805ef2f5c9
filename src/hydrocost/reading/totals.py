"""Find the totals and subtotals among a table's rows, by their labels and by their sums."""

import functools
import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hydrocost.parallel import parallel_map
from hydrocost.reading import lexicon
from hydrocost.reading.countries import find_country
from hydrocost.reading.distinct import to_mask
from hydrocost.reading.footnotes import strip_marks
from hydrocost.reading.grid import Grid
from hydrocost.reading.numerals import NUMERAL, readings
from hydrocost.reading.text import plain, words
from hydrocost.reading.units import header_text
from hydrocost.reading.vocabulary import is_figure

# In a longer table only the first columns are searched for labels, and only the last row may lack one.
_SHORT_TABLE_ROWS, _LABEL_COLUMNS = 1000, 3
# How far a sum may be from its rounded parts: where one column agrees, and where several do.
_EXACT, _ROUNDED = 1e-3, 6e-3
_LONGEST_LABEL = 10
_TOTALS = ("words.total", "words.statistic")
_GROUPS = (
    "technology.hydro", "technology.hydro_if_alone", "technology.other", "technology.pumped", "words.group",
    "header.district", "header.province", "header.region", "header.country", "words.all", "words.small",
)  # fmt: skip
# These columns may hold the word on any row: Total is also a company, and a scope.
_NEVER_LABELS = ("header.developer", "header.company", "header.note", "header.scope", "header.basis")


@functools.cache
def _loose_pattern() -> str:
    phrases = lexicon.list_spellings(lexicon.list_phrases(*_TOTALS))
    latin, others = ("|".join(word for word in phrases if word.isascii() == kind) for kind in (True, False))
    leading = "|".join(lexicon.list_phrases("words.all"))
    return rf"(?i)\b(?:{latin})\b|{others}|^(?:{leading})\b".replace(" ", "[ -]?")


def _find_maybe_totals(column: pa.Array) -> np.ndarray:
    return to_mask(pc.match_substring_regex(column, _loose_pattern()))


def _spell_label(cell: str) -> str:
    return words(re.sub(r"\(.*\)", "", strip_marks(cell)))


def is_total_label(cell: str) -> bool:
    """Tell whether a label can only be a total's: "TOTAL", "Average (kW)", "Sub-total Karnali"."""
    label = _spell_label(cell)
    return any(lexicon.is_one_of(label, key) for key in _TOTALS) or lexicon.has(label, "words.subtotal")


def holds_total(cell: str) -> bool:
    """Tell whether a label has a word for a total near either end, or begins as "All districts" does."""
    parts = _spell_label(cell).split()
    if not 0 < len(parts) <= _LONGEST_LABEL:
        return False
    return lexicon.has(" ".join(parts[:2] + parts[-2:]), *_TOTALS) or lexicon.is_one_of(parts[0], "words.all")


@functools.lru_cache(maxsize=1 << 16)
def _read_figure(cell: str | None) -> tuple[float, float]:
    """Read a cell's only numeral with a decimal point, and with a decimal comma."""
    numerals = NUMERAL.findall(plain(strip_marks((cell or "")[:60])))
    values = list(readings(numerals[0]).values()) if len(numerals) == 1 else []
    return (float(values[0]), float(values[-1])) if values else (np.nan, np.nan)


class Totals:
    """`is_data` marks the rows under the header that are not skipped for another reason.

    `headings` are the rows of titles and notes, which may name the groups that are summed.
    """

    def __init__(
        self, grid: Grid, names: list[str], numeric: list[int], is_data: np.ndarray, headings: list[int]
    ) -> None:
        self.grid, self.is_data = grid, is_data.copy()
        self.names = {place: words(header_text(name)) for place, name in enumerate(names) if name}
        self.numeric = numeric
        self.is_short = len(grid) <= _SHORT_TABLE_ROWS
        self.has_costs = any(lexicon.has(name, "header.cost", "header.sum") for name in self.names.values())
        named = [
            place
            for place, name in self.names.items()
            if lexicon.is_only(name, "header.name", "header.plant")
        ]
        first = sorted({*[*self.names][:_LABEL_COLUMNS], *named[:1]})
        self.searched = [*range(len(grid.columns))] if self.is_short else first
        self.since = 0  # the row after the last total
        found = parallel_map(_find_maybe_totals, [grid.columns[place] for place in self.searched])
        self.labelled = np.logical_or.reduce([np.zeros(len(grid), bool), *found])
        # A last row of sums often has no label.
        self.last = np.flatnonzero(is_data & ~self.labelled)[-1:].tolist()
        self.headings = [" ".join(row) for row in grid.rows(headings)]

    def find(self) -> list[int]:
        suspects = self.labelled | self._find_sparse_rows(np.flatnonzero(self.is_data))
        suspects[self.last] = True
        places = np.flatnonzero(suspects & self.is_data).tolist()
        found = []
        for place, row in zip(places, self.grid.rows(places), strict=True):
            if self._is_total(place, row):
                found.append(place)
                self.is_data[place], self.since = False, place + 1
        return found

    def _find_sparse_rows(self, data: np.ndarray) -> np.ndarray:
        """Mark the rows that end a block, or lack a cell that the row before them has."""
        sparse = np.zeros(len(self.grid), bool)
        if self.is_short and self.has_costs and len(self.numeric) > 1:
            sparse[data[:-1][np.diff(data) > 1]] = True
            for column in self.names:
                present = to_mask(self.grid.columns[column].is_valid())[data]
                sparse[data[1:][present[:-1] & ~present[1:]]] = True
        return sparse

    def _is_total(self, place: int, row: list[str]) -> bool:
        labels = {at: cell for at, cell in enumerate(row) if cell.strip("-–—") and not is_figure(cell)}
        usable = [
            at for at in labels if len(labels) == 1 or not lexicon.has(self.names.get(at, ""), *_NEVER_LABELS)
        ]
        held = next((at for at in usable if holds_total(labels[at])), None)
        if held is None or not (self.has_costs or lexicon.has(_spell_label(labels[held]), *_TOTALS)):
            return self._is_unlabelled_total(place, row, [*labels.values()])
        leads = held == usable[0] and held <= [*self.names][:_LABEL_COLUMNS][-1]
        is_name = lexicon.has(self.names.get(held, ""), "header.name", "header.heading")
        named = [at for at, name in self.names.items() if lexicon.has(name, "header.name")]
        is_nameless = bool(named) and not any(row[at] for at in named)
        if is_total_label(labels[held]) and (leads or is_name or is_nameless):
            return True
        group = lexicon.remove(_spell_label(labels[held]), *_TOTALS, *_GROUPS)
        is_sum = lexicon.has(_spell_label(labels[held]), "words.total", "words.all")
        if is_sum and self._count_sums(place, self._list_runs(place, group), _ROUNDED) >= self._count_needed(
            row
        ):
            return True
        if not (leads or is_name) or not lexicon.has(_spell_label(labels[held]), *_TOTALS):
            return False
        gaps = self._count_gaps(place, row)
        if gaps and self._count_sums(place, self._list_blocks(place, 1), _EXACT):
            return True
        if not gaps and not self._is_large_enough(place):
            return False
        return (gaps > 1 and self._is_large_enough(place)) or self._names_a_group(place, group)

    def _is_unlabelled_total(self, place: int, row: list[str], labels: list[str]) -> bool:
        """Only its sums and its empty cells, or a label such as "Karnali Province", give it away."""
        gaps = self._count_gaps(place, row)
        if not gaps and not (self.has_costs and len(labels) == 1):
            return False
        needed = 1 if place in self.last and not labels else self._count_needed(row)
        if self._count_sums(place, self._list_blocks(place, 2 if labels else 1), _EXACT) < needed:
            return False
        return gaps > 0 or self._names_a_group(place, _name_group(labels[0]))

    def _count_needed(self, row: list[str]) -> float:
        """Count the sums that make a total. Among many columns, two may agree by chance."""
        return max(2, sum(bool(row[column]) for column in self._additive) / 4)

    def _neighbours(self, place: int) -> tuple[np.ndarray, np.ndarray]:
        """Give the rows of data above a row and below it, the nearest first."""
        reach = _SHORT_TABLE_ROWS if self.is_short else 200
        start = max(0, place - reach)
        above = np.flatnonzero(self.is_data[start:place])[::-1] + start
        return above, np.flatnonzero(self.is_data[place + 1 : place + reach]) + place + 1

    def _list_blocks(self, place: int, fewest_rows: int) -> list[tuple[np.ndarray, list[int]]]:
        """List the rows above, and how many lie since the last total, the last gap and the header."""
        above = self._neighbours(place)[0]
        unbroken = np.flatnonzero(np.diff(above, append=-2) < -1)[:1] + 1
        lengths = {int((above >= self.since).sum()), *unbroken.tolist(), len(above)}
        return [(above, [length for length in lengths if length >= fewest_rows])]

    def _list_runs(self, place: int, group: str) -> list[tuple[np.ndarray, list[int]]]:
        """List all that a labelled row may sum: rows just above it or below it, or its group."""
        above, below = self._neighbours(place)
        # One row alone is summed only where it is a whole block, and not this plant's twin.
        is_alone = (above >= self.since).sum() == 1 and not self.labelled[above[0]]
        below = below[~self.labelled[below]]
        runs = [(above, [*range(2 - is_alone, len(above) + 1)]), (below, [*range(2, len(below) + 1)])]
        return runs + [(rows, [len(rows)]) for rows in self._find_members(place, group)]

    def _find_members(self, place: int, group: str) -> list[np.ndarray]:
        """Find the rows that have the group's name in a cell, for each column in which several have."""
        others = np.concatenate(self._neighbours(place))
        found = []
        for column in [
            at for at in self.searched if group and at not in self.numeric and self._may_group(at)
        ]:
            cells = self.grid.columns[column].take(others)
            same = [cell for cell in cells.drop_null().unique().to_pylist() if _name_group(cell) == group]
            members = others[to_mask(pc.is_in(cells, pa.array(same, cells.type)))]
            found += [members] if len(members) else []
        return found

    def _may_group(self, column: int) -> bool:
        name = self.names.get(column, "")
        is_plant = lexicon.is_only(name, "header.name", "header.plant") or lexicon.is_only(
            name, "header.plant"
        )
        return not is_plant and not lexicon.has(name, "header.note")

    def _names_a_group(self, place: int, group: str) -> bool:
        headed = any(_name_group(heading) == group for heading in self.headings)
        is_period = re.fullmatch("(?:(?:19|20)[0-9]{2} ?)*", group)
        return bool(
            is_period
            or headed
            or self._find_members(place, group)
            or (len(group) > 3 and group.count(" ") < 3 and find_country(group))
        )

    def _count_gaps(self, place: int, row: list[str]) -> int:
        """Count the columns that this row leaves empty, and all the rows above it fill."""
        above, below = self._neighbours(place)
        rows = next((rows for rows in (above[above >= self.since], above, below) if len(rows)), None)
        if rows is None:
            return 0
        return sum(not row[at] and not self.grid.columns[at].take(rows).null_count for at in self.names)

    @functools.cached_property
    def _additive(self) -> list[int]:
        """The columns of figures, but for years and serial numbers: 1 and 2 add up to 3."""
        first = np.flatnonzero(self.is_data)[:20]
        found = []
        for column in self.numeric:
            values = self._read_figures(column, first)[:, 0]
            counts = column <= min(self.names) and np.mean(np.diff(values, prepend=0) == 1) > 0.5
            if not counts and not lexicon.is_only(
                self.names.get(column, ""), "header.year", "header.completed", "header.priced"
            ):
                found.append(column)
        return found

    @functools.cached_property
    def _figures(self) -> dict[int, np.ndarray]:
        return {at: np.array([*map(_read_figure, self.grid.columns[at].to_pylist())]) for at in self.numeric}

    def _read_figures(self, column: int, rows: np.ndarray) -> np.ndarray:
        if self.is_short:
            return np.asarray(self._figures[column][rows])
        return np.array([*map(_read_figure, self.grid.columns[column].take(rows).to_pylist())]).reshape(-1, 2)

    def _count_sums(self, place: int, runs: list[tuple[np.ndarray, list[int]]], tolerance: float) -> int:
        """Count the row's figures that are the sums of one run of rows, for the run that fits best."""
        best = 0
        for rows, lengths in (run for run in runs if run[1]):
            ends = np.array(lengths) - 1
            matches = np.zeros(len(ends), int)
            for column in self._additive:
                own, figures = (
                    self._read_figures(column, np.array([place]))[0],
                    self._read_figures(column, rows),
                )
                sums = np.nancumsum(figures, axis=0)[ends]
                # One figure among empty cells is no sum, and nor is a year that repeats the one above.
                summed = np.cumsum(figures[:, 0] > 0)[ends] >= np.minimum(ends + 1, 2)
                close = np.isclose(sums[:, :, None], own, rtol=tolerance, atol=0).any(axis=(1, 2))
                matches += close & summed & (own[0] > 0) & ~((ends == 0) & (1900 <= own[0] <= 2100))
            best = max(best, int(matches.max()))
        return best

    def _is_large_enough(self, place: int) -> bool:
        """Tell whether most of the row's figures are at least those of the row next to it, as a sum's are."""
        rows = np.concatenate([[place], *self._neighbours(place)])[:2].astype(int)
        pairs = [self._read_figures(column, rows)[:, 0] for column in self._additive]
        larger = [pair[0] >= pair[-1] for pair in pairs if not np.isnan(pair).any()]
        return sum(larger) > len(larger) / 2


@functools.lru_cache(maxsize=1 << 14)
def _name_group(cell: str) -> str:
    return lexicon.remove(words(cell), *_GROUPS)
