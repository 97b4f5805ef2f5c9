"""Read the formats of an xls workbook, which the workbook library does not give."""

import io
from itertools import pairwise
from pathlib import Path
from typing import Any

import xlrd

from hydrocost.errors import InputError
from hydrocost.reading.footnotes import raise_mark
from hydrocost.reading.sheets.details import SheetDetails
from hydrocost.reading.sheets.number_formats import NumberFormat, is_plain, read_format

_SUPERSCRIPT = 1


def inspect_xls(path: Path) -> dict[str, SheetDetails]:
    try:
        book = xlrd.open_workbook(
            file_contents=path.read_bytes(), formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except Exception as error:  # xlrd raises errors of many kinds on a damaged file.
        raise InputError(f"its formats cannot be read ({error}); save it again as xlsx") from None
    formats = {key: read_format(entry.format_str or "") for key, entry in book.format_map.items()}
    styles = {
        place: formats[style.format_key]
        for place, style in enumerate(book.xf_list)
        if not is_plain(formats.get(style.format_key, ()))
    }
    return {sheet.name: _inspect_sheet(book, sheet, styles) for sheet in book.sheets()}


def _inspect_sheet(book: Any, sheet: Any, styles: dict[int, NumberFormat]) -> SheetDetails:
    details = SheetDetails(
        hidden_rows={row for row, info in sheet.rowinfo_map.items() if info.hidden},
        hidden_columns={column for column, info in sheet.colinfo_map.items() if info.hidden},
    )
    for row in range(sheet.nrows if styles else 0):
        for column, cell in enumerate(sheet.row(row)):
            if cell.ctype == xlrd.XL_CELL_NUMBER and cell.xf_index in styles:
                details.formats[row, column] = styles[cell.xf_index]
    for place, runs in sheet.rich_text_runlist_map.items():
        text = sheet.cell_value(*place)
        shown = text[: runs[0][0]] if runs else text
        for (start, font), (end, _) in pairwise([*runs, (len(text), 0)]):
            is_raised = font < len(book.font_list) and book.font_list[font].escapement == _SUPERSCRIPT
            shown += raise_mark(text[start:end]) if is_raised else text[start:end]
        if shown != text:
            details.raised[place] = shown
    return details
