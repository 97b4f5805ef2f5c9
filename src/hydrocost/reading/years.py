"""The Gregorian year of a year, a date or a fiscal year, in either calendar."""

import datetime
import functools
import re
from dataclasses import dataclass, replace

from hydrocost.reading.fiscal_years import find_main_year
from hydrocost.reading.text import APPROXIMATELY, LETTER, UnreadableError, any_of, words

FIRST_YEAR, LAST_YEAR = 1880, 2100
# 2040 BS is 1983. No cost is priced in the Gregorian 2040s, so an unmarked year from here on is not one.
FIRST_UNMARKED_BS = 2040
# Nine months of a Bikram Sambat year lie in the Gregorian year 57 before it.
BS_OFFSET = 57
_YEARS_AHEAD = 5

_BS = re.compile(
    any_of(["bs", "b.s", "b. s", "vs", "bikram sambat", "वि.सं", "वि. सं", "बि.सं", "विसं", "साल"]) + r"\.?"
)
_AD = re.compile(any_of(["ad", "a.d", "ce", "ई.सं", "सन्"]) + r"\.?")
_FISCAL = re.compile(
    any_of(
        [
            "fy",
            "f.y",
            "f. y",
            "f/y",
            "fiscal year",
            "financial year",
            "fiscal",
            "आ.व",
            "आ. व",
            "आव",
            "आर्थिक वर्ष",
        ]
    )
    + r"\.?"
)
_TIME = re.compile(
    r"(?:t|,? )(?:at )?[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:[.,][0-9]+)?)?"
    r" ?(?:[ap]m)? ?(?:z|utc|gmt)?(?: ?[-+][0-9:]{2,5})?"
)
_SPAN = re.compile(r"([0-9]{4}|0?[0-9]{2}) ?([-/.।]) ?([0-9]{1,4})")
_BS_MONTH_NAMES = """
baisakh/baishakh/vaisakh/बैशाख/वैशाख jestha/jeth/jeshtha/जेठ/जेष्ठ/ज्येष्ठ asar/ashadh/asadh/ashad/असार/आषाढ
shrawan/sawan/saun/srawan/साउन/श्रावण bhadra/bhadau/भदौ/भाद्र asoj/ashoj/ashwin/aswin/असोज/आश्विन
kartik/kattik/कात्तिक/कार्तिक mangsir/marga/मंसिर/मङ्सिर/मार्ग poush/paush/push/पुस/पुष/पौष magh/माघ
falgun/phalgun/fagun/फागुन/फाल्गुन/फाल्गुण chaitra/chait/चैत/चैत्र
"""
_BS_MONTHS = {
    name: month for month, names in enumerate(_BS_MONTH_NAMES.split(), 1) for name in names.split("/")
}
_FILLER = re.compile(
    r"st|nd|rd|th|er|of|de|in|mid|early|late|end|year|गते|(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?"
)
_NOT_A_YEAR = "is not a year, a date or a fiscal year"


@dataclass(frozen=True)
class Calendar:
    """What the header, the column and the country say about a year."""

    era: str | None = None  # "BS" or "AD"
    fiscal: bool | None = None  # whether 2011-12 is a fiscal year or a December
    country: str | None = None
    # The country or currency whose fiscal year is meant, where `country` is not known.
    fiscal_place: str | None = None


def calendar_in(text: str) -> Calendar:
    bs, ad = bool(_BS.search(text)), bool(_AD.search(text))
    fiscal = True if _FISCAL.search(text) else False if re.search("date|month|मिति", text) else None
    return Calendar(None if bs == ad else "BS" if bs else "AD", fiscal)


def shows_fiscal(text: str) -> bool | None:
    """True for 2018-19, False for 2018-03, None for 2011-12 and all else."""
    span = re.fullmatch(r"([0-9]{4})[-/.]([0-9]{2})", text)
    if not span:
        return None
    follows, month = (int(span[1]) + 1) % 100 == int(span[2]), 1 <= int(span[2]) <= 12
    return None if follows == month else follows


def parse_year(text: str, calendar: Calendar) -> int:
    """Reads a year, a date or a fiscal year, which counts as the calendar year that holds most of it."""
    if both := re.fullmatch(r"(.*[0-9].*)\((.*[0-9].*)\)", text):
        unmarked = replace(calendar, era=None, fiscal=None)
        first, second = (parse_year(part.strip(), unmarked) for part in both.groups())
        if first != second:
            raise UnreadableError("holds two years; keep one")
        return first
    own = calendar_in(text)
    calendar = replace(calendar, era=own.era or calendar.era, fiscal=own.fiscal or calendar.fiscal)
    for noise in (APPROXIMATELY, _BS, _AD, _FISCAL, _TIME):
        text = noise.sub(" ", text)
    year = _year(
        re.sub(r"\b[qh][1-4]\b|(?<=[0-9])q[1-4]$", "", text).strip(" ()*:,-").removesuffix("."), calendar
    )
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise UnreadableError(f"is not a year between {FIRST_YEAR} and {LAST_YEAR}")
    return year


def _year(text: str, calendar: Calendar) -> int:
    if whole := re.fullmatch(r"([12])[,. ']?([0-9]{3})(?:[.,]0+)?", text):
        year = int(whole[1] + whole[2])
        if not _is_bs(year, calendar):
            return year
        return year - BS_OFFSET
    if re.fullmatch(r"[1-5][0-9]{4}(?:[.,][0-9]+)?", text):
        day = datetime.date(1899, 12, 30) + datetime.timedelta(days=int(text[:5]))
        if day.year >= FIRST_UNMARKED_BS or day.year < 1960:
            raise UnreadableError("is neither a year nor a likely Excel date")
        return day.year
    if span := _SPAN.fullmatch(text):
        year_or_none = _fiscal_year(span[1], span[2], span[3], calendar)
        if year_or_none:
            return year_or_none
    if re.fullmatch(r"[0-9]{4}[.,][0-9]+", text):
        raise UnreadableError("is not a whole year")
    return _year_of_date(re.sub(r"^([12][0-9]{3})([0-9]{2})([0-9]{2})$", r"\1-\2-\3", text), calendar)


def _is_bs(year: int, calendar: Calendar) -> bool:
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise UnreadableError(f"is not a year between {FIRST_YEAR} and {LAST_YEAR}")
    unmarked_in_nepal = calendar.era is None and calendar.country == "NPL"
    if unmarked_in_nepal and datetime.date.today().year + _YEARS_AHEAD < year < FIRST_UNMARKED_BS:
        raise UnreadableError(
            "may be Bikram Sambat or a year to come; write BS or AD in the cell or the header"
        )
    if calendar.era == "BS" or year < FIRST_UNMARKED_BS:
        return calendar.era == "BS"
    if calendar.era == "AD" or calendar.country not in (None, "NPL"):
        raise UnreadableError(
            "is far in the future; if it is Bikram Sambat, write BS in the cell or the header"
        )
    return True


def _fiscal_year(first: str, mark: str, second: str, calendar: Calendar) -> int | None:
    if (int(first) + 1) % 10 ** min(len(first), len(second)) != int(second) % 10 ** len(first):
        return None
    if mark == "." and not calendar.fiscal:
        return None
    if len(first) == 3:
        start = 2000 + int(first)
    elif len(first) == 2:
        if calendar.era != "BS" and not (calendar.fiscal and int(first) < FIRST_UNMARKED_BS % 100):
            raise UnreadableError("has no century; write the year in full, as 2075/76 or 2018/19")
        start = 2000 + int(first)
    else:
        start = int(first)
        if len(second) <= 2 and 1 <= int(second) <= 12 and not calendar.fiscal:
            if calendar.fiscal is False or len(second) == 1:
                return None
            if mark == "-":
                raise UnreadableError(
                    "may be a fiscal year or a month; write FY before it, or give a full date"
                )
    if _is_bs(start, calendar):
        return find_main_year(start - BS_OFFSET, "NPL")
    return find_main_year(start, calendar.country or calendar.fiscal_place)


@functools.cache
def _gregorian_months() -> dict[str, int]:
    from babel.dates import get_month_names

    return {"sept": 9} | {
        words(name): month
        for locale in ("ne", "id", "pt", "it", "de", "fr", "es", "en")
        for width in ("abbreviated", "wide")
        for month, name in get_month_names(width, locale=locale).items()
    }


def _year_of_date(text: str, calendar: Calendar) -> int:
    numbers = re.findall("[0-9]+", text)
    if sum(len(number) == 4 for number in numbers) > 1:
        raise UnreadableError("holds two years; keep one")
    names = [name for name in re.findall(f"[{LETTER}]+", words(text)) if not _FILLER.fullmatch(name)]
    if not numbers or len(names) > 1 or re.search(f"[^-{LETTER}0-9 /.,'।]", text):
        raise UnreadableError(_NOT_A_YEAR)
    month = (_BS_MONTHS.get(names[0]) or _gregorian_months().get(names[0])) if names else None
    if names and not month:
        raise UnreadableError(_NOT_A_YEAR)
    if names:
        calendar = Calendar("BS" if names[0] in _BS_MONTHS else "AD", None, calendar.country)
    # A named month is never in doubt, and a year of two digits then comes last: 15-Mar-12.
    orders = {1: ["y"], 2: ["dy", "yd"]} if names else {1: ["y"], 2: ["my", "ym"], 3: ["dmy", "mdy", "ymd"]}
    years = set()
    for order in orders.get(len(numbers), []):
        parts = dict(zip(order, numbers, strict=True))
        short = len(parts["y"]) == 2 and (order in ("y", "dy") if names else len(order) == 3)
        if (len(parts["y"]) == 4 or short) and all(len(parts.get(part, "")) <= 2 for part in "dm"):
            given = [int(parts[part]) if part in parts else None for part in "md"]
            years |= _years_of(parts["y"], month or given[0], given[1], calendar)
    if len(years) > 1:
        low, *_, high = sorted(years)
        raise UnreadableError(
            f"is ambiguous: it may fall in {low} or {high}; write it as year-month-day in full"
        )
    if not years:
        raise UnreadableError(_NOT_A_YEAR)
    return years.pop()


def _years_of(digits: str, month: int | None, day: int | None, calendar: Calendar) -> set[int]:
    """The Gregorian years that one order of a date's parts allows: none, if there is no such day."""
    candidates = [int(digits)]
    if len(digits) == 2:
        recent = calendar.era == "BS" or int(digits) < FIRST_UNMARKED_BS % 100
        candidates = [int(digits) + (2000 if recent else 1900)]
        if not recent and calendar.era is None and calendar.country == "NPL":
            candidates.append(2000 + int(digits))
    years = set()
    for year in candidates:
        bs = _is_bs(year, calendar)
        try:
            if not bs:
                years.add(datetime.date(year, 1 if month is None else month, 1 if day is None else day).year)
            elif month is None:
                years.add(year - BS_OFFSET)
            else:
                import nepali_datetime

                years.add(
                    nepali_datetime.date(year, month, 15 if day is None else day).to_datetime_date().year
                )
        except (ValueError, OverflowError):
            continue
    return years
