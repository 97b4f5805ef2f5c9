"""Finds the capacity within a name or a description, as in "Otter Creek (2 x 21 MW)"."""

import re
from decimal import Decimal
from typing import NamedTuple

import pandas as pd

from hydrocost.reading.numerals import readings
from hydrocost.reading.text import any_of, plain
from hydrocost.reading.units import POWER

# In running text, a lone W is likelier to mean west.
_UNITS = any_of({*POWER.factors, *POWER.foreign} - {"w"})
_NUMERAL = r"(?:\d+(?:[.,']\d+)*|(?<![\w.])\.\d+)"
# A number that ends a name, as in "Otter-2", is no part of the capacity after it.
_FREE_NUMBER = r"(?<![\w.,])(?<![^\W\d]-)\d{1,4}(?:[.,]\d{1,3})?"
_TIMES = r"\s*[x×*]\s*"
_MACHINES = r"(?:units?|nos?\.?|turbines?|machines?)"
_MENTION = re.compile(
    rf"""(?:
        (?P<other>{_FREE_NUMBER}(?:\s*(?:[-–/+&]|to|and|or)\s*|\s(?=\d{{3}}(?!\d))))
        | (?<![\d.,])(?P<count>[1-9]\d?)(?:(?:\s*{_MACHINES})?{_TIMES}|\s+{_MACHINES}\s+(?:of\s+)?)
          (?:(?P<machine>{_NUMERAL})\s*=\s*)?
    )?
    (?<!\d)(?P<numeral>{_NUMERAL})[\s-]?\s*(?P<unit>{_UNITS})
    (?:{_TIMES}(?P<count_after>[1-9]\d?)(?!\d|[.,]\d)
        | (?P<each>\s+(?:capacity\s+)?(?:each|per\s+unit)\b))?""",
    re.IGNORECASE | re.VERBOSE,
)
# What follows these is only a part of the plant, as in "2x1.5 + 1x2 MW" or "two units of 5 MW".
_BEFORE_A_PART = re.compile(
    rf"(?:(?:[\d.,]+|{_UNITS})\s*[+&x×*]|\b(?:units|nos\.?|turbines|machines)\s+(?:of|[x×*]))\s*$",
    re.IGNORECASE,
)
_LOOK_BACK_CHARACTERS = 20


class _Mention(NamedTuple):
    phrase: str
    # What it may mean in kW, under either decimal mark. It is empty where the phrase is no one capacity.
    kilowatts: set[Decimal]


def find_capacities(texts: pd.Series, other_texts: pd.Series | None = None) -> pd.Series:
    """Give the words of each text that state its capacity, for the parser of capacities to read.

    Where a text gives different capacities, all are given, and the parser refuses them. `other_texts` serve
    where `texts` give none. They may speak of other plants too, but must not contradict the first.
    """
    others = pd.Series("", texts.index) if other_texts is None else other_texts.fillna("")
    pairs = list(zip(texts.fillna("").tolist(), others.tolist(), strict=True))
    found = {pair: _choose_phrase(*pair) for pair in set(pairs)}
    return pd.Series([found[pair] for pair in pairs], texts.index, "str")


def mark_capacities(text: str, mark: str) -> str:
    """Put the mark in place of each capacity, for a pattern that looks at the words around them."""
    return _MENTION.sub(mark, text)


def _choose_phrase(text: str, other_text: str) -> str | None:
    mentions, others = _list_mentions(text), _list_mentions(other_text)
    if not mentions or not any(mentions[0].kilowatts & other.kilowatts for other in others):
        mentions += others
    if mentions and set.intersection(*(mention.kilowatts for mention in mentions)):
        return mentions[0].phrase
    return " or ".join(dict.fromkeys(mention.phrase for mention in mentions)) or None


def _list_mentions(text: str) -> list[_Mention]:
    return [
        mention
        for found in _MENTION.finditer(text)
        if plain(found["unit"]) in POWER.factors
        for mention in _read_mention(found)
    ]


def _read_mention(found: re.Match[str]) -> list[_Mention]:
    def mention(numeral: str, count: str | None = None) -> _Mention:
        factor = POWER.factors[plain(found["unit"])] * int(count or 1)
        phrase = f"{count} x " * bool(count) + f"{numeral} {found['unit']}"
        return _Mention(phrase, {value * factor for value in readings(plain(numeral)).values()})

    count = found["count"] or found["count_after"]
    start = found.start()
    before = _BEFORE_A_PART.search(found.string, max(0, start - _LOOK_BACK_CHARACTERS), start)
    if found["other"] or before:
        # A range, a part, a sum, or "Stage 2 500 kW", in which the 2 may count thousands.
        phrase = found.string[(before or found).start() : found.end()]
        return [_Mention(" ".join(phrase.split()), set()), mention(found["numeral"])]
    if found["machine"]:
        return [mention(found["numeral"]), mention(found["machine"], count)]
    if found["each"] and not count:
        return [_Mention(" ".join(found[0].split()), set())]
    return [mention(found["numeral"], count)]
