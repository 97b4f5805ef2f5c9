"""Countries by name or code, and what each says about the numbers written there."""

import functools
import re
from collections.abc import Iterable

from hydrocost.reading.lexicon import list_languages, read_section, remove
from hydrocost.reading.text import UnreadableError, words

_SHORTENED = {"st": "saint", "dem": "democratic", "rep": "republic", "is": "islands"}
_SMALL = ("the", "and", "of", "s")


def _key(name: str) -> str:
    """Spell a name so that "Congo, Dem. Rep." is "Democratic Republic of the Congo"."""
    parts = words(re.sub(r"(?<=\b[A-Za-z])\. ?(?=[A-Za-z]\b)", "", name)).split()
    if len(parts) == 1:
        return parts[0]
    return " ".join(sorted(_SHORTENED.get(part, part) for part in parts if part not in _SMALL))


def _index(names: Iterable[tuple[str, str]]) -> dict[str, str]:
    return {key: code for name, code in names for key in (_key(name), words(name).replace(" ", ""))}


@functools.cache
def _codes() -> dict[str, str]:
    import pycountry

    fields = ("alpha_2", "alpha_3", "name", "official_name", "common_name")
    names = [(name, land.alpha_3) for land in pycountry.countries for field, name in land if field in fields]
    aliases = [(name, code) for code, known in read_section("countries").items() for name in known]
    return _index([*names, *aliases])


@functools.cache
def _translated_codes() -> dict[str, str]:
    from babel import Locale

    return _index(
        (name, _codes()[territory.lower()])
        for language in list_languages()
        for territory, name in Locale(language).territories.items()
        if territory.lower() in _codes()
    )


def _look_up(name: str) -> str | None:
    for index in (_codes, _translated_codes):
        if code := index().get(_key(name)) or index().get(words(name).replace(" ", "")):
            return code
    return None


def find_country(text: str) -> str | None:
    """Find the ISO 3166 alpha-3 code of a name, or of two names for one country: "Myanmar (Burma)"."""
    if code := _look_up(text):
        return code
    parts = [part for part in re.split(r"[()\[\]/,]| - ", text) if words(part)]
    names = [remove(words(part), "country_words.form") for part in parts]
    codes = {_look_up(part) or _look_up(name) for part, name in zip(parts, names, strict=True) if _key(name)}
    return codes.pop() if len(codes) == 1 else None


def parse_country(text: str) -> str:
    """Give the ISO 3166 alpha-3 code. A near miss is suggested, never taken: Niger is not Nigeria."""
    if code := find_country(text):
        return code
    import difflib

    close = difflib.get_close_matches(_key(text), _codes(), n=1, cutoff=0.8)
    remedy = f"did you mean {_codes()[close[0]]}?" if close else "write its English name or ISO 3166 code"
    raise UnreadableError(f"is not a known country; {remedy}")


def _alpha_2(country: str) -> str:
    import pycountry

    found = pycountry.countries.get(alpha_3=country)
    return str(found.alpha_2) if found else "XK"


@functools.cache
def currencies_of(country: str | None) -> tuple[str, ...]:
    """The currencies in use there today."""
    if not country:
        return ()
    from babel.numbers import get_territory_currencies

    return tuple(get_territory_currencies(_alpha_2(country)))


@functools.cache
def languages_of(country: str | None) -> tuple[str, ...]:
    """The country's official languages."""
    from babel.languages import get_official_languages

    return tuple(get_official_languages(_alpha_2(country), de_facto=True)) if country else ()


@functools.cache
def decimal_mark_of(country: str | None) -> str | None:
    """The decimal mark that all the country's official languages share in the Unicode CLDR, if they do."""
    if not country:
        return None
    from babel import localedata
    from babel.numbers import get_decimal_symbol

    territory = _alpha_2(country)
    languages = languages_of(country)
    locales = [f"{language}_{territory}" for language in languages]
    marks = {get_decimal_symbol(locale) for locale in locales if localedata.exists(locale)}
    marks = marks or {get_decimal_symbol(language) for language in languages if localedata.exists(language)}
    return marks.pop() if len(marks) == 1 else None
