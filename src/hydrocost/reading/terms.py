"""The words that people use for turbines, scopes and bases."""

import re
from collections.abc import Iterable

from hydrocost.reading.text import UnreadableError, any_of, words
from hydrocost.schemas.vocabulary import BASES, SCOPES, TURBINES

_TURBINES = {
    "pelton": "pelton|peltron|peltric|पेल्टन|पेल्टोन",
    "francis": "francis|फ्रान्सिस",
    "crossflow": "crossflow|cross flow|x flow|banki|michell|ossberger|cft|क्रसफ्लो|क्रस फ्लो",
    "kaplan": "kaplan|bulb|कप्लान|काप्लान",
    "turgo": "turgo|टर्गो",
    "propeller": "propeller|propellor|प्रोपेलर",
    "other": "other|others|pat|pump as turbine|archimedes|screw|water wheel|waterwheel|vortex|deriaz|अन्य",
}
_TURBINE_PATTERNS = {term: re.compile(any_of(names.split("|"))) for term, names in _TURBINES.items()}
_SCOPES = {
    "whole_project": "whole|total|project|total project|full project|entire project|turnkey|overall",
    "electromechanical": "em|e m|e and m|electromechanical equipment|electromechanical without penstock",
    "equipment_with_penstock": "electromechanical with penstock|em with penstock|equipment and penstock",
    "civil": "civil works|civil work",
    "unknown": "not known|not stated",
}
_BASES = {
    "actual": "actual cost|as built|final|completed|outturn|वास्तविक",
    "contract": "contracted|contract price|contract value|awarded|सम्झौता",
    "quotation": "quote|quoted|bid|tender|offer",
    "budget": "budgeted|बजेट",
    "estimate": "estimated|estimation|feasibility|अनुमानित",
    "modelled": "modeled|model",
}
_BOOLEANS = dict.fromkeys(("true", "yes", "y", "t", "1", "1.0", "हो"), True) | dict.fromkeys(
    ("false", "no", "n", "f", "0", "0.0", "होइन"), False
)


def parse_turbine(text: str) -> str:
    found = [term for term, pattern in _TURBINE_PATTERNS.items() if pattern.search(words(text))]
    if len(found) > 1:
        raise UnreadableError("names two kinds of turbine; keep one, or write 'other'")
    if not found:
        raise UnreadableError(f"is not a known turbine; use one of {', '.join(TURBINES)}")
    return found[0]


def _term(text: str, what: str, terms: Iterable[str], synonyms: dict[str, str]) -> str:
    key = words(text).replace(" ", "")
    for term in terms:
        if key in (re.sub("[ _]", "", name) for name in [term, *synonyms[term].split("|")]):
            return term
    raise UnreadableError(f"is not a known {what}; use one of {', '.join(terms)}")


def parse_scope(text: str) -> str:
    return _term(text, "scope", SCOPES, _SCOPES)


def parse_basis(text: str) -> str:
    return _term(text, "basis", BASES, _BASES)


def parse_boolean(text: str) -> bool:
    if text not in _BOOLEANS:
        raise UnreadableError("is neither yes nor no")
    return _BOOLEANS[text]
