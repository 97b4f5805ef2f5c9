"""Look inside a zipped workbook before it is loaded: for its true size, and for cells that have no value.

The workbook library shows an error cell, and a formula that was never calculated, as an empty cell.
"""

import html
import posixpath
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from hydrocost.errors import InputError
from hydrocost.reading import limits

Valueless = dict[tuple[int, int], str]

_CHUNK_BYTES = 1 << 22
_REFERENCE = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3})([0-9]+)"')
_SUSPECT = re.compile(
    rb"<(?:\w+:)?c ([^>]*(?<!/))>(\s*<(?:\w+:)?f[ >/].*?|\s*<(?:\w+:)?v>#.*?)</(?:\w+:)?c>", re.S
)
_FORMULA = re.compile(rb"<(?:\w+:)?f(?: [^>]*)?(?<!/)>([^<]*)")
_VALUE = re.compile(rb"<(?:\w+:)?v(?: [^>]*)?(?<!/)>([^<]+)")
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_REMEDY = "delete the stray cells far from the table, or save the table as CSV"


def inspect_package(path: Path) -> dict[str, Valueless]:
    """By sheet, the error or "=formula" of each cell with no value. Refuses a workbook over the limits."""
    with zipfile.ZipFile(path) as package:
        # zipfile stops at a part's declared size, so a false size cannot get past this.
        unpacked = sum(part.file_size for part in package.infolist())
        likely = max(limits.HARMLESS_BYTES, limits.MAX_UNPACKING_RATIO * path.stat().st_size)
        limits.check(
            "bytes when unpacked", unpacked, min(likely, limits.MAX_UNPACKED_BYTES), "save the table as CSV"
        )
        names = package.namelist()
        if "content.xml" in names:
            return _inspect_ods(package)
        if "xl/workbook.bin" in names:
            return {}
        if "xl/workbook.xml" not in names:
            raise InputError("it is a zip archive and not a workbook; unpack it and give the table itself")
        return {name: _inspect_sheet(package, part) for name, part in _sheet_parts(package) if part in names}


def _sheet_parts(package: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    links = ElementTree.fromstring(package.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
    for sheet in ElementTree.fromstring(package.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        yield sheet.get("name", ""), posixpath.normpath(targets[link]).lstrip("/")


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def _inspect_sheet(package: zipfile.ZipFile, part: str) -> Valueless:
    found: Valueless = {}
    height = width = 0
    with package.open(part) as file:
        rest = b""
        while chunk := file.read(_CHUNK_BYTES):
            text = rest + chunk
            end = text.rfind(b"row>") + len(b"row>")
            text, rest = text[:end], text[end:][-_CHUNK_BYTES:]
            # Cells that are only formatted close themselves, and are never loaded.
            if cells := _REFERENCE.findall(re.sub(rb"<(?:\w+:)?c [^>]*/>", b"", text)):
                height = max(height, *map(int, {number for _, number in cells}))
                width = max(width, *map(_column_number, {letters for letters, _ in cells}))
                limits.check("cells in a sheet's range", height * width, limits.MAX_SHEET_CELLS, _REMEDY)
            for attributes, content in _SUSPECT.findall(text):
                place = _REFERENCE.match(b"<c " + attributes)
                value, formula = _VALUE.search(content), _FORMULA.search(content)
                if value and b't="e"' in attributes:
                    shown = value[1]
                elif not value and b't="str"' not in attributes:
                    shown = b"=" + (formula[1] if formula else b"")
                else:
                    continue
                if place:
                    cell = int(place[2]) - 1, _column_number(place[1]) - 1
                    found[cell] = html.unescape(shown.decode(errors="replace"))
    return found


def _inspect_ods(package: zipfile.ZipFile) -> dict[str, Valueless]:
    sheets: dict[str, Valueless] = {}
    found: Valueless = {}
    row = width = 0
    with package.open("content.xml") as file:
        for _, element in ElementTree.iterparse(file):
            if element.tag == f"{_TABLE}table":
                sheets[element.get(f"{_TABLE}name", "")] = found
                found, row, width = {}, 0, 0
            elif element.tag == f"{_TABLE}table-row":
                column = used = 0
                for cell in element:
                    formula, text = cell.get(f"{_TABLE}formula"), "".join(cell.itertext())
                    if formula and text.startswith(("#", "Err:")):
                        found[row, column] = text
                    elif (
                        formula
                        and not text
                        and not any(key.startswith(_OFFICE) and key.endswith("value") for key in cell.attrib)
                    ):
                        found[row, column] = "=" + formula.partition("=")[2]
                    column += int(cell.get(f"{_TABLE}number-columns-repeated", 1))
                    used = column if formula or text or cell.get(f"{_OFFICE}value-type") else used
                row += int(element.get(f"{_TABLE}number-rows-repeated", 1))
                width = max(width, used)
                if used:
                    limits.check("cells in a sheet's range", row * width, limits.MAX_SHEET_CELLS, _REMEDY)
                element.clear()
    return sheets
