"""Find the tables of a document, and say where each lies so that it can be read again without a search."""

import re
from dataclasses import dataclass
from pathlib import Path

from hydrocost.errors import InputError
from hydrocost.reading import limits
from hydrocost.reading.documents.faults import Fault
from hydrocost.reading.documents.formats import detect_format
from hydrocost.reading.documents.joining import DocumentTable, join_parts
from hydrocost.reading.text import plain


@dataclass
class Document:
    tables: list[DocumentTable]
    faults: dict[Fault, list[int]]
    pages: int | None  # Word files and web pages have no fixed pages

    def get_table(self, number: int | None) -> DocumentTable:
        """Get a table by its number from 1, which may be left out if only one has figures."""
        if number is None and len(only := [table for table in self.tables if table.has_figures]) == 1:
            return only[0]
        if number is not None and 1 <= number <= len(self.tables):
            return self.tables[number - 1]
        if not self.tables:
            raise InputError(". And ".join(self.describe_faults()) or "no table is found in it")
        count = f"{len(self.tables)} table{'s' * (len(self.tables) > 1)}"
        problem = f"it has no table {number}, as it has {count}" if number else f"it has {count}"
        raise InputError(f"{problem} where it was searched; `hydrocost add` with no --table lists them")

    def list_tables_on(self, page: int | None) -> list[DocumentTable]:
        return [table for table in self.tables if any(part.page == page for part in table.parts)]

    def locate(self, table: DocumentTable) -> tuple[str | None, int]:
        """Give a table's pages, and its number among the tables on the first of them."""
        pages = sorted({part.page for part in table.parts if part.page})
        return format_pages(pages) or None, self.list_tables_on(table.parts[0].page).index(table) + 1

    def describe_faults(self) -> list[str]:
        """Say where there is text that cannot be trusted, or none, and what to do."""
        return [
            f"{name_place(pages, 'what is on ') or 'some of it'} {fault.value}"
            for fault, pages in self.faults.items()
        ]


def read_document(
    path: Path, pages: str | None = None, encoding: str | None = None, verify: bool = False
) -> Document:
    """Find the tables on these pages of a PDF, or in the whole of another document."""
    ranges = None if pages is None else parse_pages(pages)
    limits.check(
        "bytes",
        path.stat().st_size,
        limits.MAX_DOCUMENT_BYTES,
        "save the table's pages as a file of their own",
    )
    kind = detect_format(path)
    # Each library is loaded only for its own format.
    if kind == "pdf":
        from hydrocost.reading.documents.pdf.pages import read_pdf

        contents = read_pdf(path, ranges, verify)
    elif kind == "docx":
        from hydrocost.reading.documents.word import read_docx

        contents = read_docx(path)
    else:
        from hydrocost.reading.documents.web_page import read_html

        contents = read_html(path, encoding)
    tables, faults = join_parts(contents.parts), contents.faults
    for table in tables:
        for fault in table.faults - {*faults}:
            faults[fault] = sorted({part.page for part in table.parts if part.page})
    return Document(tables, faults, contents.pages)


def parse_pages(text: str) -> list[range]:
    """Read "12", "12-14" or "3, 12-14"."""
    ranges = []
    for item in plain(text).split(","):
        found = re.fullmatch(r" ?([0-9]{1,9})(?: ?- ?([0-9]{1,9}))? ?", item)
        if not found or not 1 <= int(found[1]) <= int(found[2] or found[1]):
            raise InputError(
                f"the pages {text!r} are not understood; write them as 12, 12-14 or 3,12-14, from 1"
            )
        ranges.append(range(int(found[1]), int(found[2] or found[1]) + 1))
    return ranges


def name_place(pages: list[int], before: str) -> str:
    return f"{before}page{'s' * (len(pages) > 1)} {format_pages(pages)}" if pages else ""


def format_pages(numbers: list[int]) -> str:
    """Write page numbers as `parse_pages` reads them."""
    starts = [number for number in numbers if number - 1 not in numbers]
    ends = [number for number in numbers if number + 1 not in numbers]
    return ",".join(
        str(start) if start == end else f"{start}-{end}" for start, end in zip(starts, ends, strict=True)
    )
