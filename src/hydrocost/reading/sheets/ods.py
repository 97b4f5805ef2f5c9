"""Look inside an ods workbook before it is loaded."""

import math
import zipfile
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from hydrocost.reading import limits
from hydrocost.reading.footnotes import raise_mark
from hydrocost.reading.sheets.details import STRAY_CELLS_REMEDY, Cell, SheetDetails
from hydrocost.reading.sheets.number_formats import (
    NumberFormat,
    Section,
    is_plain,
    make_section,
    name_currency,
)

_TABLE, _OFFICE, _STYLE, _TEXT, _NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "office", "style", "text", "datastyle")
)
_DATA_STYLES = (f"{_NUMBER}number-style", f"{_NUMBER}currency-style")


class _Styles:
    def __init__(self) -> None:
        self.elements: dict[str, Element] = {}
        self.formats: dict[str, NumberFormat] = {}

    def note(self, element: Element) -> None:
        if element.tag in (f"{_STYLE}style", *_DATA_STYLES):
            self.elements[element.get(f"{_STYLE}name", "")] = element

    def is_raised(self, name: str) -> bool:
        properties = self.elements.get(name, Element("")).find(f"{_STYLE}text-properties")
        position = "" if properties is None else properties.get(f"{_STYLE}text-position", "")
        return position.startswith(("super", *"123456789"))

    def find_format(self, name: str) -> NumberFormat:
        if name not in self.formats:
            # Set first, so that a style that is its own parent ends the search.
            self.formats[name] = ()
            style = self.elements.get(name, Element(""))
            if style.tag in _DATA_STYLES:
                self.formats[name] = self._read_data_style(style)
            elif other := style.get(f"{_STYLE}data-style-name") or style.get(f"{_STYLE}parent-style-name"):
                self.formats[name] = self.find_format(other)
        return self.formats[name]

    def _read_data_style(self, style: Element) -> NumberFormat:
        mapped = [
            section._replace(condition=link.get(f"{_STYLE}condition", ""))
            for link in style.iterfind(f"{_STYLE}map")
            for section in self.find_format(link.get(f"{_STYLE}apply-style-name", ""))[:1]
        ]
        return (*mapped, _read_section(style))


def _read_section(style: Element) -> Section:
    texts, power = [""], 0
    for part in style:
        if part.tag == f"{_NUMBER}number":
            texts.append("")
            power = round(math.log10(max(float(part.get(f"{_NUMBER}display-factor", 1)), 1)))
            for inner in part.iterfind(f"{_NUMBER}embedded-text"):
                power += int(inner.get(f"{_NUMBER}position", 0)) if inner.text == "." else 0
        elif part.tag == f"{_NUMBER}currency-symbol":
            texts[-1] += name_currency(part.text or "", part.get(f"{_NUMBER}country", ""))
        elif part.tag == f"{_NUMBER}text":
            texts[-1] += part.text or ""
    return make_section(texts[0], texts[1], power) if len(texts) > 1 else Section()


def _show_text(element: Element, styles: _Styles) -> str:
    text = " " if element.tag == f"{_TEXT}s" else element.text or ""
    text += "".join(_show_text(child, styles) + (child.tail or "") for child in element)
    return raise_mark(text) if styles.is_raised(element.get(f"{_TEXT}style-name", "")) else text


class _Sheet:
    def __init__(self, styles: _Styles) -> None:
        self.styles, self.details = styles, SheetDetails()
        self.column_styles: list[str] = []
        self.row = self.width = 0

    def add_column(self, element: Element) -> None:
        first = len(self.column_styles)
        count = min(int(element.get(f"{_TABLE}number-columns-repeated", 1)), limits.MAX_COLUMNS - first)
        self.column_styles += [element.get(f"{_TABLE}default-cell-style-name", "")] * count
        if element.get(f"{_TABLE}visibility", "visible") != "visible":
            self.details.hidden_columns.update(range(first, first + count))

    def add_row(self, element: Element) -> None:
        rows = range(self.row, self.row + int(element.get(f"{_TABLE}number-rows-repeated", 1)))
        column, used = 0, False
        for cell in element:
            columns = range(column, column + int(cell.get(f"{_TABLE}number-columns-repeated", 1)))
            if cell.get(f"{_TABLE}formula") or cell.get(f"{_OFFICE}value-type") or any(cell.itertext()):
                used, self.width = True, max(self.width, columns.stop)
                size = rows.stop * self.width
                limits.check("cells in a sheet's range", size, limits.MAX_SHEET_CELLS, STRAY_CELLS_REMEDY)
                for place in ((row, column) for row in rows for column in columns):
                    self._add_cell(cell, place)
            column = columns.stop
        if used and element.get(f"{_TABLE}visibility", "visible") != "visible":
            self.details.hidden_rows.update(rows)
        self.row = rows.stop

    def _add_cell(self, cell: Element, place: Cell) -> None:
        formula, text = cell.get(f"{_TABLE}formula"), "".join(cell.itertext())
        if formula and text.startswith(("#", "Err:")):
            self.details.valueless[place] = text
        elif (
            formula
            and not text
            and not any(key.startswith(_OFFICE) and key.endswith("value") for key in cell.attrib)
        ):
            self.details.valueless[place] = "=" + formula.partition("=")[2]
        if cell.get(f"{_OFFICE}value"):
            style = cell.get(f"{_TABLE}style-name") or "".join(self.column_styles[place[1] : place[1] + 1])
            if not is_plain(number_format := self.styles.find_format(style)):
                self.details.formats[place] = number_format
            elif currency := cell.get(f"{_OFFICE}currency"):
                self.details.formats[place] = (Section(currency),)
        elif any(
            self.styles.is_raised(span.get(f"{_TEXT}style-name", "")) for span in cell.iter(f"{_TEXT}span")
        ):
            self.details.raised[place] = "\n".join(
                _show_text(line, self.styles) for line in cell.iterfind(f"{_TEXT}p")
            )
        height, width = (int(cell.get(f"{_TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns"))
        if height > 1:
            self.details.merged.append((place, (place[0] + height - 1, place[1] + width - 1)))


def inspect_ods(package: zipfile.ZipFile) -> dict[str, SheetDetails]:
    styles, sheets = _Styles(), {}
    if "styles.xml" in package.namelist():
        for element in ElementTree.fromstring(package.read("styles.xml")).iter():
            styles.note(element)
    sheet = _Sheet(styles)
    with package.open("content.xml") as file:
        for _, element in ElementTree.iterparse(file):
            if element.tag == f"{_TABLE}table-row":
                sheet.add_row(element)
                element.clear()
            elif element.tag == f"{_TABLE}table-column":
                sheet.add_column(element)
            elif element.tag == f"{_TABLE}table":
                sheets[element.get(f"{_TABLE}name", "")] = sheet.details
                sheet = _Sheet(styles)
            else:
                styles.note(element)
    return sheets
