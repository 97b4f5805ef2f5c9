"""The provinces of a country, by which a title places a plant."""

import re
from functools import cache

import pycountry

from hydrocost.matching.spelling import WORD, to_latin
from hydrocost.matching.vocabulary import AREA_WORDS

# ISO 3166-2 names Chinese autonomous regions with their people, and titles seldom do.
_PEOPLES = {"zhuangzu", "zhuang", "huizu", "huizi", "uygur"}


def _phrase(name: str) -> str:
    words = WORD.findall(to_latin(re.sub(r"[\[(,].*", "", name)))
    return " ".join(word for word in words if word == "pradesh" or word not in AREA_WORDS | _PEOPLES)


def _any_of(names: list[str]) -> re.Pattern[str]:
    phrases = sorted({phrase for name in names if len(phrase := _phrase(name)) > 3}, key=len, reverse=True)
    return re.compile(rf"\b(?:{'|'.join(phrases) or '(?!)'})\b")


@cache
def province_pattern(country: str) -> re.Pattern[str]:
    """Compile a pattern for the country's first-level divisions in plain words separated by single spaces."""
    found = pycountry.countries.get(alpha_3=country)
    divisions = found and pycountry.subdivisions.get(country_code=found.alpha_2)  # type: ignore[no-untyped-call]
    return _any_of([division.name for division in divisions or [] if not division.parent_code])


@cache
def country_pattern(country: str) -> re.Pattern[str]:
    found = pycountry.countries.get(alpha_3=country)
    return _any_of([getattr(found, kind, "") for kind in ("name", "common_name", "official_name")])
