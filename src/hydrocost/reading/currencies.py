"""Currency signs, words and codes. A sign that several currencies share is settled by the country."""

import functools
import re
from typing import Any

from hydrocost.reading.countries import currencies_of
from hydrocost.reading.lexicon import map_spellings
from hydrocost.reading.text import UnreadableError, any_of

_SIGNS = {sign: tuple(codes.split()) for sign, codes in map_spellings("currencies").items()}
# Codes that a header is likelier to use as words.
WORD_CODES = "all top try cup pen mad gel sos bob mop ats mtl std sit ang bam yer sur ban bad arm bel che ara"


@functools.cache
def list_all_codes() -> frozenset[str]:
    """List the codes of all currencies, past and present, in lower case."""
    from babel.core import get_global

    return frozenset(code.lower() for code in get_global("all_currencies"))


@functools.cache
def list_current_codes() -> frozenset[str]:
    """List the codes of the currencies that are legal tender today, in lower case."""
    from babel.core import get_global

    periods: Any = get_global("territory_currencies")
    return frozenset(
        code.lower() for held in periods.values() for code, _, end, tender in held if tender and not end
    )


@functools.cache
def _pattern(in_header: bool) -> re.Pattern[str]:
    codes = list_all_codes() - set(WORD_CODES.split() if in_header else ())
    return re.compile(f"({any_of([*_SIGNS, *codes])})" + r"(?:(?<=[^$€£₹])\.)?")


def is_sign(text: str) -> bool:
    return text in _SIGNS or text in list_all_codes()


def split_currency(text: str, in_header: bool = False, gap: str = " ") -> tuple[str | None, str]:
    """Give the currency sign in a plain text, and the text with `gap` in its place."""
    signs = _pattern(in_header).findall(text)
    if not signs:
        return None, text
    shared = set.intersection(*(set(list_currencies(sign)) for sign in signs))
    if not shared:
        raise UnreadableError("names two currencies; keep one")
    narrowest = min(signs, key=lambda sign: len(list_currencies(sign)))
    return narrowest, _pattern(in_header).sub(gap, text).strip()


def list_currencies(sign: str) -> tuple[str, ...]:
    """List the ISO 4217 codes that a sign may stand for."""
    return _SIGNS.get(sign, (sign.upper(),))


def settle_currency(
    sign: str, country: str | None, stated: str | None = None, default: str | None = None
) -> str:
    """The ISO 4217 code of a sign, given the row's country, its stated currency and the source's default."""
    candidates = list_currencies(sign)
    if len(candidates) == 1:
        return candidates[0]
    if stated and stated in candidates:
        return stated
    local = next((code for code in currencies_of(country) if code in candidates), None)
    # A dollar sign in Canada may well mean US dollars, but rupees in Nepal are Nepal's.
    if local and "USD" not in candidates:
        return local
    if default and default in candidates:
        return default
    if "USD" in candidates and local in (None, "USD"):
        return "USD"
    if local:
        raise UnreadableError(f"is ambiguous: '{sign}' may be USD or {local}; give --currency")
    choices = ", ".join(candidates[:3])
    raise UnreadableError(f"is ambiguous: '{sign}' may be {choices} or another; give --country or --currency")


def parse_currency(text: str, country: str | None = None, default: str | None = None) -> str:
    """A cell that names a currency alone. Any three letters pass as a code, for the sake of old ones."""
    sign, rest = split_currency(text)
    if sign and not rest.strip("() "):
        return settle_currency(sign, country, default=default)
    if re.fullmatch("[a-z]{3}", text):
        return text.upper()
    raise UnreadableError("is not a currency; write its ISO 4217 code, such as NPR or USD")
