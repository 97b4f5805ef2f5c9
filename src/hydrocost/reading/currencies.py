"""Currency signs, words and codes. A sign that several currencies share is settled by the country."""

import functools
import re

from hydrocost.reading.countries import currencies_of
from hydrocost.reading.text import UnreadableError, any_of

_RUPEES = "NPR INR PKR LKR MUR SCR"
_DOLLARS = "USD AUD CAD NZD FJD SGD HKD TWD NAD JMD GYD BZD SBD LRD XCD SRD TTD"
_PESOS = "DOP MXN COP CLP ARS CUP UYU"
_SPELLINGS = {
    "NPR": "nrs|nr|n rs|n.rs|n. rs|nepali rupees|nepalese rupees|nepali rupee|nepalese rupee"
    "|nepali rs|ने.रु|ने. रु|नेरु|ने.रू",
    "INR": "₹|irs|indian rupees|indian rupee|indian rs|भा.रु|भारु|भा.रू",
    "PKR": "pak rs|pakistani rupees|pakistani rupee",
    "LKR": "slrs|sri lankan rupees",
    "USD": "us$|us $|u.s.$|u.s. $|$us|$ us|usd$|usd $|us dollars|us dollar|u.s. dollars|अमेरिकी डलर",
    "EUR": "€|euro|euros|युरो",
    "GBP": "£|pounds sterling|sterling",
    "AUD": "a$|au$",
    "CAD": "ca$|can$",
    "NZD": "nz$",
    "BRL": "r$|reais",
    "DOP": "rd$",
    "IDR": "rp|rupiah",
    "CNY": "rmb|yuan",
    "JPY": "yen",
    "KES": "ksh|kshs",
    "TZS": "tsh|tshs",
    "UGX": "ush|ushs",
    "PHP": "₱",
    "VND": "₫|dong",
    "BTN": "nu|ngultrum",
    "BDT": "tk|taka",
    "AFN": "afs|afghanis",
    _RUPEES: "rs|rupees|rupee|रु|रू|रुपैयाँ|रूपैयाँ|रुपैयां|रुपैया|रूपैया|रुपियाँ|रुपये",
    _DOLLARS + " " + _PESOS: "$",
    _DOLLARS: "dollar|dollars|डलर",
    _PESOS + " PHP": "peso|pesos|de pesos",
    "XOF XAF": "cfa|fcfa|f cfa|cfa francs",
    "CNY JPY": "¥",
}
_SIGNS = {sign: tuple(codes.split()) for codes, signs in _SPELLINGS.items() for sign in signs.split("|")}
# Codes that a header is likelier to use as words.
_WORDS = re.compile("all|top|try|cup|pen|mad|gel|sos|bob|mop|ats|mtl|std|sit|ang|bam|yer")


@functools.cache
def _codes() -> frozenset[str]:
    from babel.core import get_global

    return frozenset(code.lower() for code in get_global("all_currencies"))


@functools.cache
def _pattern(in_header: bool) -> re.Pattern[str]:
    codes = [code for code in _codes() if not (in_header and _WORDS.fullmatch(code))]
    return re.compile(f"({any_of([*_SIGNS, *codes])})" + r"(?:(?<=[^$€£₹])\.)?")


def split_currency(text: str, in_header: bool = False) -> tuple[str | None, str]:
    """The currency sign in a plain text, and the text without it."""
    signs = _pattern(in_header).findall(text)
    if not signs:
        return None, text
    shared = set.intersection(*(set(_candidates(sign)) for sign in signs))
    if not shared:
        raise UnreadableError("names two currencies; keep one")
    narrowest = min(signs, key=lambda sign: len(_candidates(sign)))
    return narrowest, _pattern(in_header).sub(" ", text).strip()


def _candidates(sign: str) -> tuple[str, ...]:
    return _SIGNS.get(sign, (sign.upper(),))


def settle_currency(
    sign: str, country: str | None, stated: str | None = None, default: str | None = None
) -> str:
    """The ISO 4217 code of a sign, given the row's country, its stated currency and the source's default."""
    candidates = _candidates(sign)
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
