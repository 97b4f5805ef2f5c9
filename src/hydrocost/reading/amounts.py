"""A sum of money in a cell, with what the cell says of its currency, multiplier, price year and "per kW"."""

import re
from dataclasses import dataclass
from decimal import Decimal

from hydrocost.reading.currencies import split_currency
from hydrocost.reading.lexicon import list_phrases, list_spellings
from hydrocost.reading.magnitudes import MAGNITUDES, read_phrase
from hydrocost.reading.multipliers import Locale, settle_multipliers, unglue
from hydrocost.reading.numerals import Convention
from hydrocost.reading.text import APPROXIMATELY, LETTER, any_of
from hydrocost.reading.units import POWER

PER = rf"(?:/|(?<![{LETTER}])(?:{'|'.join(list_phrases('words.per'))}))[ -]?"
YEAR = r"(?<![0-9.,])(?:19|20)[0-9]{2}(?:[-/](?:20)?[0-9]{2})?(?![0-9]|[.,][0-9])"
_PER_POWER = re.compile(
    rf"{PER}(?:installed )?({'|'.join(map(re.escape, sorted(POWER.factors, key=len, reverse=True)))})"
    rf"(?![{LETTER}])\.?"
)
_CLOSING = re.compile(r"(?:/ ?[-=]+|[.,]-+|।-?|\*+|(?<![a-z])only|मात्र)(?= |$)")
_PRICES = any_of(list_spellings(list_phrases("header.prices", "header.constant")))
_SMALL = any_of(list_spellings(list_phrases("words.small")))
_AROUND = rf"(?:(?:{_PRICES}|{_SMALL}) ?)*"
# "(2015)", "at 2015 prices", "a precios de 2015". The currencies have been taken out.
_PRICE_YEAR = re.compile(
    rf"\( *{_AROUND} *({YEAR}) *{_AROUND}\)"
    rf"|,? {_AROUND}({YEAR}) +{_PRICES}$|,? {_AROUND}{_PRICES} {_AROUND}({YEAR})$"
)
_NOWHERE = Locale()


@dataclass(frozen=True)
class MoneyUnit:
    sign: str | None = None
    multiplier: Decimal | None = None
    per_kw: Decimal | None = None  # how many kW the sum is for; None for a whole plant
    year: str | None = None  # of the prices, as printed


def split_per_power(text: str) -> tuple[Decimal | None, str]:
    found = _PER_POWER.search(text)
    return (POWER.factors[found[1]], _PER_POWER.sub(" ", text, count=1)) if found else (None, text)


def _drop_restatement(text: str) -> str:
    """Drop the second sum of "NRs 36,84,730 ($ 28,102)", which restates the first in another currency."""
    aside = re.fullmatch(r"(.*[^ ]) ?\((.+)\)", text)
    if not aside or not re.search("[0-9]", aside[1]):
        return text
    first, second = split_currency(aside[1])[0], split_currency(aside[2])[0]
    if first and second and first != second and re.search("[0-9]", re.sub(YEAR, "", aside[2])):
        return aside[1]
    return text if re.search("[0-9]", aside[2]) else f"{aside[1]} {aside[2]}"


def _split_price_year(text: str) -> tuple[str | None, str]:
    found = _PRICE_YEAR.search(text) if "19" in text or "20" in text else None
    if not found or not re.search("[0-9]", text[: found.start()]):
        return None, text
    return found[found.lastindex or 0], f"{text[: found.start()]} {text[found.end() :]}"


def read_money(text: str, convention: Convention, locale: Locale = _NOWHERE) -> tuple[Decimal, MoneyUnit]:
    """Read a plain text's sum, and what it says of its own unit. A named magnitude gives multiplier 1."""
    per_kw, text = split_per_power(_drop_restatement(unglue(APPROXIMATELY.sub("", text))))
    sign, text = split_currency(text)
    year, text = _split_price_year(text)
    text = settle_multipliers(" ".join(_CLOSING.sub(" ", text).split()), sign, locale)
    if first := re.fullmatch(r"([a-z]+)\.? ?([0-9][0-9.,' ]*)", text):
        # "MNOK 78"
        text = f"{first[2]} {first[1]}" if first[1] in MAGNITUDES and sign else text
    # Accountants put a negative sum in brackets.
    value, scaled = read_phrase(re.sub(r"^\((.*)\)$", r"-\1", text), convention)
    return value, MoneyUnit(sign, Decimal(1) if scaled else None, per_kw, year)
