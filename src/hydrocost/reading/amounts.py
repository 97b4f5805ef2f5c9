"""Sums of money: the currency, the multiplier and "per kW", in a cell or in a header."""

import re
from dataclasses import dataclass
from decimal import Decimal

from hydrocost.reading.currencies import split_currency
from hydrocost.reading.magnitudes import MAGNITUDES, read_phrase
from hydrocost.reading.numerals import Convention
from hydrocost.reading.text import APPROXIMATELY, LETTER, UnreadableError, any_of
from hydrocost.reading.units import POWER, header_text

_PER = rf"(?:/|(?<![{LETTER}])(?:per|प्रति))[ -]?"
_PER_POWER = re.compile(
    rf"{_PER}(?:installed )?({'|'.join(map(re.escape, sorted(POWER.factors, key=len, reverse=True)))})"
    rf"(?![{LETTER}])\.?"
)
_PER_OTHER = re.compile(
    rf"{_PER}(?:kwh|mwh|kva|hh|household|year|yr|annum|month|km|metre|meter|m|unit|घरधुरी)(?![{LETTER}])"
)
_CLOSING = re.compile(r"(?:/ ?[-=]+|[.,]-+|।-?|\*+|(?<![a-z])only|मात्र)(?= |$)")
_LONG_MAGNITUDES = [word for word in MAGNITUDES if len(word) > 1]
_MAGNITUDE = re.compile(any_of([*_LONG_MAGNITUDES, *(word + "मा" for word in _LONG_MAGNITUDES)]))
_ZEROS = re.compile(
    r"(?<![0-9.,])(?:1[,. ]?)?(0{2,}(?:[,.' ]?0+)*)(?:'?s)?(?![0-9])|10 ?\^ ?([0-9])|1e([0-9])"
)
_GLUED = re.compile(
    rf"(?<![{LETTER}])(?:([km])(?=usd|eur|npr|inr|us\$|nrs)|(usd|eur|npr|inr|nrs|rs)(?=(?:[km]|mn|bn)\b))"
)


@dataclass(frozen=True)
class MoneyUnit:
    sign: str | None = None
    multiplier: Decimal | None = None
    per_kw: Decimal | None = None  # how many kW the sum is for; None for a whole plant


def split_per_power(text: str) -> tuple[Decimal | None, str]:
    found = _PER_POWER.search(text)
    return (POWER.factors[found[1]], _PER_POWER.sub(" ", text, count=1)) if found else (None, text)


def multiplier_in_header(header: str) -> Decimal | None:
    text = header_text(header)
    named = {MAGNITUDES[word.removesuffix("मा")] for word in _MAGNITUDE.findall(text)}
    written = {
        10 ** (zeros.count("0") or int(raised or exponent))
        for zeros, raised, exponent in _ZEROS.findall(text)
    } - {100}
    if len(named | written) > 1:
        raise UnreadableError("is under a header with two multipliers; give --multiplier")
    return Decimal((named | written).pop()) if named | written else None


def _letter_multiplier(text: str, sign: str | None) -> Decimal | None:
    """A lone letter is a multiplier in brackets or beside the currency, but never the M of E&M."""
    text = re.sub(rf"(?<![{LETTER}])e(?: ?[&/-] ?| and | )m(?![{LETTER}])", " ", text)
    text = re.sub(re.escape(sign) + r"\.?", "¤", text) if sign else text
    letter = rf"(?<![{LETTER}/])(k|mm?|b)(?![{LETTER}])"
    found = re.search(rf"\({letter}\)|¤[ ,]*{letter}|{letter}\.? ?¤", text)
    return Decimal(MAGNITUDES[found[found.lastindex or 0][0]]) if found else None


def money_in_header(header: str, with_multiplier: bool = True, with_per: bool = True) -> MoneyUnit:
    spaced = _GLUED.sub(r"\g<0> ", header_text(header))
    per_kw, text = split_per_power(spaced)
    if with_per and _PER_OTHER.search(text):
        raise UnreadableError("is under a header that is neither a total nor a cost per kW; give --unit")
    sign, text = split_currency(re.sub("(?<=रु|रू)मा|(?<=रुपैयाँ)मा", "", text), in_header=True)
    if per_kw is None and (power := POWER.pattern.search(text)) and power[1] in ("kw", "mw"):
        # As in usd_kw, where a name could not hold the slash.
        per_kw = POWER.factors[power[1]]
    multiplier = multiplier_in_header(text) if with_multiplier else None
    if multiplier is None and with_multiplier:
        multiplier = _letter_multiplier(spaced, sign)
    return MoneyUnit(sign, multiplier, per_kw)


def read_money(text: str, convention: Convention) -> tuple[Decimal, MoneyUnit]:
    """A plain text's sum, and what it says of its own unit. A named magnitude gives multiplier 1."""
    text = APPROXIMATELY.sub("", text)
    if (aside := re.fullmatch(r"(.*[^ ]) ?\((.+)\)", text)) and re.search("[0-9]", aside[1]):
        # "NRs 36,84,730 ($ 28,102)": a second sum in another currency restates the first.
        first, second = split_currency(aside[1])[0], split_currency(aside[2])[0]
        if first and second and first != second:
            text = aside[1]
        elif not re.search("[0-9]", aside[2]):
            text = f"{aside[1]} {aside[2]}"
    per_kw, text = split_per_power(text)
    sign, text = split_currency(_GLUED.sub(r"\g<0> ", text))
    text = " ".join(_CLOSING.sub(" ", text).split())
    # Accountants put a negative sum in brackets.
    value, scaled = read_phrase(re.sub(r"^\((.*)\)$", r"-\1", text), convention)
    return value, MoneyUnit(sign, Decimal(1) if scaled else None, per_kw)
