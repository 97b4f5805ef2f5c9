"""Tell a cell that holds a value from one that says it has none, or that a spreadsheet could not work out."""

import re

from hydrocost.reading.footnotes import strip_marks
from hydrocost.reading.lexicon import list_phrases, list_spellings
from hydrocost.reading.text import LONGEST_VALUE, UnreadableError, plain

_SIGNS = ("", "-", "--", "---", "\\n", "?", "...", "..", ".", "<na>")
_MISSING = frozenset([*_SIGNS, *list_spellings(list_phrases("words.missing"))])
SPREADSHEET_ERROR = re.compile(r"#(?:ref!|div/0!|value!|name\?|n/a|num!|null!|spill!|calc!|#+)|err:\d+")


def value_text(cell: str) -> str | None:
    """Give the plain spelling of a cell that should hold a value, or None where it says that it has none."""
    if len(cell) > LONGEST_VALUE:
        raise UnreadableError(f"is {len(cell):,} characters long, too long to be one value")
    # Spreadsheets keep a value as text with a leading apostrophe, or as ="0123".
    text = plain(strip_marks(re.sub(r'^="(.*)"$', r"\1", cell))).removeprefix("'")
    if text in _MISSING:
        return None
    if text.startswith("="):
        raise UnreadableError(
            "is a formula with no cached value; open the file in a spreadsheet program and save it again"
        )
    if SPREADSHEET_ERROR.fullmatch(text):
        raise UnreadableError("is a spreadsheet error; mend the formula, or type the value")
    return text
