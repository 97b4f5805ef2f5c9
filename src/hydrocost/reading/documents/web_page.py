"""The tables and paragraphs of a saved web page. No link is followed, and no script is run."""

import codecs
import email
import re
from collections.abc import Iterator
from pathlib import Path

from lxml import etree

from hydrocost.errors import InputError
from hydrocost.reading import limits
from hydrocost.reading.decoding import as_utf8
from hydrocost.reading.documents.cell_text import join_lines
from hydrocost.reading.documents.faults import Fault, is_legacy_font
from hydrocost.reading.documents.formats import is_web_archive
from hydrocost.reading.documents.parts import Cell, Contents, Part, lay_out_cells, link_text
from hydrocost.reading.footnotes import raise_mark

Element = etree._Element

_UNSHOWN = {
    "head",
    "script",
    "style",
    "template",
    "noscript",
    "select",
    "button",
    "svg",
    "del",
    "s",
    "strike",
}
_BLOCKS = re.compile(r"p|div|br|li|d[dt]|h[1-6r]|t[dhr]|(?:fig)?caption|section|header|footer|blockquote|pre")
_HIDING = re.compile(r"display: ?none|visibility: ?hidden|line-through")
_RAISING = re.compile(r"vertical-align: ?super")
_HIDING_CLASSES = {"sortkey", "sr-only", "visually-hidden", "hidden", "d-none"}
# A rule of the page's own style sheet for one class, as word processors write them.
_CLASS_RULE = re.compile(r"(?:^|(?<=[}>]))\s*\w*\.([\w-]+)\s*\{([^{}]*)\}")
_AT_RULE = re.compile(r"@media[^{}]*\{(?:[^{}]*\{[^{}]*\})*[^{}]*\}")
_CHARSET = re.compile(rb"(?i)<meta[^>]+charset=[\"']?([\w-]+)")


def read_html(path: Path, encoding: str | None) -> Contents:
    limits.check("bytes of markup", path.stat().st_size, limits.MAX_MARKUP_BYTES, limits.COPY_THE_TABLE)
    data = path.read_bytes()
    if is_web_archive(data):
        pages = [
            item for item in email.message_from_bytes(data).walk() if item.get_content_type() == "text/html"
        ]
        data = b"".join(page for item in pages if isinstance(page := item.get_payload(decode=True), bytes))
    data, _ = as_utf8(data, encoding or _find_declared_encoding(data))
    parser = etree.HTMLParser(encoding="utf-8", no_network=True, remove_comments=True, remove_pis=True)
    root = etree.fromstring(data or b" ", parser)
    if any(error.level_name == "FATAL" for error in parser.error_log):
        raise InputError(f"it is a damaged web page; {limits.COPY_THE_TABLE}")
    if root is None:
        return Contents()
    reader = _Reader(root)
    parts = link_text(_gather_lines(reader.read_element(root)))
    return Contents(parts, {fault: [] for fault in reader.faults})


def _find_declared_encoding(data: bytes) -> str | None:
    """Trust the page's own word only where its bytes are not Unicode, as editors leave that word behind."""
    declared = _CHARSET.search(data[:4096])
    try:
        data.decode()
    except UnicodeDecodeError:
        try:
            name = codecs.lookup(declared[1].decode()).name if declared else None
        except LookupError:
            return None
        return {"utf-8": None, "iso8859-1": "cp1252", "ascii": "cp1252"}.get(name or "", name)
    return None


def _gather_lines(pieces: Iterator[Part | str]) -> Iterator[Part | str]:
    line: list[str] = []
    for piece in pieces:
        if isinstance(piece, Part) or piece == "\n":
            yield from ("".join(line), piece)
            line = []
        else:
            line.append(piece)
    yield "".join(line)


def _read_span(cell: Element, name: str, most: int) -> int:
    found = re.match(r"\s*([0-9]{1,9})", cell.get(name) or "")
    return min(int(found[1]) or (most if name == "rowspan" else 1), most) if found else 1


class _Reader:
    def __init__(self, root: Element) -> None:
        sheets = _AT_RULE.sub("", "}".join(style.text or "" for style in root.iter("style")))
        self.classes = dict(_CLASS_RULE.findall(sheets))
        self.faults: set[Fault] = set()

    def _read_style(self, element: Element) -> str:
        names = (element.get("class") or "").split()
        hidden = element.get("hidden") is not None or not _HIDING_CLASSES.isdisjoint(names)
        own = [element.get("face") or "", element.get("style") or "", "display:none" * hidden]
        return ";".join([*(self.classes.get(name, "") for name in names), *own]).lower()

    def _is_hidden(self, element: Element) -> bool:
        """A tab that is not open is hidden too, but the tables in it are there to be read."""
        if element.tag in _UNSHOWN:
            return True
        return bool(_HIDING.search(self._read_style(element))) and next(element.iter("table"), None) is None

    def read_element(self, element: Element, is_legacy: bool = False) -> Iterator[Part | str]:
        if self._is_hidden(element):
            return
        style = self._read_style(element)
        is_legacy = is_legacy or is_legacy_font(style)
        # A table around other tables only lays out the page.
        if element.tag == "table" and element.find(".//table") is None:
            yield from self._read_table(element, is_legacy)
            return
        pieces = self._read_content(element, is_legacy)
        if element.tag == "sup" or _RAISING.search(style):
            yield raise_mark("".join(piece for piece in pieces if isinstance(piece, str)))
        elif _BLOCKS.fullmatch(str(element.tag)):
            yield from ("\n", *pieces, "\n")
        else:
            yield from pieces

    def _read_content(self, element: Element, is_legacy: bool) -> Iterator[Part | str]:
        for child, text in [(None, element.text), *((child, child.tail) for child in element)]:
            if child is not None:
                yield from self.read_element(child, is_legacy)
            if text:
                if is_legacy and re.search("[!-~]", text):
                    self.faults.add(Fault.LEGACY_FONT)
                yield re.sub(r"\s+", " ", text).replace("\u00ad", "")

    def _read_text(self, element: Element, is_legacy: bool) -> str:
        lines = _gather_lines(self.read_element(element, is_legacy))
        return join_lines(line for line in lines if isinstance(line, str))

    def _read_table(self, table: Element, is_legacy: bool) -> Iterator[Part | str]:
        earlier, self.faults = self.faults, set()
        sections = {"thead": 0, "tfoot": 2}
        rows = [
            row
            for row in table.iter("tr")
            if not any(map(self._is_hidden, (row, *row.iterancestors("tbody"))))
        ]
        rows.sort(key=lambda row: sections.get(str(next(row.iterancestors()).tag), 1))
        cells: list[Cell] = []
        taken_until: dict[int, int] = {}
        for place, row in enumerate(rows):
            column, is_row_legacy = 0, is_legacy or is_legacy_font(self._read_style(row))
            for item in row.iter("td", "th"):
                while taken_until.get(column, 0) > place:
                    column += 1
                height = _read_span(item, "rowspan", len(rows) - place)
                width = _read_span(item, "colspan", limits.MAX_COLUMNS)
                limits.check("columns", column, limits.MAX_COLUMNS)
                cells.append(Cell(place, column, self._read_text(item, is_row_legacy), height, width))
                if height > 1:
                    taken_until |= dict.fromkeys(range(column, column + width), place + height)
                column += width
        faults, self.faults = self.faults, self.faults | earlier
        titles = [self._read_text(caption, False) for caption in table.iter("caption")]
        if len({cell.column for cell in cells}) < 2:
            yield from (
                piece for text in (*titles, *(cell.text for cell in cells)) for piece in ("\n", text, "\n")
            )
            return
        part = lay_out_cells(cells)
        part.titles, part.faults = [*filter(None, titles), *part.titles], faults
        yield part
