"""Look inside an xlsx workbook before it is loaded: for its true size, and for what its cells show."""

import html
import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from hydrocost.reading import limits
from hydrocost.reading.footnotes import raise_mark
from hydrocost.reading.sheets.details import STRAY_CELLS_REMEDY, Cell, SheetDetails
from hydrocost.reading.sheets.number_formats import NumberFormat, is_plain, read_format

_CHUNK_BYTES = 1 << 22
_REFERENCE = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3})([0-9]+)"')
_SUSPECT = re.compile(
    rb"<(?:\w+:)?c ([^>]*(?<!/))>(\s*<(?:\w+:)?f[ >/].*?|\s*<(?:\w+:)?v>#.*?)</(?:\w+:)?c>", re.S
)
_FORMULA = re.compile(rb"<(?:\w+:)?f(?: [^>]*)?(?<!/)>([^<]*)")
_VALUE = re.compile(rb"<(?:\w+:)?v(?: [^>]*)?(?<!/)>([^<]+)")
_HIDDEN = re.compile(rb'<(?:\w+:)?(row|col) ([^>]*?\b(?:hidden="(?:1|true)"|(?:ht|width)="0")[^>]*)>')
_SHARED = re.compile(rb'<(?:\w+:)?c ([^>]*\bt="s"[^>]*)>\s*<(?:\w+:)?v>([0-9]+)<')
_INLINE = re.compile(rb"<(?:\w+:)?c ([^>]*)>\s*(<(?:\w+:)?is>.*?</(?:\w+:)?is>)", re.S)


def inspect_xlsx(package: zipfile.ZipFile) -> dict[str, SheetDetails]:
    names = package.namelist()
    formats = _read_formats(package) if "xl/styles.xml" in names else {}
    raised = _read_raised_strings(package) if "xl/sharedStrings.xml" in names else {}
    parts = [(name, part) for name, part in _sheet_parts(package) if part in names]
    return {name: _inspect_sheet(package, part, formats, raised) for name, part in parts}


def _read_formats(package: zipfile.ZipFile) -> dict[bytes, NumberFormat]:
    """Give, by the number of the style, the formats that scale a number or add words to it."""
    styles = ElementTree.fromstring(package.read("xl/styles.xml"))
    codes = {code.get("numFmtId"): code.get("formatCode", "") for code in styles.iterfind("{*}numFmts/*")}
    formats = {key: found for key, code in codes.items() if not is_plain(found := read_format(code))}
    keys = [style.get("numFmtId") for style in styles.iterfind("{*}cellXfs/*")]
    return {b"%d" % place: formats[key] for place, key in enumerate(keys) if key in formats}


def _show_runs(text: Element) -> str:
    runs = [
        (run.findtext("{*}t", ""), run.find("{*}rPr/{*}vertAlign[@val='superscript']"))
        for run in text.iterfind("{*}r")
    ]
    return text.findtext("{*}t", "") + "".join(
        run if raised is None else raise_mark(run) for run, raised in runs
    )


def _read_raised_strings(package: zipfile.ZipFile) -> dict[bytes, str]:
    """Give, by their number, the shared strings that hold superscript."""
    data = package.read("xl/sharedStrings.xml")
    if b"superscript" not in data:
        return {}
    return {
        b"%d" % place: _show_runs(text)
        for place, text in enumerate(ElementTree.fromstring(data))
        if text.find(".//{*}vertAlign") is not None
    }


def _sheet_parts(package: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    links = ElementTree.fromstring(package.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
    for sheet in ElementTree.fromstring(package.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        yield sheet.get("name", ""), posixpath.normpath(targets[link]).lstrip("/")


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def _locate(attributes: bytes) -> Cell | None:
    place = _REFERENCE.match(b"<c " + attributes)
    return (int(place[2]) - 1, _column_number(place[1]) - 1) if place else None


def _inspect_sheet(
    package: zipfile.ZipFile, part: str, formats: dict[bytes, NumberFormat], raised: dict[bytes, str]
) -> SheetDetails:
    details = SheetDetails()
    height = width = 0
    with package.open(part) as file:
        rest = b""
        while chunk := file.read(_CHUNK_BYTES):
            text = rest + chunk
            end = text.rfind(b"row>") + len(b"row>")
            text, rest = text[:end], text[end:][-_CHUNK_BYTES:]
            # Cells that are only formatted close themselves, and are never loaded.
            text = re.sub(rb"<(?:\w+:)?c [^>]*/>", b"", text)
            if cells := _REFERENCE.findall(text):
                height = max(height, *map(int, {number for _, number in cells}))
                width = max(width, *map(_column_number, {letters for letters, _ in cells}))
                limits.check(
                    "cells in a sheet's range", height * width, limits.MAX_SHEET_CELLS, STRAY_CELLS_REMEDY
                )
            _note_valueless(details, text)
            _note_hidden(details, text)
            _note_formats(details, text, formats)
            _note_raised(details, text, raised)
    return details


def _note_valueless(details: SheetDetails, text: bytes) -> None:
    """The workbook library shows an error cell, and a formula that was never calculated, as an empty cell."""
    for attributes, content in _SUSPECT.findall(text):
        value, formula = _VALUE.search(content), _FORMULA.search(content)
        if value and b't="e"' in attributes:
            shown = value[1]
        elif not value and b't="str"' not in attributes:
            shown = b"=" + (formula[1] if formula else b"")
        else:
            continue
        if cell := _locate(attributes):
            details.valueless[cell] = html.unescape(shown.decode(errors="replace"))


def _note_hidden(details: SheetDetails, text: bytes) -> None:
    for kind, attributes in _HIDDEN.findall(text) if re.search(rb'hidden="[1t]|t="0"|h="0"', text) else ():
        numbers = {key: int(value) for key, value in re.findall(rb'\b(r|min|max)="([0-9]+)"', attributes)}
        if kind == b"row" and b"r" in numbers:
            details.hidden_rows.add(numbers[b"r"] - 1)
        elif {b"min", b"max"} <= numbers.keys():
            details.hidden_columns.update(
                range(numbers[b"min"] - 1, min(numbers[b"max"], limits.MAX_COLUMNS))
            )


def _note_formats(details: SheetDetails, text: bytes, formats: dict[bytes, NumberFormat]) -> None:
    styled = rb'<(?:\w+:)?c ([^>]*?\bs="(' + b"|".join(formats) + rb')"[^>]*)>'
    for attributes, style in re.findall(styled, text) if formats else ():
        if cell := _locate(attributes):
            details.formats[cell] = formats[style]


def _note_raised(details: SheetDetails, text: bytes, raised: dict[bytes, str]) -> None:
    for attributes, number in _SHARED.findall(text) if raised else ():
        if number in raised and (cell := _locate(attributes)):
            details.raised[cell] = raised[number]
    for attributes, content in _INLINE.findall(text) if b"superscript" in text else ():
        if b"superscript" in content and (cell := _locate(attributes)):
            # Out of its document, the text has no namespaces to look its prefixes up in.
            bare = re.sub(rb"(</?)\w+:", rb"\1", content)
            details.raised[cell] = _show_runs(ElementTree.fromstring(bare))
