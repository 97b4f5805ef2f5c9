"""The tables and paragraphs of a Word file, as Word shows them with all changes accepted."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from lxml import etree

from hydrocost.errors import InputError
from hydrocost.reading import limits
from hydrocost.reading.documents.cell_text import join_lines, join_phrases
from hydrocost.reading.documents.faults import Fault, is_legacy_font
from hydrocost.reading.documents.parts import Cell, Contents, Part, is_record, lay_out_cells, link_text
from hydrocost.reading.footnotes import raise_mark

Element = etree._Element

_SIGNS = {"tab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-", "sym": "\ufffd"}
_REMOVED = ("del", "moveFrom", "Fallback")


def read_docx(path: Path) -> Contents:
    try:
        with zipfile.ZipFile(path) as package:
            main = min(name for name in package.namelist() if name.startswith("word/document"))
            body, styles, footnotes = (
                _parse(package, name) for name in (main, "word/styles.xml", "word/footnotes.xml")
            )
        reader = _Reader(styles, footnotes)
        contents = Contents(link_text(reader.read_blocks(body)))
    except (zipfile.BadZipFile, etree.XMLSyntaxError, zlib.error, EOFError, RuntimeError, ValueError):
        raise InputError("it is a damaged Word file; get a new copy, or let Word repair it") from None
    contents.faults = {fault: [] for fault in reader.faults}
    if next(body.iter("{*}blip", "{*}imagedata"), None) is not None and not contents.parts:
        contents.faults[Fault.PICTURE] = []
    return contents


def _parse(package: zipfile.ZipFile, name: str) -> Element:
    if name not in package.namelist():
        return etree.Element("none")
    # zipfile stops at a part's declared size, so a false size cannot get past this.
    limits.check(
        "bytes of markup", package.getinfo(name).file_size, limits.MAX_MARKUP_BYTES, limits.COPY_THE_TABLE
    )
    return etree.fromstring(package.read(name), etree.XMLParser(resolve_entities=False, no_network=True))


def _name(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def _attribute(element: Element, name: str) -> str | None:
    return element.get(f"{str(element.tag).rpartition('}')[0]}}}{name}")


def _read_properties(element: Element, name: str) -> dict[str, str]:
    """Read the children of a run's, paragraph's, row's or cell's properties. A bare one is "true"."""
    found = {}
    for item in element.iterfind(f"{{*}}{name}/*"):
        value = _attribute(item, "ascii") if _name(item) == "rFonts" else _attribute(item, "val") or "true"
        if value:
            found[_name(item)] = value
    return found


def _is_on(properties: dict[str, str], *names: str) -> bool:
    return any(properties.get(name, "0") not in ("0", "false", "off") for name in names)


def _find(element: Element, *names: str) -> Iterator[Element]:
    """Find the nearest descendants of these names, through content controls, links and insertions."""
    for child in element:
        if _name(child) in names:
            yield child
        elif _name(child) not in _REMOVED:
            yield from _find(child, *names)


class _Reader:
    def __init__(self, styles: Element, footnotes: Element) -> None:
        self.styles = {_attribute(style, "styleId"): style for style in styles.iter("{*}style")}
        self.formats: dict[str | None, dict[str, str]] = {}
        self.default = next(
            (
                key
                for key, style in self.styles.items()
                if _attribute(style, "default") and _attribute(style, "type") == "paragraph"
            ),
            None,
        )
        self.footnotes = {_attribute(note, "id"): note for note in footnotes.iter("{*}footnote")}
        self.faults: set[Fault] = set()

    def read_blocks(self, element: Element) -> Iterator[Part | str]:
        for kind, blocks in groupby(_find(element, "p", "tbl"), _name):
            if kind == "tbl":
                for table in blocks:
                    yield from self._read_table(table)
                continue
            paragraphs = list(blocks)
            faults: set[Fault] = set()
            lines = [line for item in paragraphs for line in self._read_paragraph(item, faults).split("\n")]
            self.faults |= faults
            yield from _split_at_tabs(lines, faults)
            for box in (box for item in paragraphs for box in _find(item, "txbxContent")):
                yield from self.read_blocks(box)

    def _read_table(self, table: Element) -> Iterator[Part | str]:
        if table.find(".//{*}tc//{*}tbl") is not None:
            # A table around other tables only lays out the page.
            for frame in _find(table, "tc"):
                yield from self.read_blocks(frame)
            return
        cells: list[Cell] = []
        faults: set[Fault] = set()
        above: dict[int, int] = {}
        rows = [row for row in _find(table, "tr") if "del" not in _read_properties(row, "trPr")]
        for place, row in enumerate(rows):
            column = int(_read_properties(row, "trPr").get("gridBefore", 0))
            for item in _find(row, "tc"):
                properties = _read_properties(item, "tcPr")
                width = max(1, int(properties.get("gridSpan", 1)))
                if properties.get("vMerge", "restart") != "restart" and column in above:
                    upper = cells[above[column]]
                    cells[above[column]] = upper._replace(rows=place - upper.row + 1)
                elif properties.get("hMerge", "restart") != "restart" and cells:
                    cells[-1] = cells[-1]._replace(columns=cells[-1].columns + width)
                else:
                    above[column] = len(cells)
                    cells.append(Cell(place, column, self._read_cell(item, faults), 1, width))
                column += width
        self.faults |= faults
        if len({cell.column for cell in cells}) < 2:
            yield from (cell.text for cell in cells)
            return
        part = lay_out_cells(cells)
        marks = [_attribute(mark, "id") for mark in table.iter("{*}footnoteReference")]
        part.notes = [
            f"{raise_mark(mark)} {self._read_cell(self.footnotes[mark], set())}"
            for mark in marks
            if mark and mark in self.footnotes
        ]
        part.faults = faults
        yield part

    def _read_cell(self, cell: Element, faults: set[Fault]) -> str:
        lines = (line for item in _find(cell, "p") for line in self._read_paragraph(item, faults).split("\n"))
        return join_lines(join_phrases(_split_line(line)) for line in lines if line.strip())

    def _read_paragraph(self, paragraph: Element, faults: set[Fault]) -> str:
        inherited = self._read_style(_read_properties(paragraph, "pPr").get("pStyle", self.default))
        pieces = []
        for run in _find(paragraph, "r"):
            own = _read_properties(run, "rPr")
            properties = inherited | self._read_style(own.get("rStyle")) | own
            if _is_on(properties, "vanish", "strike", "dstrike"):
                continue
            text = "".join(map(_read_content, run))
            if is_legacy_font(properties.get("rFonts", "")) and re.search("[!-~]", text):
                faults.add(Fault.LEGACY_FONT)
            is_raised = properties.get("vertAlign") == "superscript" or (
                "position" in own and "sz" in own and own["position"].isdigit() and int(own["position"]) >= 4
            )
            pieces.append(raise_mark(text) if is_raised else text)
        return "".join(pieces)

    def _read_style(self, key: str | None) -> dict[str, str]:
        if key not in self.formats:
            self.formats[key] = {}  # A style may be based on itself.
            if key is not None and (style := self.styles.get(key)) is not None:
                parent = style.find("{*}basedOn")
                inherited = {} if parent is None else self._read_style(_attribute(parent, "val"))
                self.formats[key] = inherited | _read_properties(style, "rPr")
        return self.formats[key]


def _read_content(item: Element) -> str:
    if _name(item) in ("footnoteReference", "endnoteReference"):
        return raise_mark(_attribute(item, "id") or "")
    return (item.text or "").replace("\u00ad", "") if _name(item) == "t" else _SIGNS.get(_name(item), "")


def _split_line(line: str) -> list[str]:
    return re.split(r"\s*\t\s*", line.strip())


def _split_at_tabs(lines: list[str], faults: set[Fault]) -> Iterator[Part | str]:
    """Take lines that are lined up with tabs as a table."""
    for is_tabbed, group in groupby(filter(str.strip, lines), lambda line: "\t" in line.strip()):
        rows = [_split_line(line) for line in group]
        width = max(map(len, rows))
        if not is_tabbed or width < 3 or len(rows) < 2 or not any(map(is_record, rows)):
            yield from map(" ".join, rows)
            continue
        # Tabs are repeated to reach a column, so they do not show which cell is the empty one.
        broken = {
            place: "has fewer cells than the other rows" for place, row in enumerate(rows) if len(row) < width
        }
        yield Part([row + [""] * (width - len(row)) for row in rows], broken=broken, faults=faults)
