"""What every cell parser shares: one plain spelling of a cell."""

import re
import unicodedata
from collections.abc import Iterable

LONGEST_VALUE = 200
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


class UnreadableError(ValueError):
    """A cell has no certain value. The message is the cause and, where there is one, the remedy."""


def plain(text: str) -> str:
    """Lower case, with ASCII digits, dashes and single spaces."""
    if not text.isascii():
        # Normalising alone would turn a footnote mark into one more digit.
        text = unicodedata.normalize("NFKC", _RAISED.sub(r"^\g<0>", text.translate(_SAME)))
        text = re.sub(r"(?![0-9])\d", lambda digit: str(int(digit[0])), text)
    return " ".join(text.lower().split())


def without_accents(text: str) -> str:
    return text if text.isascii() else re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text))


def words(text: str) -> str:
    """The spelling under which names are looked up: no accents, case or punctuation."""
    return " ".join(re.findall(f"[{LETTER}0-9]+", without_accents(plain(text))))


def any_of(names: Iterable[str]) -> str:
    """A pattern for any of these spellings as a whole word, longest first."""
    spellings = sorted(names, key=len, reverse=True)
    edge = f"[{LETTER}]"
    starts_word = "|".join(re.escape(name) for name in spellings if re.match(edge, name))
    starts_sign = "|".join(re.escape(name) for name in spellings if not re.match(edge, name))
    either = f"(?<!{edge})(?:{starts_word})" + f"|{starts_sign}" * bool(starts_sign)
    return f"(?:{either})(?:(?<!{edge})|(?!{edge}))"
