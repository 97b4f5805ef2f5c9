"""Read the table in a file as text, and account for every row around and within it."""

import dataclasses
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from hydrocost.errors import InputError
from hydrocost.reading import limits
from hydrocost.reading.body import Body
from hydrocost.reading.comments import find_comments, uncomment
from hydrocost.reading.decoding import as_utf8
from hydrocost.reading.delimited import read_delimited
from hydrocost.reading.distinct import to_text
from hydrocost.reading.documents.formats import detect_format
from hydrocost.reading.documents.search import Document, read_document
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
    include_hidden: bool | None = None  # read a sheet's hidden rows too
    include_comments: bool | None = None  # read the rows of figures that begin with # too
    pages: str | None = None  # of a PDF, as "12-14"
    table: int | None = None  # which of the tables on those pages, or in the document, from 1


@dataclass
class TextTable:
    cells: pd.DataFrame  # text under each header, NA where empty, indexed by the file's row number from 1
    skipped: pd.DataFrame  # row, reason (title, note, blank, total, repeated header, hidden, comment), text
    malformed: pd.DataFrame  # row, reason, text: rows that cannot be split into the header's columns
    options: ReadOptions  # as detected
    other_sheets: tuple[str, ...] = ()  # sheets not read that seem to hold a table too
    # Of a workbook, by header: the columns whose formats change their text, as in Grid.
    stored: dict[str, pd.Series] = field(default_factory=dict)
    unscaled: dict[str, pd.Series] = field(default_factory=dict)
    # By header, the rows that share each cell which is merged over several.
    merged: dict[str, list[list[int]]] = field(default_factory=dict)
    hidden_columns: tuple[str, ...] = ()
    # Of a document, by row: its page and table, as "page 13, table 2".
    places: pd.Series | None = None


_DETECT = ReadOptions()


def read_table(path: Path, options: ReadOptions = _DETECT) -> TextTable:
    """Raises InputError when the file is unreadable or over the limits."""
    if is_document(path):
        return read_document_table(path, open_document(path, options), options)
    with _naming(path):
        if options.pages or options.table:
            raise InputError("it is no PDF, Word file or web page, so --pages and --table do not apply")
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


def is_document(path: Path) -> bool:
    with _naming(path):
        return detect_format(path) is not None


def open_document(path: Path, options: ReadOptions, verify: bool = False) -> Document:
    """Find the tables of a PDF, a Word file or a web page. `verify` looks for damage on all pages."""
    with _naming(path):
        return read_document(path, options.pages, options.encoding, verify)


def read_document_table(
    path: Path, document: Document, options: ReadOptions, check_text: bool = True
) -> TextTable:
    """Read one of a document's tables. Its options then name its own pages, to spare a later search."""
    with _naming(path):
        found = document.get_table(options.table)
        if check_text:
            found.check_text()
        pages, number = document.locate(found)
        grid, row_pages = found.build_grid()
        table = _table(
            grid, dataclasses.replace(options, pages=pages, table=number, sheet=None, separator=None)
        )
    name = f"table {number}" + (f" ({found.label})" if found.label else "")
    places = [f"page {page}, {name}" if page else name for page in row_pages]
    table.places = pd.Series(places, index=range(1, len(places) + 1), dtype="str")
    return table


def read_sheets(path: Path, rows: int | None = None) -> dict[str, list[list[str]]]:
    """The cells of each visible sheet, for forms that are not tables. A text file is one nameless sheet."""
    with _naming(path):
        if detect_format(path):
            raise InputError("it is a document; fill in the form as a workbook")
        if is_workbook(path):
            book = Workbook(path)
            grids = {name: book.grid(name, rows, as_shown=False) for name in book.visible}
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
    if re.match(rb"\s*<(?:\?xml|!doctype)|\s*(?:\[\s*)?\{\s*\"", data[:100], re.IGNORECASE):
        raise InputError("it is an XML or JSON file; paste its table into a spreadsheet or text file")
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


def _find_header(grid: Grid, left_out: dict[int, str]) -> tuple[int, int] | None:
    """Look first among the rows that are shown, then also at a header that itself begins with #."""
    rows = grid.rows(range(SEARCHED_ROWS))
    shown = [[""] * len(row) if place in left_out else row for place, row in enumerate(rows)]
    found = find_header(shown)
    if found and header_score(rows[found[0]]) >= 2 and sum(map(is_figure, rows[found[0]])) < 2:
        return found
    for place in reversed(range(found[0] + 1 if found else len(rows))):
        if place in left_out and header_score(rows[place]) >= 2:
            return find_header([*shown[:place], rows[place], *shown[place + 1 :]])
    if found and found[0] - 1 in left_out and any(map(is_figure, rows[found[0]])):
        return find_header([*shown[: found[0] - 1], *rows[found[0] - 1 :]])
    return found or find_header(rows)


def _list_left_out(grid: Grid, options: ReadOptions) -> dict[int, str]:
    comments = find_comments(grid)
    left_out = dict.fromkeys(uncomment(grid, comments) if options.include_comments else comments, "comment")
    hidden = [] if options.include_hidden else sorted(row for row in grid.hidden_rows if row < len(grid))
    return left_out | {
        row: "hidden" for row, cells in zip(hidden, grid.rows(hidden), strict=True) if any(cells)
    }


def _header(grid: Grid, options: ReadOptions, left_out: dict[int, str]) -> tuple[int, int]:
    if any(given is not None and given < 1 for given in (options.header_row, options.header_rows)):
        raise InputError("the header's row and its number of rows count from 1")
    if options.header_row is None:
        found = _find_header(grid, left_out)
        if found is None:
            raise InputError(f"it is empty, or has no header in its first {SEARCHED_ROWS} rows")
        return found[0], options.header_rows or found[1]
    first = options.header_row - 1
    rows = grid.rows([first, first + 1])
    if not rows or not any(rows[0]):
        raise InputError(f"row {options.header_row}, given as the header, is empty")
    return first, options.header_rows or 1 + any(map(is_units_row, rows[1:]))


def _table(grid: Grid, options: ReadOptions) -> TextTable:
    left_out = _list_left_out(grid, options)
    first, count = _header(grid, options, left_out)
    count = min(count, len(grid) - first)
    start = first + count
    body = Body(grid, first, start, left_out)
    above = {place: left_out.get(place, "title") if body.filled[place] else "blank" for place in range(first)}
    kept = np.ones(len(grid), bool)
    kept[[*range(start), *body.skipped, *body.malformed]] = False
    index = pd.Index(np.flatnonzero(kept) + 1, name="row")
    names = {
        place: name or f"column {place + 1}"
        for place, name in enumerate(column_names(grid, first, count))
        if name or (body.present[place] & kept).any()
    }
    headers = dict(zip(names, made_unique([*names.values()]), strict=True))
    whole = kept[start:].all()

    def take(columns: dict[int, pa.Array]) -> dict[str, pd.Series]:
        return {
            headers[place]: to_text(column[start:] if whole else column.filter(kept), index)
            for place, column in columns.items()
            if place in headers
        }

    return TextTable(
        pd.DataFrame(take(dict(enumerate(grid.columns))), index=index, copy=False),
        _listed(grid, above | body.skipped),
        _listed(grid, body.malformed),
        dataclasses.replace(options, header_row=first + 1, header_rows=count),
        stored=take(grid.stored),
        unscaled=take(grid.unscaled),
        merged=_list_merged(grid, headers, kept),
        hidden_columns=tuple(header for place, header in headers.items() if place in grid.hidden_columns),
    )


def _list_merged(grid: Grid, headers: dict[int, str], kept: np.ndarray) -> dict[str, list[list[int]]]:
    merged: dict[str, list[list[int]]] = {}
    for (top, left), (bottom, _) in grid.merged_down:
        rows = (np.flatnonzero(kept[top : bottom + 1]) + top + 1).tolist()
        if left in headers and len(rows) > 1:
            merged.setdefault(headers[left], []).append(rows)
    return merged


def _listed(grid: Grid, reasons: dict[int, str]) -> pd.DataFrame:
    places = sorted(reasons)
    return pd.DataFrame(
        {
            "row": np.array(places, np.int64) + 1,
            "reason": pd.array([reasons[place] for place in places], dtype="str"),
            "text": pd.array([" | ".join(filter(None, row)) for row in grid.rows(places)], dtype="str"),
        }
    )
