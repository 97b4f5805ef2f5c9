"""Keeps users' text inert wherever it is shown."""

import re

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
FORMULA_START = re.compile(r"^(?:[=+\-@\t\r]|\s+=)")


def printable(text: str) -> str:
    """With the characters that steer a terminal written out as escapes. Tabs and line feeds stay."""
    return _CONTROL.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def spreadsheet_safe(text: str) -> str:
    """With an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if FORMULA_START.match(text) else text
