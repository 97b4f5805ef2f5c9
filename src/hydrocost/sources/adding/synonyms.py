"""Which column of the warehouse a header names, in English or Nepali."""

import re
from dataclasses import dataclass

from hydrocost.reading.amounts import money_in_header
from hydrocost.reading.text import UnreadableError, words
from hydrocost.reading.units import FLOW, POWER, Dimension, header_text
from hydrocost.reading.vocabulary import is_unit


def _has(spellings: str) -> re.Pattern[str]:
    return re.compile(rf"(?:^| )(?:{spellings})(?: |$)")


def _is(spellings: str) -> re.Pattern[str]:
    return re.compile(rf"^(?:{spellings})$")


@dataclass(frozen=True)
class Synonyms:
    ranks: tuple[re.Pattern[str], ...]  # best first
    unless: re.Pattern[str] | None = None


_PLANT = (
    "(?:(?:hydro ?power|hydro|power|mhp) )?(?:projects?|schemes?|plants?|sites?|stations?|mhps?|hpp"
    "|hydropower)"
)
_WHEN = "years?|yr|date|dated|f ?y|वर्ष|बर्ष|साल|मिति|आ ?व"
_COST = (
    "costs?|capex|investments?|price|amount|budget|expenditure|quotation|quote|contract (?:value|sum)"
    "|लागत|रकम|खर्च|लगानी|मूल्य|बजेट"
)
_NOT_CAPITAL = _has(
    r"subsid\w*|grants?|loans?|equity|share|contribution|o ?(?:and )?m|opex|operating|operation"
    r"|maintenance|annual"
    r"|yearly|tariff|revenue|kwh|mwh|lcoe|per (?:hh|household|year|km)|overrun|index|percent|pct"
    r"|rate of|ratio"
    r"|as printed|years?|date|basis|type|scope|currency|source|status|units?$|अनुदान|ऋण"
)
_NOT_A_COUNT = "per|each|unit|units|number|no|id|code|type|class|category|factor"

# A header goes to the first column here that takes it.
SYNONYMS = {
    "price_year": Synonyms(
        (
            _has("(?:price|cost|base|dollar|currency) (?:year|date)|year of (?:prices?|costs?)|price level"),
            _has(
                f"(?:contract|quotation|quote|estimate|agreement|सम्झौता) .*(?:{_WHEN})"
                f"|(?:{_WHEN}) of contract"
            ),
            _is("(?:years?|yr|वर्ष|बर्ष|साल|fiscal|financial|f ?y|आ ?व|आर्थिक|ad|bs|a d|b s|वि सं|in| )+"),
            _is("date|मिति"),
            _has(
                r"(?:complet|commission|सम्पन्न)\S* (?:on|in|years?|yr|date|f ?y|वर्ष|मिति|साल)"
                r"|(?:year|date) (?:of )?(?:complet|commission)\w*|cod"
            ),
            _has(f"{_WHEN}|^commissioned$|^completed$|^built$"),
        ),
        _has(
            r"per|life|lifetime|payback|period|duration|age|kwh|mwh|gwh|o m|energy|updated?|accessed"
            r"|entry|basis|min|max|cost (?!year|date).*"
        ),
    ),
    "price_year_basis": Synonyms((_is("price year basis"),)),
    "currency": Synonyms((_is("(?:cost |price )?(?:currency|curr|ccy)(?: code| unit)?|मुद्रा"),)),
    "scope": Synonyms((_is("(?:cost )?scope(?: of (?:cost|supply|work))?"),)),
    "basis": Synonyms((_is("(?:cost )?basis(?: of cost)?"),)),
    "stated_units_per_usd": Synonyms((_is("(?:stated )?units per usd"),)),
    "annual_om": Synonyms((_is("annual om"),)),
    "annual_energy_kwh": Synonyms((_is("annual (?:energy|generation) kwh"),)),
    "amount": Synonyms((_has(_COST),), _NOT_CAPITAL),
    "capacity_kw": Synonyms(
        (
            _has("(?:installed|rated|plant|total|design) (?:capacity|power|output)|जडित क्षमता"),
            _has("capacity|cap|क्षमता"),
            _has("power|output|size|rating|उत्पादन"),
        ),
        _has(
            f"{_NOT_A_COUNT}|name|plant$|station|house|purchase|generator|transformer|reservoir"
            "|storage|penstock|pipe|kwh|mwh|gwh|as printed"
        ),
    ),
    "head_m": Synonyms(
        (
            _has("net head|head net|नेट हेड"),
            _has("(?<!gross )head(?! gross)|हेड|^h(?: m| ft)?$"),
            _has("head|fall|drop|उचाइ"),
        ),
        _has("loss|race|works?|office|pond|tank|class|name|household"),
    ),
    "flow_m3s": Synonyms(
        (_has("(?:design|rated) (?:flow|discharge)"), _has("flow|flowrate|discharge|^q|बहाव|प्रवाह|डिस्चार्ज")),
        _has("per unit|each|cash|cross|flood|min|minimum|mean|average|environmental|residual"),
    ),
    "turbine": Synonyms(
        (_is("(?:type of )?turbines?(?: types?| kind)?|टर्बाइन(?:को)?(?: प्रकार| किसिम)?"),),
    ),
    "country": Synonyms((_is("(?:host )?(?:country|nation)(?: name| code| iso ?[23]?)?|iso ?[23]|देश"),)),
    "district": Synonyms((_has("district|जिल्ला"), _is("county|location|स्थान"))),
    "province": Synonyms((_has("province|प्रदेश"), _is("state|region"))),
    "developer": Synonyms((_has("developer|promoter|प्रवर्द्धक|प्रवर्धक"), _is("owner|company|sponsor"))),
    "households": Synonyms((_has("households?|hhs?|h h|घरधुरी|घरपरिवार"),), _has("per|head")),
    "plant_type": Synonyms((_is(f"{_PLANT} type|type of {_PLANT}"),)),
    "project_name": Synonyms(
        (
            _is(
                f"{_PLANT}(?: s)? ?(?:name|title)|name of (?:the )?.*{_PLANT}|(?:आयोजना|परियोजना"
                "|योजना)(?:को)? नाम"
            ),
            _is(f"names?|{_PLANT}|नाम|आयोजना|परियोजना|योजना"),
        )
    ),
    "url": Synonyms((_is("url|link|source url"),)),
    "note": Synonyms((_is("notes?|remarks?|comments?|कैफियत"),)),
}
UNIT_HEADER = _is("(?:(?:capacity|power|cost|amount|head|flow) )?(?:units?|uom|multiplier|scale)|एकाइ|इकाई")
# A year of completion or publication only stands in for the year of the prices.
STAND_IN_YEAR = _has(r"complet\w*|commission\w*|cod|built|start\w*|operation|publi\w*|सम्पन्न")
TOTAL = _has("total|overall|project|जम्मा|कुल")
SCOPE_WORDS = {
    "equipment_with_penstock": _has("(?:with|including|incl) penstock"),
    "electromechanical": _has("electro ?mechanical|e ?(?:and )?m"),
    "civil": _has("civil"),
    "whole_project": _has("(?:total|whole) project|total investment"),
}
PART_OF_PLANT = _has(
    "turbines?|generators?|penstock|equipment|transmission|distribution|transport|land|labou?r"
)
BASIS_WORDS = {
    "actual": _has("actual|final|वास्तविक"),
    "contract": _has("contract|contracted|सम्झौता"),
    "quotation": _has("quot(?:e|ed|ation)|bid"),
    "budget": _has("budget|budgeted|बजेट"),
    "estimate": _has("estimated?|est|अनुमानित"),
}


def header_words(header: str) -> str:
    return words(header_text(header).replace("%", " pct "))


def column_named(header: str) -> tuple[str, int] | None:
    """The column that the header names and its rank among rivals, from 0."""
    text = header_words(header)
    # "Name (as licensed)" is a name, and a repeated header gets a number.
    bare = header_words(re.sub(r"[(\[].*?[)\]]", " ", header))
    for name, synonyms in SYNONYMS.items():
        if synonyms.unless and synonyms.unless.search(text):
            continue
        for rank, pattern in enumerate(synonyms.ranks):
            if pattern.search(text) or pattern.search(bare):
                return name, rank
    return _named_by_unit(header, text)


def _named_by_unit(header: str, text: str) -> tuple[str, int] | None:
    """A header such as "US$/kW" or "MW" names nothing but its unit."""
    if is_unit(re.sub("(?i)total|installed|unit rate", "", header_text(header))):
        try:
            if money_in_header(header).sign:
                return "amount", 1
        except UnreadableError:
            return None
        units: dict[str, Dimension] = {"capacity_kw": POWER, "flow_m3s": FLOW}
        for name, dimension in units.items():
            if dimension.pattern.search(header_text(header)):
                return name, len(SYNONYMS[name].ranks)
    return ("capacity_kw", 3) if text in ("p kw", "p mw") else None
