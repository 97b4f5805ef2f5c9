"""The words that tell a header, a row of units, a total or a note from a row of data."""

import re
from collections.abc import Iterable

from hydrocost.reading.currencies import split_currency
from hydrocost.reading.magnitudes import MAGNITUDES
from hydrocost.reading.text import LETTER, UnreadableError, any_of, plain
from hydrocost.reading.units import FLOW, LENGTH, POWER, header_text

_HEADER_WORDS = (
    "name|project|scheme|plant|site|station|country|district|province|capacity|power|output|size|head|flow"
    "|discharge|turbine|year|date|fy|f.y|cost|costs|amount|price|investment|budget|capex|currency|scope|basis"
    "|households|hh|s.n|sn|s.no|remarks|नाम|आयोजना|आयोजनाको|देश|जिल्ला|क्षमता|हेड|वर्ष|आ.व|लागत|रकम|क्र.सं|सि.नं"
)
_HEADER_WORD = re.compile(any_of(_HEADER_WORDS.split("|")))
_UNIT_WORD = re.compile(
    any_of(
        [*POWER.factors, *LENGTH.factors, *FLOW.factors, *MAGNITUDES, "in", "per", "no", "nos", "bs", "ad"]
    )
    + "|हजारमा|लाखमा|करोडमा|(?<![0-9])1?,?000s?(?![0-9])|%"
)
_FIGURE = re.compile(rf"[^0-9]{{0,5}}?(?<![{LETTER}] )[0-9][-0-9.,/:' ]*(?:[^0-9]{{0,12}}|m3/s)")

_TOTAL = (
    "(?:(?:grand|sub|overall) ?-? ?)?totals?|sum|summe|gesamt|average|mean|median|minimum|maximum|overall"
    "|(?:कुल |कूल )?जम्मा|कुल|कूल|योग|औसत"
)
# Loose, for Arrow to find the rows worth a look.
MAYBE_TOTAL = "(?i)total|^sum|^gesamt|^average|^mean|^median|^m..imum|^overall|जम्मा|कुल|कूल|^योग|औसत"
SURELY_TOTAL = re.compile(
    rf"(?:{_TOTAL})[ :=*.-]*(?:\(.*\))?:?|(?:grand|sub) ?-? ?total.*|.* sub ?-? ?total:?"
)
PERHAPS_TOTAL = re.compile(rf"(?:{_TOTAL})(?![{LETTER}]).*|.*(?<![{LETTER}])(?:{_TOTAL}):?")
NOTE = re.compile(
    r"(?:sources?|notes?|remarks?|n\.?b\.?|(?:prepared|checked|approved|compiled) by|signature|date|page"
    r"|(?:generated|exported|printed)(?: on| by| at)?"
    r"|स्रोत|श्रोत|नोट|द्रष्टव्य)(?: ?:.*| [0-9]+ of [0-9]+|)|[*#†].*"
)


def is_figure(cell: str) -> bool:
    """Whether a cell is a number, a date or a sum, and so more likely data than a label."""
    text = plain(cell[:60])
    if not re.search("[0-9]", text) or is_unit(cell):
        return False
    return bool(_FIGURE.fullmatch(re.sub(r"^(?:[a-z]{2,3}|रु|रू) ", "", text)))


def is_unit(cell: str) -> bool:
    """Whether a cell is a unit alone, such as "(kW)" or "NRs. '000"."""
    text = plain(cell[:60])
    if not re.search(f"[{LETTER}$€£₹%]|'000|\\(000", text):
        return False
    try:
        rest = split_currency(_UNIT_WORD.sub(" ", text), in_header=True)[1]
    except UnreadableError:
        return False
    return not rest.strip(" ()[]/.,'-")


def names_a_column(cell: str) -> bool:
    return len(cell) <= 80 and bool(_HEADER_WORD.search(header_text(cell)))


def header_score(row: Iterable[str]) -> int:
    """How many different cells of a row read like the name of a column."""
    return sum(names_a_column(cell) for cell in set(row) if cell)
