"""Multipliers that are glued to a currency, as in MNOK, or whose size depends on the language, as "mil"."""

import functools
import re
from dataclasses import dataclass

from hydrocost.reading.countries import languages_of
from hydrocost.reading.currencies import is_sign, list_currencies, list_current_codes
from hydrocost.reading.magnitudes import MAGNITUDES
from hydrocost.reading.text import LETTER, UnreadableError

_GLUED_SIGNS = ("rs", "nrs", "kr", "rp", "fcfa", "cfa", "ksh", "euro", "euros", "rmb")
_NOT_GLUED = ("all", "top", "cup", "sos", "mop")
_ENGLISH_WORDS = ("mars", "bars", "kron")
# T is "tausend" or "tusen" before these, and may be a trillion before others.
_THOUSANDS = ("teur", "tchf", "tsek", "tnok", "tdkk", "tusd", "tkr")
_IBERIAN = {"es", "pt"}
_IBERIAN_CURRENCIES = {
    "BRL",
    "PEN",
    "COP",
    "CLP",
    "MXN",
    "ARS",
    "DOP",
    "UYU",
    "BOB",
    "GTQ",
    "HNL",
    "CRC",
    "MZN",
}
_NAMES = {10**3: "thousand", 10**6: "million", 10**9: "billion"}
_DOUBTFUL = re.compile(rf"(?<![{LETTER}&/])(mil|m)(?![{LETTER}])(?! (?:de )?mil[lh])")


@dataclass(frozen=True)
class Locale:
    """What is known of who wrote a sum."""

    languages: frozenset[str] = frozenset()  # those that the cost's header may be in
    country: str | None = None
    currency: str | None = None  # a sign or a code, for a sum that has none
    multiplier: float | None = None  # declared for the column


@functools.lru_cache(maxsize=4096)
def _split_word(word: str) -> str:
    if is_sign(word) or word in MAGNITUDES or word in _ENGLISH_WORDS:
        return word
    if word in _THOUSANDS:
        return f"k {word[1:]}"
    for at in range(1, len(word)):
        for magnitude, sign in ((word[:at], word[at:]), (word[at:], word[:at])):
            if magnitude in MAGNITUDES and sign not in _NOT_GLUED and _may_be_glued(sign):
                return f"{word[:at]} {word[at:]}"
    return word


def _may_be_glued(sign: str) -> bool:
    return sign in _GLUED_SIGNS or (is_sign(sign) and (sign.endswith("$") or sign in list_current_codes()))


def unglue(text: str) -> str:
    """Set apart the multiplier and the currency of "mnok", "mmus$" and "usdbn" in a plain text."""
    return re.sub(rf"(?<![{LETTER}])[a-z]{{2,}}\$?(?![{LETTER}])", lambda word: _split_word(word[0]), text)


def _list_sizes(word: str, sign: str | None, locale: Locale) -> list[int]:
    named = sign or (locale.currency or "").lower()
    currencies = set(list_currencies(named)) if named else set()
    spoken = set(languages_of(locale.country))
    if currencies == {"IDR"} and not (word == "mil" and _IBERIAN & locale.languages):
        # Indonesians shorten miliar, a billion, to M.
        return [10**9] if locale.languages == {"id"} else [10**6, 10**9]
    if word == "m":
        # In Chile M$ is thousands, and MM$ millions.
        chilean = locale.country == "CHL" and ("es" in locale.languages or "CLP" in currencies)
        return [10**6, 10**3] if chilean or currencies == {"CLP"} else [10**6]
    if _IBERIAN & locale.languages or (currencies and currencies <= _IBERIAN_CURRENCIES):
        return [10**3]
    if "en" in locale.languages:
        return [10**6] if spoken and not _IBERIAN & spoken else [10**6, 10**3]
    return [10**3] if _IBERIAN & spoken else [10**6, 10**3]


def settle_multipliers(text: str, sign: str | None, locale: Locale) -> str:
    """Write out "mil" and "m" in a plain text as what they mean there. Raises where that is not certain."""

    def settle(found: re.Match[str]) -> str:
        sizes = _list_sizes(found[1], sign, locale)
        sizes = [size for size in sizes if size == locale.multiplier] or sizes
        if len(sizes) > 1:
            first, second = (_NAMES[size] for size in sizes)
            raise UnreadableError(
                f"is ambiguous: '{found[1]}' may be a {first} or a {second}; "
                f"give --multiplier {first} or {second}"
            )
        return found[1] if sizes[0] == MAGNITUDES[found[1]] else _NAMES[sizes[0]]

    return _DOUBTFUL.sub(settle, text)
