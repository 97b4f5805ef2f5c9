"""The sheets of xlsx, xls and ods workbooks as text."""

import datetime
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.etree.ElementTree import ParseError

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from hydrocost.errors import InputError
from hydrocost.reading.grid import Grid, grid_of
from hydrocost.reading.packages import inspect_package
from hydrocost.reading.vocabulary import is_figure

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(path: Path) -> bool:
    """By content: many an .xls is tab-separated text."""
    with path.open("rb") as file:
        return file.read(4) in (_ZIP, _COMPOUND)


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except (
        CalamineError,
        zipfile.BadZipFile,
        ParseError,
        KeyError,
        EOFError,
        RuntimeError,
        zlib.error,
    ) as error:
        raise InputError(
            f"it is not a readable workbook ({error}); remove any password and save it again as xlsx or CSV"
        ) from None


class Workbook:
    def __init__(self, path: Path) -> None:
        with _plain_errors(), path.open("rb") as file:
            self._valueless = inspect_package(path) if file.read(4) == _ZIP else {}
            file.seek(0)
            self._book = CalamineWorkbook.from_filelike(file)
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]

    def grid(self, name: str, rows: int | None = None) -> Grid:
        with _plain_errors():
            sheet = self._book.get_sheet_by_name(name)
            values = sheet.to_python(skip_empty_area=False, nrows=rows) if sheet.end else []
        cells = [[_printed(value) for value in row] for row in values]
        for (row, column), text in self._valueless.get(name, {}).items():
            if rows is None or row < rows:
                cells += [[] for _ in range(row + 1 - len(cells))]
                cells[row] += [""] * (column + 1 - len(cells[row]))
                cells[row][column] = text
        merged = sheet.merged_cell_ranges or []
        for (top, left), (bottom, _) in merged:
            label = cells[top][left] if top < len(cells) and left < len(cells[top]) else ""
            # A district or a year merged down a column is each row's. A sum merged so is not.
            if not is_figure(label) or re.fullmatch(r"(19|20)\d\d([-/].*)?", label):
                for below in cells[top + 1 : bottom + 1]:
                    below[left : left + 1] = [label] * len(below[left : left + 1])
        grid = grid_of(cells)
        grid.widths[:] = len(grid.columns)
        grid.merged = merged
        return grid


def _printed(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        text = f"{value:.15g}"
        # A stored number is certain, and 1.125 as text could be taken for 1125.
        return text + "0" if text[-4:-3] == "." and re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text
    if isinstance(value, datetime.datetime):
        return value.isoformat(sep=" ").removesuffix(" 00:00:00")
    return str(value)
