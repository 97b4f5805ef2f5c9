"""What a cost's header, or a title, says of its currency, multiplier, price year and "per kW"."""

import functools
import math
import re
import unicodedata
from dataclasses import dataclass, replace
from decimal import Decimal

from hydrocost.reading import lexicon
from hydrocost.reading.amounts import PER, YEAR, MoneyUnit, split_per_power
from hydrocost.reading.currencies import WORD_CODES, split_currency
from hydrocost.reading.magnitudes import MAGNITUDES
from hydrocost.reading.multipliers import Locale, settle_multipliers, unglue
from hydrocost.reading.text import LETTER, UnreadableError, any_of, words
from hydrocost.reading.units import POWER, header_text

# Each stands in the text for what has been understood there.
_CURRENCY, _MULTIPLIER, _YEAR = "¤", "§", "¶"
_MARKS = _CURRENCY + _MULTIPLIER + _YEAR
_OTHER_UNITS = (
    "kwh mwh gwh kva hh household year yr a annum month km mile metre meter m unit an año ano tahun घरधुरी"
)
_PER_OTHER = re.compile(rf"{PER}{any_of(_OTHER_UNITS.split())}")
# These are multipliers only in brackets or beside the currency.
_SHORT = [word for word in MAGNITUDES if len(word) <= 2 and word.isascii() and word not in ("mn", "bn", "cr")]
_LONG = any_of(word for word in MAGNITUDES if word not in _SHORT and MAGNITUDES[word] >= 1000)
_LEADING = any_of(word for word in MAGNITUDES if MAGNITUDES[word] < 1000) + "|(?<![0-9.,])100?"
_ZEROS = r"(?<![0-9.,])(?:1[,. ]?)?0{2,}(?:[,.' ]?0+)*(?:'?s)?(?![0-9])|10 ?\^ ?[0-9]|1e\+?0?[0-9]"
_OF = any_of(lexicon.list_phrases("words.of"))
# Words that follow one another multiply: "miles de millones", "100 million".
_RUN = re.compile(rf"(?:(?:{_LEADING}) (?={_LONG}))?(?:{_LONG}|{_ZEROS})(?:\.? (?:{_OF} )?{_LONG})*")
_FACTOR = re.compile(rf"{_ZEROS}|{_LONG}|{_LEADING}")
_ALONE = any_of(_SHORT)
_SHORT_MULTIPLIER = re.compile(
    rf"(?:[(\[,]|{_CURRENCY}|(?<![a-z])(?:in|en|em) )[ ,'{_YEAR}]*({_ALONE})(?=\.?(?: *[)\],{_YEAR}]| *$))"
    rf"|{_CURRENCY}[ ,'{_YEAR}]*({_ALONE})|(?<![/&])({_ALONE})\.?[ ,{_YEAR}]*(?:{_OF} *)?{_CURRENCY}"
)
_E_AND_M = re.compile(rf"(?<![{LETTER}])[eo](?: ?[&/-] ?| and | )m(?![{LETTER}])")
_COSTS = ("header.cost", "header.sum")
_KNOWN = (
    *_COSTS, "words.small", "words.per", "header.cost_detail", "header.constant", "header.prices",
    "header.month", "header.whole", "header.part", "header.plant", "header.unit_cost", "header.installed",
    "header.year", "header.agreed", "header.completed", "header.expected", "technology.hydro",
    *(f"{part}.{key}" for part in ("header_scope", "header_basis") for key in lexicon.read_section(part)),
)  # fmt: skip
_NOWHERE = Locale()


@dataclass(frozen=True)
class MoneyHeader(MoneyUnit):
    constant: bool = False  # in the prices of one year, whether or not it says which
    rest: str = ""  # the text, with a mark in place of each thing that was understood

    @functools.cached_property
    def unknown(self) -> list[str]:
        """The words that stand where a multiplier or a currency might, and are not understood."""
        found = []
        for place, clause in enumerate(re.split(r"[()\[\],;:]| - ", self.rest)):
            found += _list_unknown(_after_the_name(clause) if place == 0 else clause)
        return found

    @property
    def is_understood(self) -> bool:
        """Whether every word is known, wherever it stands."""
        return not _list_unknown(self.rest)


def _after_the_name(clause: str) -> str:
    """Leave out what only names the cost, as "Khimti" and "headworks" in "Khimti cost of headworks USD"."""
    parts = re.findall(rf"[{_MARKS}]|[^\s{_MARKS}]+", clause)
    costs = [at for at, part in enumerate(parts) if lexicon.has(words(part), *_COSTS)]
    marks = [at for at, part in enumerate(parts) if part in _MARKS]
    if costs and not re.fullmatch(_OF, "".join(parts[costs[0] + 1 : costs[0] + 2])):
        return " ".join(parts[min([costs[0], *marks]) :])
    return " ".join(parts[max(marks[0] - (not costs), 0) :]) if marks else ""


def _list_unknown(clause: str) -> list[str]:
    tokens = re.findall(rf"[^\s{_MARKS}!-/:-@\[-`{{-~×]+", clause)
    foreign = [
        token for token in tokens if not words(token) and unicodedata.category(token[0]) in ("Lo", "Ll", "Sc")
    ]
    known = lexicon.remove(lexicon.cut_at(words(clause), "words.remark"), *_KNOWN)
    # A single digit numbers a footnote, or a repeated header.
    return [*(word for word in known.split() if not re.fullmatch("[0-9x]|q[1-4]", word)), *foreign]


def _size(factor: str) -> int:
    if factor in MAGNITUDES:
        return MAGNITUDES[factor]
    raised = re.fullmatch(r"(?:10 ?\^ ?|1e\+?0?)([0-9])", factor)
    return int(10 ** (int(raised[1]) if raised else factor.count("0")))


def _split_multiplier(text: str) -> tuple[Decimal | None, str]:
    sizes = {math.prod(map(_size, _FACTOR.findall(run))) for run in _RUN.findall(text)} - {100}
    text = _RUN.sub(_MULTIPLIER, text)
    if not sizes and (short := _SHORT_MULTIPLIER.search(text)):
        group = short.lastindex or 0
        sizes.add(MAGNITUDES[short[group]])
        text = text[: short.start(group)] + _MULTIPLIER + text[short.end(group) :]
    if len(sizes) > 1:
        raise UnreadableError("is under a header with two multipliers; give --multiplier")
    return Decimal(sizes.pop()) if sizes else None, text


def multiplier_in_header(header: str) -> Decimal | None:
    """Find the multiplier of a measure, as in "Capacity ('000 kW)". There a lone m is metres."""
    return _split_multiplier(re.sub(_ALONE, " ", header_text(header)))[0]


def _split_sign(header: str, text: str) -> tuple[str | None, str]:
    sign, rest = split_currency(text, in_header=True, gap=_CURRENCY)
    if sign:
        return sign, rest
    # PEN, GEL and ALL are currencies in capitals or at the end, and otherwise words.
    for code in re.findall(any_of(WORD_CODES.split()), text):
        capitals = re.search(rf"{code.upper()}(?![-A-Za-z]{{2}}| [A-Z]{{2}}(?![A-Z]))", header)
        last = code not in ("all", "top") and re.search(rf"{code}\W*(?:{_LONG}\W*)?$", text)
        if last or (capitals and not header.isupper()):
            return code, re.sub(any_of([code]), _CURRENCY, text)
    return None, text


def _split_year(text: str) -> tuple[str | None, str]:
    text = re.sub(r"(?<![0-9])(?:[0-3]?[0-9][-/.]){1,2}(?=(?:19|20)[0-9]{2})", "", text)
    years = set()
    for year in re.findall(YEAR, text):
        end = int(year[-2:])
        is_fiscal, is_month = (int(year[:4]) + 1) % 100 == end, len(year) == 7 and 1 <= end <= 12
        years |= {year} if is_fiscal or len(year) == 4 else {year[:4]} if is_month else {year, ""}
    return (years.pop(), re.sub(YEAR, _YEAR, text)) if len(years) == 1 else (None, text)


def read_money_header(
    header: str, locale: Locale = _NOWHERE, with_multiplier: bool = True, with_per: bool = True
) -> MoneyHeader:
    """Read a cost's header. Raises where it contradicts itself, or is ambiguous in that locale."""
    per_kw, text = split_per_power(unglue(_E_AND_M.sub("em", header_text(header))))
    if with_per and _PER_OTHER.search(text):
        raise UnreadableError("is under a header that is neither a total nor a cost per kW; give --unit")
    sign, text = _split_sign(header, text)
    if per_kw is None and (power := POWER.pattern.search(text)) and power[1] in ("kw", "mw"):
        # As in usd_kw, where a name could not hold the slash.
        per_kw, text = POWER.factors[power[1]], POWER.pattern.sub(" ", text)
    year, text = _split_year(text)
    multiplier = None
    if with_multiplier:
        locale = replace(locale, languages=locale.languages or lexicon.find_languages(header))
        multiplier, text = _split_multiplier(settle_multipliers(text, sign, locale))
    short_year = re.search(rf"(?:{_CURRENCY}|fy) ?'?[0-9]{{2}}(?![0-9])", text)
    real = (
        re.search(rf"real,? ?{_CURRENCY}|{_CURRENCY}[ ,{_MULTIPLIER}]*real", text)
        and "en" in locale.languages
    )
    constant = bool(year or short_year or real) or lexicon.has(words(header_text(header)), "header.constant")
    return MoneyHeader(sign, multiplier, per_kw, year, constant, text)


def is_recurring(header: str) -> bool:
    """Tell whether a header is of so much a year, a kWh, a household or the like."""
    return bool(_PER_OTHER.search(header_text(header)))


@functools.lru_cache(maxsize=4096)
def scan_money_header(header: str, locale: Locale = _NOWHERE) -> MoneyHeader:
    """Read as much of a header as is certain, and never raise."""
    for with_multiplier in (True, False):
        try:
            return read_money_header(header, locale, with_multiplier)
        except UnreadableError:
            continue
    return MoneyHeader()
