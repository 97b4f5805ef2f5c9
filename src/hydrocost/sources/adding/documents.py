"""Chooses the tables of costs in a document, or lists them for the user to choose."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from hydrocost.errors import InputError
from hydrocost.reading.documents.search import Document, format_pages, parse_pages
from hydrocost.reading.tables import ReadOptions, TextTable, open_document, read_document_table
from hydrocost.sources.adding.request import Request

_LISTED_TABLES, _LISTED_HEADERS = 30, 12


def choose_tables(
    request: Request, holds_costs: Callable[[TextTable], bool]
) -> tuple[list[TextTable], list[str]]:
    """Give the tables to read, and what their reader should know."""
    if request.sheets:
        raise InputError(f"{request.path} is a document, and has no sheets; choose with --pages or --table")
    options = ReadOptions(**request.read.model_dump())
    document = open_document(request.path, options, verify=True)
    numbers = list(dict.fromkeys(request.tables)) or _find_costs(document, request, holds_costs)
    tables = [
        read_document_table(request.path, document, replace(options, table=number)) for number in numbers
    ]
    notices = [
        notice for number in numbers for notice in _list_missed_rows(document, number, numbers, request)
    ]
    if options.pages and document.pages is None:
        notices.append("Only a PDF has fixed pages, so --pages is not used. Choose a table with --table.")
    if len(numbers) > 1 and not request.tables:
        notices.append(f"{len(numbers)} tables have the same headers, and all are read. Choose with --table.")
    if not request.tables:
        notices += [f"Not searched: {text}." for text in document.describe_faults()]
    return tables, notices


def _find_costs(document: Document, request: Request, holds_costs: Callable[[TextTable], bool]) -> list[int]:
    tables = {
        number: read_document_table(request.path, document, ReadOptions(table=number), check_text=False)
        for number, table in enumerate(document.tables, 1)
        if table.has_figures
    }
    costs = {number: table for number, table in tables.items() if holds_costs(table)}
    is_alike = len({tuple(table.cells) for table in costs.values()}) == 1
    if len(costs) == 1 or (is_alike and request.read.pages and document.pages):
        return list(costs)
    if costs:
        advice = "Add one with its options"
        if document.pages is None:
            advice += ", or several by repeating --table"
        elif is_alike:
            pages = sorted({part.page or 0 for number in costs for part in document.tables[number - 1].parts})
            advice += f", or all with --pages {format_pages(pages)}"
        raise InputError(
            f"{request.path} has {len(costs)} tables of costs. {advice}:{_list_tables(document, costs)}"
        )
    where = (
        f" on page{'s' * (not request.read.pages.isdecimal())} {request.read.pages}"
        if request.read.pages and document.pages
        else ""
    )
    problem = f"{request.path} has no table{where} with a capacity and a cost in its header"
    if faults := document.describe_faults():
        raise InputError(f"{request.path} cannot be read: {'. And '.join(faults)}")
    if not tables:
        hint = " Pages count from the file's first, whatever is printed on them." if where else ""
        raise InputError(
            f"{problem}, and no other table of figures.{hint} If you see one, copy it into a spreadsheet"
        )
    if where and not document.tables[min(tables) - 1].parts[0].header_rows:
        problem += ". If the table begins on an earlier page, give that page too"
    elif len(tables) == 1:
        return list(tables)
    raise InputError(
        f"{problem}. To read one of these, give its options, with --column capacity=HEADER and "
        f"--column cost=HEADER:{_list_tables(document, tables)}"
    )


def _list_tables(document: Document, tables: dict[int, TextTable]) -> str:
    lines = []
    for number, table in list(tables.items())[:_LISTED_TABLES]:
        pages = f"--pages {table.options.pages} " if table.options.pages else ""
        caption = document.tables[number - 1].caption
        headers = " | ".join(table.cells.columns[:_LISTED_HEADERS])
        about = ", ".join(filter(None, [caption and caption[:100], f"{len(table.cells):,} rows"]))
        lines.append(f"\n  {pages}--table {table.options.table}    {about}\n      {headers}")
    more = f"\n  ... and {len(tables) - len(lines):,} more" if len(tables) > len(lines) else ""
    return "".join(lines) + more


def _list_missed_rows(document: Document, number: int, chosen: list[int], request: Request) -> Iterator[str]:
    """Warn where a table may have more rows than are read."""
    table = document.tables[number - 1]
    first, last = table.pages or (0, 0)
    if number < len(document.tables) and number + 1 not in chosen:
        following = document.tables[number]
        part = following.parts[0]
        is_next = not following.label and len(part.above) <= 1 and first > 0
        if following.has_figures and (part.page or 0) <= last + 1 and (is_next or not part.header_rows):
            place = f" on page {part.page}" if part.page else ""
            yield f"Rows of figures{place} follow the table but do not fit its columns, and are not read."
    if request.read.pages and document.pages:
        given = parse_pages(request.read.pages)
        for page, own, edge in ((first - 1, first, 0), (last + 1, last, -1)):
            is_unread = 1 <= page <= document.pages and not any(page in pages for pages in given)
            if is_unread and document.list_tables_on(own)[edge] is table:
                wider = open_document(
                    request.path, ReadOptions(pages=f"{min(page, first)}-{max(page, last)}")
                )
                if {*wider.list_tables_on(page)} & {*wider.list_tables_on(own)}:
                    yield f"The table also lies on page {page}, which is not read. Widen --pages to read it."
