"""Writes rows as a file that Excel opens rightly, CSV or xlsx. No text becomes a live formula."""

import csv
import math
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from hydrocost.errors import InputError
from hydrocost.text import printable, spreadsheet_safe

AUTHOR = "hydrocost"
# Excel's limits.
MAX_SHEET_ROWS = 1_048_575
MAX_SHEET_COLUMNS = 16_384
MAX_CELL_CHARACTERS = 32_767
MAX_SHEET_NAME = 31
_MAX_EXACT_INTEGER = 10**15
_FIRST_YEAR = 1900
_MIN_COLUMN_WIDTH = 14


class Sheet(NamedTuple):
    name: str
    headers: Sequence[str]
    rows: Iterable[Sequence[Any]]


@contextmanager
def atomic_file(path: Path) -> Iterator[Path]:
    """Gives a draft to write, which then takes the file's place. After a failure the old file is whole."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file.")
    if not path.parent.is_dir():
        raise InputError(f"{path} cannot be written, as there is no folder {path.parent}.")
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def get_table_format(path: Path) -> str:
    if (form := path.suffix.lower().removeprefix(".")) not in ("csv", "xlsx"):
        raise InputError(f"{path}: the name of the output must end in .csv or .xlsx")
    return form


def write_table(path: Path, sheet: Sheet) -> None:
    """Writes the kind of file that the name ends in, in place of any that is there."""
    form = get_table_format(path)
    with atomic_file(path) as draft:
        if form == "xlsx":
            write_workbook(draft, [sheet])
        else:
            write_excel_csv(draft, sheet)


def write_excel_csv(path: Path, sheet: Sheet) -> None:
    # Without a byte order mark, Excel reads the file in the system's code page.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(spreadsheet_safe, sheet.headers))
        for row in sheet.rows:
            writer.writerow(spreadsheet_safe(cell) if isinstance(cell, str) else cell for cell in row)


def write_workbook(path: Path, sheets: Iterable[Sheet]) -> None:
    """Writes the sheets a row at a time. The workbook opens on the first."""
    from xlsxwriter import Workbook

    with path.open("wb") as file, Workbook(file, {"constant_memory": True, "use_zip64": True}) as book:
        book.set_properties({"author": AUTHOR})
        date_formats: dict[type, Any] = {
            date: book.add_format({"num_format": "yyyy-mm-dd"}),
            datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
        }
        for name, headers, rows in sheets:
            if len(headers) > MAX_SHEET_COLUMNS:
                raise InputError(f"{name} has more columns than a sheet holds. Write it as CSV.")
            sheet = book.add_worksheet(name[:MAX_SHEET_NAME])
            sheet.freeze_panes(1, 0)
            for column, header in enumerate(headers):
                sheet.set_column(column, column, min(40, max(_MIN_COLUMN_WIDTH, len(header) + 2)))
                write_text(sheet, 0, column, header)
            for number, row in enumerate(rows, 1):
                if number > MAX_SHEET_ROWS:
                    raise InputError(
                        f"{name} exceeds the {MAX_SHEET_ROWS:,} rows that a sheet holds. Write it as CSV."
                    )
                for column, value in enumerate(row):
                    if value is not None:
                        _write_cell(sheet, number, column, value, date_formats)


def _write_cell(sheet: Any, row: int, column: int, value: Any, date_formats: dict[type, Any]) -> None:
    """What Excel cannot hold as it is, such as infinity or a number of 16 digits, is written as text."""
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif (isinstance(value, float | Decimal) and math.isfinite(value)) or (
        isinstance(value, int) and abs(value) < _MAX_EXACT_INTEGER
    ):
        sheet.write_number(row, column, value)
    elif type(value) in date_formats and value.year >= _FIRST_YEAR and not getattr(value, "tzinfo", None):
        sheet.write_datetime(row, column, value, date_formats[type(value)])
    else:
        write_text(sheet, row, column, str(value))


def write_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> None:
    """Writes text into a sheet of XlsxWriter's as text, whatever it looks like."""
    text = printable(text)[:MAX_CELL_CHARACTERS]
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would copy this into the file as XML. It escapes the runs of a rich string.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *style)
    else:
        sheet.write_string(row, column, text, *style)
