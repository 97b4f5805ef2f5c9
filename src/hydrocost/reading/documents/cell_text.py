"""Join the lines of a cell, and never make one number out of two."""

import functools
import re
from collections.abc import Iterable

from hydrocost.reading.footnotes import strip_marks
from hydrocost.reading.text import plain
from hydrocost.reading.vocabulary import is_figure, names_a_column

# No parser reads across this, so a cell with two numbers goes to quarantine.
_APART = " ; "
_GROUPED = re.compile(
    r"[1-9]\d{0,2}(?:,\d{2,3})*,\d{3}(?:\.\d+)?|[1-9]\d{0,2}(?:\.\d{3})+(?:,\d+)?"
    r"|[1-9]\d{0,2}(?: \d{3})+(?:[.,]\d+)?"
)
_UNGROUPED = re.compile(r"(?:0|[1-9]\d*)(?:[.,]\d+)?")
_LARGE_WITH_DECIMAL = re.compile(r"(?:\d+,){2,}\d{3}\.\d|(?:\d+\.){2,}\d{3},\d|\d+,\d{3}\.\d")


def join_lines(lines: Iterable[str]) -> str:
    return functools.reduce(_join_pair, filter(None, (" ".join(line.split()) for line in lines)), "")


def join_phrases(phrases: Iterable[str]) -> str:
    """Join what stands side by side in one cell, with a wide gap between."""
    return functools.reduce(
        lambda left, right: (
            left + (_APART if left[-1].isdigit() and is_figure(left) and is_figure(right) else " ") + right
        ),
        phrases,
    )


def _is_number(text: str) -> bool:
    return bool(_GROUPED.fullmatch(text) or _UNGROUPED.fullmatch(text))


def _join_pair(upper: str, lower: str) -> str:
    if not upper:
        return lower
    end = re.search(r"[0-9][0-9., ]*$", plain(upper))
    start = re.match(r"[., ]?[0-9](?:[0-9.,]| (?=[0-9]))*", plain(lower))
    if end and start and is_figure(upper):
        return upper + ("" if _is_broken_number(end[0], start[0]) else _APART) + lower
    left, right = upper.split()[-1], strip_marks(lower).partition(" ")[0]
    stem = left.removesuffix("-")
    if stem.isalpha() and right.isalpha() and right.islower() and _is_broken_word(stem, right):
        return upper.removesuffix("-") + lower
    return upper + ("" if re.search(r"\S[-/]$", upper) else " ") + lower


def _is_broken_number(end: str, start: str) -> bool:
    """A narrow column breaks a number anywhere. That is certain only where a piece is no number itself."""
    if not _is_number(end + start):
        return False
    if _LARGE_WITH_DECIMAL.fullmatch(end) and len(start) == 1:
        return True
    # 1,25 alone might have a decimal comma, but not above a lone 0.
    is_cut = (
        bool(re.search(r",\d\d?$", end)) and start.startswith("0") and bool(_GROUPED.fullmatch(end + start))
    )
    return is_cut or not (_is_number(end) and _is_number(start))


def _is_broken_word(stem: str, ending: str) -> bool:
    return names_a_column(stem + ending) and not names_a_column(stem) and not names_a_column(ending)
