"""Countries by name or code, and what each says about the numbers written there."""

import functools

from hydrocost.reading.text import UnreadableError, words

_ALIASES = {
    "NPL": "नेपाल|Federal Democratic Republic of Nepal|Népal",
    "IND": "भारत",
    "PAK": "पाकिस्तान",
    "BTN": "भुटान",
    "CHN": "चीन|PR China|PRC",
    "GBR": "UK|Great Britain|Britain|England|Scotland|Wales|Northern Ireland",
    "USA": "U.S.|U.S.A.|Alaska",
    "CIV": "Ivory Coast",
    "COD": "DRC|DR Congo|Congo DR|Zaire|Congo, Dem. Rep.|Democratic Republic of the Congo|Congo-Kinshasa"
    "|Democratic Republic of Congo",
    "COG": "Congo, Rep.|Congo-Brazzaville|Republic of Congo",
    "LAO": "Lao PDR",
    "MMR": "Burma",
    "RUS": "Russia",
    "TUR": "Turkey",
    "KOR": "Korea, Rep.|Republic of Korea",
    "PRK": "DPR Korea",
    "MKD": "Macedonia|Macedonia, FYR|FYR Macedonia",
    "SWZ": "Swaziland",
    "BFA": "Upper Volta",
    "CPV": "Cape Verde",
    "TLS": "East Timor",
    "LKA": "Ceylon",
    "NLD": "Holland",
    "BRN": "Brunei",
    "FSM": "Micronesia",
    "PNG": "Papua-New Guinea",
    "EGY": "Egypt, Arab Rep.",
    "IRN": "Iran, Islamic Rep.",
    "VEN": "Venezuela, RB",
    "YEM": "Yemen, Rep.",
    "ESP": "España",
    "DEU": "Deutschland",
    "ITA": "Italia",
    "BRA": "Brasil",
    "AUT": "Österreich",
    "CHE": "Schweiz|Suisse",
    "XKX": "Kosovo|XKX|XK",
}


def _key(name: str) -> str:
    kept = ["saint" if word == "st" else word for word in words(name).split() if word not in ("the", "and")]
    return "".join(kept)


@functools.cache
def _codes() -> dict[str, str]:
    import pycountry

    fields = ("alpha_2", "alpha_3", "name", "official_name", "common_name")
    names = {
        country.alpha_3: [name for field, name in country if field in fields]
        for country in pycountry.countries
    }
    aliases = [(code, spellings.split("|")) for code, spellings in _ALIASES.items()]
    return {_key(name): code for code, known in [*names.items(), *aliases] for name in known}


def parse_country(text: str) -> str:
    """The ISO 3166 alpha-3 code. A near miss is suggested, never taken: Niger is not Nigeria."""
    code = _codes().get(_key(text))
    if code:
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
def decimal_mark_of(country: str | None) -> str | None:
    """The decimal mark that all the country's official languages share in the Unicode CLDR, if they do."""
    if not country:
        return None
    from babel import localedata
    from babel.languages import get_official_languages
    from babel.numbers import get_decimal_symbol

    territory = _alpha_2(country)
    languages = get_official_languages(territory, de_facto=True)
    locales = [f"{language}_{territory}" for language in languages]
    marks = {get_decimal_symbol(locale) for locale in locales if localedata.exists(locale)}
    marks = marks or {get_decimal_symbol(language) for language in languages if localedata.exists(language)}
    return marks.pop() if len(marks) == 1 else None
