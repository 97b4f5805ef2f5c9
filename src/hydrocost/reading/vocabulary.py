"""The words that tell a header, a row of units or a note from a row of data."""

import functools
import re
from collections.abc import Iterable

from hydrocost.reading.currencies import split_currency
from hydrocost.reading.footnotes import strip_marks
from hydrocost.reading.lexicon import has, list_phrases, list_spellings
from hydrocost.reading.magnitudes import MAGNITUDES
from hydrocost.reading.multipliers import unglue
from hydrocost.reading.text import LETTER, UnreadableError, any_of, plain, words
from hydrocost.reading.units import FLOW, LENGTH, POWER, header_text

_HEADER_ENTRIES = (
    "name cost capacity power head flow turbine year date country district province households currency "
    "scope basis serial technology"
)
_HEADER_WORDS = ("header.heading", *(f"header.{key}" for key in _HEADER_ENTRIES.split()))
_UNIT_WORD = re.compile(
    any_of(
        [
            *POWER.factors,
            *LENGTH.factors,
            *FLOW.factors,
            *MAGNITUDES,
            "in",
            "per",
            "no",
            "nos",
            "bs",
            "ad",
            "en",
            "em",
            "de",
            "dalam",
        ]
    )
    + "|(?<![0-9])1?,?000s?(?![0-9])|%"
)
_FIGURE = re.compile(rf"[^0-9]{{0,5}}?(?<![{LETTER}] )[0-9][-0-9.,/:' ]*(?:[^0-9]{{0,12}}|m3/s)")

_NOTE_WORDS = "|".join(map(re.escape, list_spellings(list_phrases("words.note"))))
NOTE = re.compile(
    rf"(?:{_NOTE_WORDS}|n\.b|signature|date|page|(?:generated|exported|printed)(?: on| by| at)?)"
    r"(?: ?:.*| [0-9]+ of [0-9]+|)|[*#†].*"
)


def is_figure(cell: str) -> bool:
    """Whether a cell is a number, a date or a sum, and so more likely data than a label."""
    text = plain(strip_marks(cell[:60]))
    if not re.search("[0-9]", text) or is_unit(cell):
        return False
    return bool(_FIGURE.fullmatch(re.sub(r"^(?:[a-z]{2,3}|रु|रू) ", "", text)))


def is_unit(cell: str) -> bool:
    """Whether a cell is a unit alone, such as "(kW)" or "NRs. '000"."""
    text = unglue(plain(cell[:60]))
    # "2020 US$" and "USD2020/kW" are units, where "US$ 2020" is a sum.
    text = re.sub(
        r"(?<![0-9])(?:19|20)[0-9]{2}(?= ?(?:us|\$))|(?<=usd|eur)(?:19|20)[0-9]{2}(?![0-9])", "", text
    )
    if not re.search(f"[{LETTER}$€£₹%]|'000|\\(000", text):
        return False
    try:
        rest = split_currency(_UNIT_WORD.sub(" ", text), in_header=True)[1]
    except UnreadableError:
        return False
    return not rest.strip(" ()[]/.,'-")


@functools.lru_cache(maxsize=4096)
def names_a_column(cell: str) -> bool:
    return len(cell) <= 80 and has(words(header_text(cell)), *_HEADER_WORDS)


def header_score(row: Iterable[str]) -> int:
    """How many different cells of a row read like the name of a column."""
    return sum(names_a_column(cell) for cell in set(row) if cell)
