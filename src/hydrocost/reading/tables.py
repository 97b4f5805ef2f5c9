"""Read the table in a file as text, and account for every row around and within it."""

import dataclasses
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from hydrocost.errors import InputError
from hydrocost.reading import limits
from hydrocost.reading.body import Body
from hydrocost.reading.decoding import as_utf8
from hydrocost.reading.delimited import read_delimited
from hydrocost.reading.distinct import to_text
from hydrocost.reading.grid import Grid
from hydrocost.reading.headers import SEARCHED_ROWS, column_names, find_header, is_units_row, made_unique
from hydrocost.reading.vocabulary import header_score, is_figure
from hydrocost.reading.workbooks import Workbook, is_workbook
from hydrocost.settings import suggestion


@dataclass(frozen=True)
class ReadOptions:
    """None means: detect it."""

    sheet: str | None = None
    header_row: int | None = None  # where the header starts, from 1
    header_rows: int | None = None
    encoding: str | None = None
    separator: str | None = None  # a character, "tab", "markdown" or "spaces"


@dataclass
class TextTable:
    cells: pd.DataFrame  # text under each header, NA where empty, indexed by the file's row number from 1
    skipped: pd.DataFrame  # row, reason (title, note, blank, total, repeated header), text
    malformed: pd.DataFrame  # row, reason, text: rows that cannot be split into the header's columns
    options: ReadOptions  # as detected
    other_sheets: tuple[str, ...] = ()  # sheets not read that seem to hold a table too


_DETECT = ReadOptions()


def read_table(path: Path, options: ReadOptions = _DETECT) -> TextTable:
    """Raises InputError when the file is unreadable or over the limits."""
    with _naming(path):
        if not is_workbook(path):
            grid, options = _read_text(path, options)
            return _table(grid, options)
        book = Workbook(path)
        # Scoring a sheet parses it, which is wasted where there is no choice.
        rivals = [] if options.sheet or len(book.visible) < 2 else book.visible
        scores = {name: _promise(book.grid(name, SEARCHED_ROWS)) for name in rivals}
        sheet = options.sheet or max(scores, key=scores.__getitem__, default=next(iter(book.visible), ""))
        if sheet not in book.names:
            raise InputError(f"it has no sheet {sheet!r}; {suggestion(sheet, book.names)}")
        table = _table(
            book.grid(sheet), dataclasses.replace(options, sheet=sheet, encoding=None, separator=None)
        )
        table.other_sheets = tuple(
            name for name, score in scores.items() if name != sheet and score[0] and score[1] >= 2
        )
        return table


def read_sheets(path: Path, rows: int | None = None) -> dict[str, list[list[str]]]:
    """The cells of each visible sheet, for forms that are not tables. A text file is one nameless sheet."""
    with _naming(path):
        if is_workbook(path):
            book = Workbook(path)
            grids = {name: book.grid(name, rows) for name in book.visible}
        else:
            grids = {"": _read_text(path, _DETECT)[0]}
        return {name: grid.rows(range(rows or len(grid))) for name, grid in grids.items()}


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        if path.exists() and not path.is_file():
            raise InputError("it is not a file")
        limits.check("bytes", path.stat().st_size, limits.MAX_FILE_BYTES)
        yield
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}") from None
    except InputError as error:
        raise InputError(f"{path} cannot be read: {error}") from None


def _read_text(path: Path, options: ReadOptions) -> tuple[Grid, ReadOptions]:
    if options.sheet:
        raise InputError("it is a text file, and has no sheets")
    data = path.read_bytes()
    if re.match(rb"%PDF|\s*<(?:\?xml|!doctype|html|table)|\s*(?:\[\s*)?\{\s*\"", data[:100], re.IGNORECASE):
        raise InputError(
            "it is a PDF, web page, XML or JSON file; paste its table into a spreadsheet or text file"
        )
    data, encoding = as_utf8(data, options.encoding)
    grid, separator = read_delimited(data, options.separator)
    return grid, dataclasses.replace(options, encoding=encoding, separator=separator)


def _promise(grid: Grid) -> tuple[bool, int, int]:
    """How much a sheet looks like the table: figures under a header, the header's words, the rows."""
    rows = grid.rows(range(SEARCHED_ROWS))
    header = find_header(rows)
    if header is None:
        return False, -1, 0
    data = sum(any(map(is_figure, row)) for row in rows[sum(header) :])
    return data > 0, header_score(column_names(grid, *header)), data


def _header(grid: Grid, options: ReadOptions) -> tuple[int, int]:
    if any(given is not None and given < 1 for given in (options.header_row, options.header_rows)):
        raise InputError("the header's row and its number of rows count from 1")
    if options.header_row is None:
        found = find_header(grid.rows(range(SEARCHED_ROWS)))
        if found is None:
            raise InputError(f"it is empty, or has no header in its first {SEARCHED_ROWS} rows")
        return found[0], options.header_rows or found[1]
    first = options.header_row - 1
    rows = grid.rows([first, first + 1])
    if not rows or not any(rows[0]):
        raise InputError(f"row {options.header_row}, given as the header, is empty")
    return first, options.header_rows or 1 + any(map(is_units_row, rows[1:]))


def _table(grid: Grid, options: ReadOptions) -> TextTable:
    first, count = _header(grid, options)
    count = min(count, len(grid) - first)
    start = first + count
    body = Body(grid, first, start)
    above = {place: "title" if body.filled[place] else "blank" for place in range(first)}
    kept = np.ones(len(grid), bool)
    kept[[*range(start), *body.skipped, *body.malformed]] = False
    index = pd.Index(np.flatnonzero(kept) + 1, name="row")
    names = {
        place: name or f"column {place + 1}"
        for place, name in enumerate(column_names(grid, first, count))
        if name or (body.present[place] & kept).any()
    }
    whole = kept[start:].all()
    columns = [grid.columns[place][start:] if whole else grid.columns[place].filter(kept) for place in names]
    cells = {
        name: to_text(column, index)
        for name, column in zip(made_unique([*names.values()]), columns, strict=True)
    }
    return TextTable(
        pd.DataFrame(cells, index=index, copy=False),
        _listed(grid, above | body.skipped),
        _listed(grid, body.malformed),
        dataclasses.replace(options, header_row=first + 1, header_rows=count),
    )


def _listed(grid: Grid, reasons: dict[int, str]) -> pd.DataFrame:
    places = sorted(reasons)
    return pd.DataFrame(
        {
            "row": np.array(places, np.int64) + 1,
            "reason": pd.array([reasons[place] for place in places], dtype="str"),
            "text": pd.array([" | ".join(filter(None, row)) for row in grid.rows(places)], dtype="str"),
        }
    )
