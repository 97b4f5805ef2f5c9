"""What every cell parser shares: one plain spelling of a cell, and the cells that hold no value."""

import re
import unicodedata
from collections.abc import Iterable

LONGEST_VALUE = 200
MISSING = frozenset(
    {"", "-", "--", "---", "na", "n/a", "n.a.", "n.a", "n/d", "n.d.", "nan", "null", "none", "nil", "\\n"}
    | {"?", "...", "..", ".", "tbd", "tbc", "unknown", "not known", "not available", "not stated", "<na>"}
    | {"not applicable", "no data", "छैन", "उपलब्ध छैन"}
)
INVISIBLE = "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"
# \b is no use in Devanagari, whose vowel signs are not word characters.
LETTER = "a-z\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u024f\u0900-\u0963"
APPROXIMATELY = re.compile(
    rf"^(?:(?:approximately|approx|about|around|roughly|nearly|circa|ca|estimated|est|करीब|करिब|लगभग|झण्डै)"
    rf"(?![{LETTER}])\.?|c\.|[~≈])\s*|\s*\((?:approx|est|estimated?)\.?\)$|\s+approx\.?$"
)

_SAME = str.maketrans(
    dict.fromkeys("‐‑‒–—―−", "-") | dict.fromkeys("‘’´`ʼ", "'") | dict.fromkeys(INVISIBLE, "")
)
_RAISED = re.compile("(?<![a-zA-Z])[⁰¹²³⁴⁵⁶⁷⁸⁹]+|[¼½¾]")
_SPREADSHEET_ERROR = re.compile(r"#(?:ref!|div/0!|value!|name\?|n/a|num!|null!|spill!|calc!|#+)|err:\d+")


class UnreadableError(ValueError):
    """A cell has no certain value. The message is the cause and, where there is one, the remedy."""


def plain(text: str) -> str:
    """Lower case, with ASCII digits, dashes and single spaces."""
    if not text.isascii():
        # Normalising alone would turn a footnote mark into one more digit.
        text = unicodedata.normalize("NFKC", _RAISED.sub(r"^\g<0>", text.translate(_SAME)))
        text = re.sub(r"(?![0-9])\d", lambda digit: str(int(digit[0])), text)
    return " ".join(text.lower().split())


def words(text: str) -> str:
    """The spelling under which names are looked up: no accents, case or punctuation."""
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", plain(text)))
    return " ".join(re.findall(f"[{LETTER}0-9]+", bare))


def any_of(names: Iterable[str]) -> str:
    """A pattern for any of these spellings as a whole word, longest first."""
    spellings = sorted(names, key=len, reverse=True)
    edge = f"[{LETTER}]"
    starts_word = "|".join(re.escape(name) for name in spellings if re.match(edge, name))
    starts_sign = "|".join(re.escape(name) for name in spellings if not re.match(edge, name))
    either = f"(?<!{edge})(?:{starts_word})" + f"|{starts_sign}" * bool(starts_sign)
    return f"(?:{either})(?:(?<!{edge})|(?!{edge}))"


def value_text(cell: str) -> str | None:
    """The plain spelling of a cell that should hold a value, or None where it says that it has none."""
    if len(cell) > LONGEST_VALUE:
        raise UnreadableError(f"is {len(cell):,} characters long, too long to be one value")
    # Spreadsheets keep a value as text with a leading apostrophe, or as ="0123".
    text = plain(re.sub(r'^="(.*)"$', r"\1", cell)).removeprefix("'")
    if text in MISSING:
        return None
    if text.startswith("="):
        raise UnreadableError(
            "is a formula with no cached value; open the file in a spreadsheet program and save it again"
        )
    if _SPREADSHEET_ERROR.fullmatch(text):
        raise UnreadableError("is a spreadsheet error; mend the formula, or type the value")
    return text
