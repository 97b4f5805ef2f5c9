"""Which columns of the warehouse a header may name. The words are in reading/languages/."""

import re
from enum import IntEnum

from hydrocost.reading.lexicon import cut_at, has, is_only, read_section, remove
from hydrocost.reading.money_headers import is_recurring, scan_money_header
from hydrocost.reading.text import words
from hydrocost.reading.units import FLOW, POWER, header_text
from hydrocost.reading.vocabulary import is_unit

_WHEN = ("header.year", "header.date")
# The warehouse's own names, which no language has other words for.
_AS_DECLARED = {
    "price year basis": "price_year_basis",
    "units per usd": "stated_units_per_usd",
    "stated units per usd": "stated_units_per_usd",
    "annual om": "annual_om",
    "annual energy kwh": "annual_energy_kwh",
    "annual generation kwh": "annual_energy_kwh",
}


class YearRank(IntEnum):
    """What a column's years are the years of. From COMPLETED on they only stand in for the price year."""

    PRICED = 0
    AGREED = 1
    PLAIN = 2
    DATE = 3
    COMPLETED = 4
    STARTED = 5


def header_words(header: str) -> str:
    return words(header_text(header).replace("%", " pct "))


def _drop_brackets(header: str) -> str:
    """ "Name (as licensed)" is a name, and a repeated header gets a number."""
    return header_words(re.sub(r"[(\[].*?[)\]]", " ", header))


def drop_remarks(header: str) -> str:
    """Give a header's words without its remarks: "Cost (excluding O&M)" is not a cost of O&M."""
    clauses = (cut_at(header_words(clause), "words.remark") for clause in re.split(r"[()\[\],;]", header))
    return " ".join(filter(None, clauses))


def speaks_of_time(header: str) -> bool:
    return has(header_words(header), *_WHEN)


def _rank_year(header: str, text: str, bare: str) -> YearRank | None:
    """Every word must be known: most of the years in a list are not those of its prices."""
    if has(text, "header.not_year") or is_recurring(header):
        return None
    kinds = [f"header.{kind}" for kind in ("priced", "agreed", "completed", "started")]
    if not has(text, *_WHEN):
        # "Cód." is a code, where COD is the commercial operation date.
        is_code = "cod" in text.split() and "COD" not in header and header != "cod"
        if not is_code and is_only(bare, "header.completed", "header.expected", "header.started"):
            return YearRank.COMPLETED
        return (
            YearRank.PRICED
            if has(bare, "header.price_level") and not remove(bare, "header.price_level")
            else None
        )
    if remove(bare, *_WHEN, *kinds, "header.expected", "header.plant", "words.small"):
        return None
    for kind, rank in (
        ("completed", YearRank.COMPLETED),
        ("agreed", YearRank.AGREED),
        ("priced", YearRank.PRICED),
        ("started", YearRank.STARTED),
    ):
        if has(remove(text, "header.financial_year"), f"header.{kind}"):
            return rank
    if has(bare, "header.expected"):
        return YearRank.STARTED
    return YearRank.PLAIN if has(text, "header.year") else YearRank.DATE


def _rank_cost(header: str) -> int | None:
    text, money = drop_remarks(header), scan_money_header(header)
    if has(text, "header.not_cost") or is_recurring(header) or (has(text, "words.per") and not money.per_kw):
        return None
    if has(_drop_brackets(header), "header.about") and not (money.sign or money.multiplier or money.year):
        return None
    if has(text, "header.cost"):
        return 0 if has(remove(text, "header.price"), "header.cost") else 1
    # "Valor (R$)", "Total (US$ million)", "US$/kW"
    is_sum = has(text, "header.sum") and not has(text, "header.capacity", "header.power")
    return 1 if is_sum or (money.sign and money.is_understood) else None


def find_power_unit(header: str) -> str | None:
    return next((unit for unit in POWER.pattern.findall(header_text(header)) if unit in POWER.factors), None)


def _rank_capacity(header: str, text: str, bare: str) -> int | None:
    has_unit = bool(find_power_unit(header))
    if has(bare if has_unit else text, "header.not_capacity") or scan_money_header(header).sign:
        return None
    if has(text, "header.capacity", "header.power"):
        if has(text, "header.lesser_capacity"):
            return 4
        return 0 if has(text, "header.installed") else 1 if has(text, "header.capacity") else 2
    rest = remove(text, "header.installed", "technology.hydro")
    return 3 if has_unit and is_unit(re.sub("^p ", "", rest)) else None


def _rank_head(text: str) -> int | None:
    if has(text, "header.not_head"):
        return None
    if has(text, "header.head") or re.fullmatch("h(?: m| ft)?", text):
        return 0 if has(text, "header.net") else 2 if has(text, "header.gross") else 1
    return 2 if has(text, "header.fall") else None


def _rank_flow(header: str, text: str) -> int | None:
    if has(text, "header.not_flow"):
        return None
    if has(text, "header.flow") or text.split()[:1] == ["q"]:
        return 0 if has(text, "header.design") else 1
    return 2 if is_unit(header_text(header)) and FLOW.pattern.search(header_text(header)) else None


def _rank_name(bare: str) -> int | None:
    plant = ("header.plant", "technology.hydro")
    if not remove(bare, "header.name", *plant, "technology.hydro_if_alone", "words.small") and has(
        bare, "header.name", *plant
    ):
        is_named, is_plant = has(bare, "header.name"), has(bare, *plant)
        return 0 if is_named and is_plant else 1 if is_named or has(bare, "header.heading") else 2
    others = ("header.developer", "header.company", "header.district", "header.province", "header.country")
    return 3 if has(bare, "header.name") and has(bare, *plant) and not has(bare, *others) else None


def _rank_first(*tests: bool) -> int | None:
    return next((rank for rank, passed in enumerate(tests) if passed), None)


def list_meanings(header: str) -> dict[str, int]:
    """List the columns that a header may name, the likeliest first, each with its rank among rivals."""
    text, bare = header_words(header), _drop_brackets(header)
    if bare in _AS_DECLARED:
        return {_AS_DECLARED[bare]: 0}

    def is_just(key: str, *beside: str) -> bool:
        return is_only(bare, f"header.{key}", *(f"header.{other}" for other in beside))

    name = _rank_name(bare)
    # "Cost year" is a year, and "Cost in year of completion (USD)" a cost.
    is_sum = (
        has(text, "header.cost") and bool(scan_money_header(header).sign) and not has(text, "header.date")
    )
    year = None if is_sum and bare != text else _rank_year(header, text, bare)
    ranks = {
        "price_year": year,
        "currency": _rank_first(
            is_just("currency", "cost", "code", "unit"), is_just("currency", "local", "code")
        ),
        "scope": _rank_first(is_just("scope", "cost", "supply")),
        "basis": _rank_first(is_just("basis", "cost")),
        "amount": _rank_cost(header) if year is None else None,
        "capacity_kw": _rank_capacity(header, text, bare),
        "head_m": _rank_head(text),
        "flow_m3s": _rank_flow(header, text),
        "turbine": _rank_first(is_just("turbine", "type")),
        "country": _rank_first(is_just("country", "name", "code")),
        "district": _rank_first(has(text, "header.district"), is_just("locality", "name")),
        "province": _rank_first(has(text, "header.province"), is_just("region", "name")),
        "developer": _rank_first(has(text, "header.developer"), is_just("company", "name")),
        "households": _rank_first(
            has(text, "header.households") and not has(text, "words.per", "header.head")
        ),
        "plant_type": _rank_first(is_just("type", "plant") and has(bare, "header.plant")),
        "project_name": name,
        "url": _rank_first(is_just("url")),
        "note": _rank_first(is_just("note")),
    }
    meanings = {column: rank for column, rank in ranks.items() if rank is not None}
    # "Power plant" is a name, though "Power" is a capacity.
    is_name = name is not None and " " in bare and not find_power_unit(header)
    return {"project_name": meanings["project_name"]} | meanings if is_name else meanings


def column_named(header: str) -> tuple[str, int] | None:
    """Give the column that a header most likely names, and its rank among rivals."""
    return next(iter(list_meanings(header).items()), None)


def _list_named(header: str, section: str) -> list[str]:
    return [term for term in read_section(section) if has(header_words(header), f"{section}.{term}")]


def scope_in(header: str) -> str | None:
    named = _list_named(header, "header_scope")
    if named[:1] == ["equipment_with_penstock"]:
        return named[0]
    named = _list_named(drop_remarks(header), "header_scope")
    return named[0] if len(named) == 1 else None


def basis_in(header: str) -> str | None:
    return next(iter(_list_named(header, "header_basis")), None)


def names_a_part(header: str) -> bool:
    text = drop_remarks(header)
    return (
        has(text, "header.part", "header_scope.civil", "header_scope.electromechanical")
        or scope_in(header) == "equipment_with_penstock"
    )
