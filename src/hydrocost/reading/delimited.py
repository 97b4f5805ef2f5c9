"""Text tables: separated values, Markdown, and columns lined up with spaces."""

import csv
import io
import re
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from hydrocost.errors import InputError
from hydrocost.parallel import parallel_map
from hydrocost.reading import limits
from hydrocost.reading.comments import MARKERS
from hydrocost.reading.grid import Grid, concat_grids, grid_of, trim_cells
from hydrocost.reading.vocabulary import header_score

MARKDOWN, SPACES = "markdown", "spaces"
_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "pipe": "|"}
_HEAD_ROWS = 200
_LONGEST_RECORD_LINES = 100
_RULE = re.compile(r"(?=.*(?:--|-\s*\||==))[-=:|+\s]+")
_DECLARED = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)


def read_delimited(data: bytes, separator: str | None) -> tuple[Grid, str]:
    """The cells of UTF-8 text, and its separator. A row is a record, as a spreadsheet would number it."""
    breaks = data.count(b"\n") or data.count(b"\r")
    limits.check("lines", breaks, limits.MAX_ROWS)
    separator = _NAMES.get(separator or "", separator) or _detect(list(islice(_lines(data), _HEAD_ROWS)))
    if separator in (MARKDOWN, SPACES):
        return grid_of(_split_drawn(line, separator) for line in _lines(data)), separator
    if len(separator) != 1 or separator in '"\r\n' or not separator.isascii():
        raise InputError(f"the separator {separator!r} is not one character, 'tab', 'markdown' or 'spaces'")
    records = _Records(_lines(data), separator)
    head = grid_of(islice(records, _HEAD_ROWS))
    rest = None
    if len(head) == _HEAD_ROWS and not records.returned:
        lines_left = breaks + (not data.endswith((b"\n", b"\r"))) - records.lines_read
        width = Counter(head.widths.tolist()).most_common(1)[0][0]
        rest = _read_lines(data, separator, records.lines_read, lines_left, width)
    grid = concat_grids([head, rest or grid_of(records)])
    grid.broken = records.broken
    return grid, separator


def _lines(data: bytes) -> Iterator[str]:
    if b"\r\r\n" in data[:4096]:
        data = data.replace(b"\r\r\n", b"\n")
    return io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline=None)


class _Records(Iterator[list[str]]):
    """CSV records. A quote that is never closed costs its own line, not the lines after it."""

    def __init__(self, lines: Iterable[str], separator: str) -> None:
        self.lines, self.separator = iter(lines), separator
        self.returned: deque[str] = deque()
        self.taken: list[str] = []
        self.broken: dict[int, str] = {}
        self.count = self.lines_read = 0
        self.reader = self._reader(iter(self._take, ""), strict=True)

    def _reader(self, lines: Iterable[str], strict: bool) -> Iterator[list[str]]:
        return csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=strict)

    def _take(self) -> str:
        if len(self.taken) >= _LONGEST_RECORD_LINES:
            return ""
        line = self.returned.popleft() if self.returned else next(self.lines, "")
        self.taken.append(line)
        return line

    def __next__(self) -> list[str]:
        self.taken = []
        try:
            record = next(self.reader)
        except csv.Error:
            record = self._first_line_alone()
        # Two stray quotes make one cell of all the full rows between them.
        if len(self.taken) > 1 and min(line.count(self.separator) for line in self.taken) >= max(
            2, len(record) - 1
        ):
            record = self._first_line_alone()
        self.count += 1
        self.lines_read += len(self.taken)
        return record

    def _first_line_alone(self) -> list[str]:
        line, *others = self.taken
        self.returned.extendleft(reversed([other for other in others if other]))
        self.taken = [line]
        self.reader = self._reader(iter(self._take, ""), strict=True)
        if len(line) > csv.field_size_limit():
            self.broken[self.count] = "has a cell too long to read"
            return [line[:200]]
        if line.count('"') % 2 == 0:
            return next(self._reader([line], strict=False))
        self.broken[self.count] = "has a quotation mark that is never closed"
        return [line]


def _read_with_arrow(
    data: bytes, separator: str, skip: int, width: int, misfit: Callable[[Any], str] | None = None
) -> pa.Table | None:
    names = [str(place) for place in range(width)]
    try:
        return pyarrow.csv.read_csv(
            pa.py_buffer(data),
            # With threads, Arrow does not know the number of a row that does not fit.
            pyarrow.csv.ReadOptions(
                skip_rows=skip, column_names=names, block_size=1 << 22, use_threads=misfit is None
            ),
            pyarrow.csv.ParseOptions(
                delimiter=separator, ignore_empty_lines=False, invalid_row_handler=misfit
            ),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.large_string()),
                check_utf8=False,
                null_values=[""],
                strings_can_be_null=True,
            ),
        )
    except pa.ArrowInvalid:
        return None


def _read_lines(data: bytes, separator: str, skip: int, lines: int, width: int) -> Grid | None:
    """Read the other lines with Arrow, if each line is one record. Python reads those of another width."""
    # Python's csv module alone would add 7 s to a refresh of a million rows.
    # Arrow would not take a cell for a quoted one if a space comes before its quotation mark.
    if lines <= 0 or not width or f'{separator} "'.encode() in data:
        return None
    misfits: dict[int, list[str]] = {}

    def set_aside(row: Any) -> str:
        records = _Records([row.text], separator)
        misfits[row.number - skip - 1] = next(records)
        return "error" if records.broken else "skip"

    table = _read_with_arrow(data, separator, skip, width)
    if table is None:
        table = _read_with_arrow(data, separator, skip, width, set_aside)
    if table is None or table.num_rows + len(misfits) != lines:
        return None
    grid = Grid(parallel_map(trim_cells, table.columns), np.full(table.num_rows, width, np.int32))
    if not misfits:
        return grid
    grid = concat_grids([grid, grid_of(misfits.values())])
    places = np.concatenate([np.delete(np.arange(lines), [*misfits]), [*misfits]])
    order = np.argsort(places, kind="stable")
    return Grid([column.take(order) for column in grid.columns], grid.widths[order])


def _split_drawn(line: str, style: str) -> list[str]:
    line = line.strip()
    if not line or _RULE.fullmatch(line):
        return []
    if style == SPACES:
        return re.split(r"\s{2,}", line)
    cells = re.split(r"(?<!\\)\|", line.removeprefix("|").removesuffix("|"))
    emphasis = r"^(\*\*|__|\*|`)(.+)\1$"
    return [
        re.sub(emphasis, r"\2", re.sub(r"<br ?/?>", " ", cell.strip())).replace("\\|", "|") for cell in cells
    ]


def _detect(lines: list[str]) -> str:
    if lines and (declared := _DECLARED.fullmatch(lines[0])):
        return declared[1]
    if any("|" in line and _RULE.fullmatch(line) for line in lines):
        return MARKDOWN
    if sum(line.lstrip().startswith("|") for line in lines) > len(lines) / 2:
        return MARKDOWN
    scores = _score_separators([line for line in lines if not line.startswith(MARKERS)])
    if not any(fit[0] for fit in scores.values()):
        scores = _score_separators(lines)
    best = max(scores, key=scores.__getitem__)
    return best if scores[best][1] else ","


def _score_separators(lines: list[str]) -> dict[str, tuple[bool, int, int]]:
    splits = {separator: list(_Records(lines, separator)) for separator in "\t;|,"}
    splits[SPACES] = [_split_drawn(line, SPACES) for line in lines]
    scores = {separator: _fit(rows) for separator, rows in splits.items()}
    # Cells padded with spaces beside a real separator are still separated by it.
    if any(fit[0] for separator, fit in scores.items() if separator != SPACES):
        del scores[SPACES]
    return scores


def _fit(rows: list[list[str]]) -> tuple[bool, int, int]:
    """Whether a split gives a header, then how many rows it gives the same width, then that width."""
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return False, 0, 0
    width, count = max(widths.items(), key=lambda entry: (entry[1], entry[0]))
    return any(header_score(row) >= 2 for row in rows[:60]), count, width
