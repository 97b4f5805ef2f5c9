"""The sheets of xlsx, xls and ods workbooks as text, as a spreadsheet program shows them."""

import datetime
import functools
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import pyarrow as pa
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from hydrocost.errors import InputError
from hydrocost.reading import limits
from hydrocost.reading.currencies import split_currency
from hydrocost.reading.grid import Grid, grid_of, trim_cells
from hydrocost.reading.sheets.details import Cell, SheetDetails
from hydrocost.reading.sheets.number_formats import Section
from hydrocost.reading.sheets.ods import inspect_ods
from hydrocost.reading.sheets.xlsx import inspect_xlsx
from hydrocost.reading.text import UnreadableError, plain, words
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
    except InputError:
        raise
    except (
        CalamineError,
        zipfile.BadZipFile,
        ParseError,
        KeyError,
        ValueError,
        EOFError,
        RuntimeError,
        zlib.error,
    ) as error:
        raise InputError(
            f"it is not a readable workbook ({error}); remove any password and save it again as xlsx or CSV"
        ) from None


def _inspect_package(path: Path) -> dict[str, SheetDetails]:
    """Look inside a zipped workbook. Refuses one that is over the limits."""
    with zipfile.ZipFile(path) as package:
        # zipfile stops at a part's declared size, so a false size cannot get past this.
        unpacked = sum(part.file_size for part in package.infolist())
        likely = max(limits.HARMLESS_BYTES, limits.MAX_UNPACKING_RATIO * path.stat().st_size)
        limits.check(
            "bytes when unpacked", unpacked, min(likely, limits.MAX_UNPACKED_BYTES), "save the table as CSV"
        )
        names = package.namelist()
        if "content.xml" in names:
            return inspect_ods(package)
        if "xl/workbook.bin" in names:
            return {}
        if "xl/workbook.xml" not in names:
            raise InputError("it is a zip archive and not a workbook; unpack it and give the table itself")
        return inspect_xlsx(package)


class Workbook:
    def __init__(self, path: Path) -> None:
        with _plain_errors(), path.open("rb") as file:
            is_zipped = file.read(4) == _ZIP
            self._details = _inspect_package(path) if is_zipped else {}
            file.seek(0)
            self._book = CalamineWorkbook.from_filelike(file)
        if not is_zipped:
            from hydrocost.reading.sheets.xls import inspect_xls

            self._details = inspect_xls(path)
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]

    def grid(self, name: str, rows: int | None = None, as_shown: bool = True) -> Grid:
        """Give a sheet's cells. `as_shown` adds what their formats show, and notes what is hidden."""
        details = self._details.get(name, SheetDetails())
        with _plain_errors():
            sheet = self._book.get_sheet_by_name(name)
            values = sheet.to_python(skip_empty_area=False, nrows=rows) if sheet.end else []
        cells = [[_printed(value) for value in row] for row in values]
        for (row, column), text in details.valueless.items():
            if rows is None or row < rows:
                cells += [[] for _ in range(row + 1 - len(cells))]
                cells[row] += [""] * (column + 1 - len(cells[row]))
                cells[row][column] = text
        shown, unscaled = _show_cells(values, details) if as_shown else ({}, {})
        stored = _take_columns(cells, {column for _, column in shown})
        for (row, column), text in shown.items():
            cells[row][column] = text
        merged = sheet.merged_cell_ranges or []
        for (top, left), (bottom, _) in merged or details.merged:
            label = cells[top][left] if top < len(cells) and left < len(cells[top]) else ""
            # A district or a year merged down a column is each row's. A sum merged so is not.
            if not is_figure(label) or re.fullmatch(r"(19|20)\d\d([-/].*)?", label):
                for below in cells[top + 1 : bottom + 1]:
                    below[left : left + 1] = [label] * len(below[left : left + 1])
        grid = grid_of(cells)
        grid.widths[:] = len(grid.columns)
        grid.merged, grid.merged_down = (
            merged,
            [span for span in merged or details.merged if span[1][0] > span[0][0]],
        )
        if as_shown:
            grid.hidden_rows, grid.hidden_columns = details.hidden_rows, details.hidden_columns
            for (row, column), text in unscaled.items():
                cells[row][column] = text
            grid.stored, grid.unscaled = stored, _take_columns(cells, {column for _, column in unscaled})
        return grid


def _take_columns(cells: list[list[str]], columns: set[int]) -> dict[int, pa.Array]:
    return {
        column: trim_cells(pa.array(["".join(row[column : column + 1]) for row in cells], pa.large_string()))
        for column in columns
    }


def _show_cells(values: list[list[Any]], details: SheetDetails) -> tuple[dict[Cell, str], dict[Cell, str]]:
    """Give the cells that show more than their value. Of those scaled with no word to say so, give both."""
    shown = {cell: text for cell, text in details.raised.items() if cell[0] < len(values)}
    unscaled = {}
    for (row, column), sections in details.formats.items():
        value = values[row][column] if row < len(values) and column < len(values[row]) else None
        if isinstance(value, bool) or not isinstance(value, int | float) or value <= 0:
            continue
        section = next((section for section in sections if section.applies_to(value)), Section())
        shown[row, column] = _show_number(value / 10**section.power, section)
        if section.power and not _names_its_scale(section):
            unscaled[row, column] = _show_number(value, section)
    return shown, unscaled


def _show_number(value: float, section: Section) -> str:
    return f"{section.before} {_printed(value)} {section.after}".strip()


@functools.cache
def _names_its_scale(section: Section) -> bool:
    try:
        return bool(words(split_currency(plain(f"{section.before} {section.after}"))[1]))
    except UnreadableError:
        return False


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
