"""The part of a number format that changes what a number means: the words beside it, and its scale."""

import locale
import operator
import re
import unicodedata
from typing import NamedTuple

from hydrocost.reading.currencies import is_sign, list_currencies
from hydrocost.reading.text import plain

_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|General|[eE][-+]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"(<=|>=|<|>|=)\s*(-?[0-9]+(?:\.[0-9]+)?)")
_COMPARE = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq}
_DIGITS = ("0", "#", "?", "General")


class Section(NamedTuple):
    """How the numbers that meet a condition, such as ">=1000", are shown."""

    before: str = ""
    after: str = ""
    power: int = 0  # of the ten that the stored number is divided by
    condition: str = ""

    def applies_to(self, value: float) -> bool:
        found = _CONDITION.search(self.condition)
        return not found or _COMPARE[found[1]](value, float(found[2]))


NumberFormat = tuple[Section, ...]


def make_section(before: str, after: str, power: int, condition: str = "") -> Section:
    """Make a section, without the spaces and brackets that only lay a number out."""
    before, after = (
        text.strip(" \u00a0()-")
        if any(unicodedata.category(sign) in ("Sc", "Lu", "Ll", "Lo") for sign in text)
        else ""
        for text in (before, after)
    )
    return Section(before, after, power, condition)


def is_plain(number_format: NumberFormat) -> bool:
    return not any(section.before or section.after or section.power for section in number_format)


def name_currency(symbol: str, territory: str) -> str:
    """Give the code of a shared sign such as "kr" in a territory. Many a dollar is formatted as American."""
    if len(territory) != 2 or territory == "US" or not is_sign(plain(symbol)):
        return symbol
    from babel.numbers import get_territory_currencies

    codes = list_currencies(plain(symbol))
    return next((code for code in get_territory_currencies(territory) if code in codes), symbol)


def _show_token(token: str) -> str:
    if token.startswith("[$"):
        symbol, _, place = token[2:-1].partition("-")
        if re.fullmatch("[0-9A-Fa-f]+", place):
            place = locale.windows_locale.get(int(place, 16) & 0xFFFF, "")
        return name_currency(symbol, re.split("[-_]", place)[-1])
    if token[0] in "[_*":
        return ""
    return token.strip('"') if token[0] == '"' else token[-1]


def _read_section(tokens: list[str]) -> Section:
    condition = next((token for token in tokens if re.match(r"\[[<>=]", token)), "")
    digits = [at for at, token in enumerate(tokens) if token.capitalize() in _DIGITS]
    if not digits or "%" in tokens or any(token in "dmyhs" for token in tokens):
        return Section(condition=condition)
    first, end = digits[0], digits[-1] + 1
    while tokens[end : end + 1] in ([","], ["."]):
        end += 1
    # Each comma after the digits divides by a thousand. The printed point of 0\.00 divides too.
    number = "".join("!" if token in ("\\.", '"."') else token for token in tokens[first:end])
    power = 3 * sum(map(len, re.findall(r",+(?=\.|$)", number)))
    power += len(re.findall("[0#?]", number.partition("!")[2]))
    before, after = ("".join(map(_show_token, part)) for part in (tokens[:first], tokens[end:]))
    return make_section(before, after, power, condition)


def read_format(code: str) -> NumberFormat:
    """Read the sections of an Excel format code that positive numbers may meet."""
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    sections = tuple(map(_read_section, parts[:3]))
    return sections if sections[0].condition else sections[:1]
