"""The words that people use for turbines, scopes and bases."""

from collections.abc import Iterable

from hydrocost.reading.lexicon import has, read_section
from hydrocost.reading.text import UnreadableError, words
from hydrocost.schemas.vocabulary import BASES, SCOPES, TURBINES

_BOOLEANS = dict.fromkeys(("true", "yes", "y", "t", "1", "1.0", "हो"), True) | dict.fromkeys(
    ("false", "no", "n", "f", "0", "0.0", "होइन"), False
)


def parse_turbine(text: str) -> str:
    found = [term for term in TURBINES if has(words(text), f"turbine.{term}")]
    if len(found) > 1:
        raise UnreadableError("names two kinds of turbine; keep one, or write 'other'")
    if not found:
        raise UnreadableError(f"is not a known turbine; use one of {', '.join(TURBINES)}")
    return found[0]


def _term(text: str, what: str, terms: Iterable[str]) -> str:
    key = words(text).replace(" ", "")
    for term in terms:
        if key in (words(name).replace(" ", "") for name in [term, *read_section(what)[term]]):
            return term
    raise UnreadableError(f"is not a known {what}; use one of {', '.join(terms)}")


def parse_scope(text: str) -> str:
    return _term(text, "scope", SCOPES)


def parse_basis(text: str) -> str:
    return _term(text, "basis", BASES)


def parse_boolean(text: str) -> bool:
    if text not in _BOOLEANS:
        raise UnreadableError("is neither yes nor no")
    return _BOOLEANS[text]
