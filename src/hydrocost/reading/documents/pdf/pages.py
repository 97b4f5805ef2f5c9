"""Go through a PDF one page at a time, and keep only its tables and the text next to them."""

import logging
import threading
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from hydrocost.errors import InputError
from hydrocost.reading import limits
from hydrocost.reading.documents.faults import Fault, has_legacy_spelling
from hydrocost.reading.documents.parts import Contents, Part, link_text
from hydrocost.reading.documents.pdf.drawing import read_page
from hydrocost.reading.documents.pdf.integrity import has_damaged_stream
from hydrocost.reading.documents.pdf.layout import Page, group_lines, list_faults, split_text_columns
from hydrocost.reading.documents.pdf.ruled import find_ruled_tables
from hydrocost.reading.documents.pdf.unruled.tables import find_unruled_tables

log = logging.getLogger("hydrocost.progress")

_PROGRESS_PAGES = 25
# PDFium may be used by one thread at a time.
_PDFIUM = threading.Lock()
_DAMAGED = "it is a damaged PDF; get a new copy or, if a viewer shows the table whole, print it to a new PDF"
_ENCRYPTED = "it is encrypted; open it with its password, and save or print it as a PDF without one"


def read_pdf(path: Path, ranges: list[range] | None, verify: bool) -> Contents:
    """Read the pages in `ranges`, which count from 1, or all of them. `verify` checks the whole file."""
    with _PDFIUM, path.open("rb") as file:
        try:
            with closing(pdfium.PdfDocument(file)) as document:
                contents = Contents(pages=len(document))
            numbers = _list_numbers(ranges, contents.pages or 0)
            if verify and has_damaged_stream(path):
                raise InputError(_DAMAGED)
            ends: dict[int, list[str]] = {0: []}
            for start in range(0, len(numbers), _PROGRESS_PAGES):
                if len(numbers) > _PROGRESS_PAGES:
                    log.info("%s: page %d of %d", path.name, start + 1, len(numbers))
                # PDFium keeps all that it has parsed until the document is closed.
                with closing(pdfium.PdfDocument(file)) as document:
                    for number in numbers[start : start + _PROGRESS_PAGES]:
                        if number - 1 not in ends:
                            ends[number - 1] = _add_page(Contents(), document, number - 1, [])
                        ends[number] = _add_page(contents, document, number, ends[number - 1])
        except pdfium.PdfiumError as error:
            is_locked = error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY)
            raise InputError(_ENCRYPTED if is_locked else _DAMAGED) from None
    return contents


def _list_numbers(ranges: list[range] | None, count: int) -> list[int]:
    ranges = ranges or [range(1, count + 1)]
    if (last := max(pages.stop for pages in ranges) - 1) > count:
        raise InputError(
            f"it has no page {last}, as it ends at page {count}; count from the file's first page"
        )
    limits.check(
        "pages to read", sum(map(len, ranges)), limits.MAX_PAGES, "name the table's pages with --pages"
    )
    return sorted({number for pages in ranges for number in pages})


def _add_page(contents: Contents, document: pdfium.PdfDocument, number: int, before: list[str]) -> list[str]:
    """Add a page's tables. Takes the last lines of the page before, and gives this page's."""
    with closing(document[number - 1]) as drawn:
        page = read_page(drawn)
    items = list(_list_items(page))
    parts = link_text(items)
    if parts and len(parts[0].above) <= 2:
        parts[0].overleaf = before
    for part in parts:
        part.page = number
    contents.parts += parts
    faults = list_faults(page.phrases) | ({Fault.PICTURE} if page.is_picture and not parts else set())
    if sum(has_legacy_spelling(phrase.text) for phrase in page.phrases) >= 2:
        faults.add(Fault.LEGACY_FONT)
    for fault in faults:
        contents.faults.setdefault(fault, []).append(number)
    end = parts[-1].below[1:] if parts else [item for item in items if isinstance(item, str)]
    return end[-4:]


def _list_items(page: Page) -> Iterator[Part | str]:
    """List a page's tables and other lines in the order of reading."""
    ruled = list(find_ruled_tables(page))
    boxed = {phrase for _, phrases in ruled for phrase in phrases}
    for column in split_text_columns(page.phrases):
        own = set(column)
        tables = [(part, phrases) for part, phrases in ruled if phrases[0] in own]
        lines = group_lines(phrase for phrase in column if phrase not in boxed)
        tops = sorted(min(phrase.baseline for phrase in phrases) for _, phrases in tables)
        for top, bottom in zip([float("-inf"), *tops], [*tops, float("inf")], strict=True):
            tables += find_unruled_tables(
                [line for line in lines if top <= line.baseline < bottom], page.horizontal
            )
        for part, phrases in tables:
            part.is_at_foot = max(phrase.baseline for phrase in phrases) > page.foot
        taken = {phrase for _, phrases in tables for phrase in phrases}
        items: list[tuple[float, Part | str]] = [
            *((min(phrase.baseline for phrase in phrases), part) for part, phrases in tables),
            *(
                (line.baseline, line.text)
                for line in lines
                if line.phrases[0] not in taken
                and not any(phrase.fault is Fault.LEGACY_FONT for phrase in line.phrases)
            ),
        ]
        yield from (item for _, item in sorted(items, key=lambda item: item[0]))
