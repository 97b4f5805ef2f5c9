"""How large a table may be. Each limit is checked before the memory that it guards is taken."""

from hydrocost.errors import InputError

MAX_FILE_BYTES = 2 * 1024**3
MAX_ROWS = 10_000_000
MAX_COLUMNS = 2_000
MAX_UNPACKED_BYTES = 1024**3
# A real workbook unpacks to some 10 or 20 times its size. A small one may exceed this harmlessly.
MAX_UNPACKING_RATIO, HARMLESS_BYTES = 100, 100 * 1024**2
MAX_SHEET_CELLS = 50_000_000
# Of documents. Markup is a web page, or a Word file's text when unpacked.
MAX_DOCUMENT_BYTES, MAX_MARKUP_BYTES = 500 * 1024**2, 100 * 1024**2
MAX_PAGES, MAX_PAGE_CHARACTERS, MAX_DOCUMENT_CELLS = 2_000, 200_000, 5_000_000
COPY_THE_TABLE = "copy the table into a spreadsheet"


def check(what: str, found: int, limit: int, remedy: str = "split it into smaller files") -> None:
    if found > limit:
        raise InputError(f"it has {found:,} {what}, over the limit of {limit:,}; {remedy}")
