"""Which currency each country used in each year, and what one was worth in the next.

The dates are the Unicode CLDR's, through babel.
"""

import functools
from dataclasses import dataclass, replace

FIRST_YEAR, LAST_YEAR = 1880, 2100

# Old currency -> its successor, and the old units that one new unit replaced by law. A change that is not
# listed ends the chain. RUR, VES and ZWL are left out because each code has stood for two units.
SUCCESSORS: dict[str, tuple[str, float]] = {
    "ATS": ("EUR", 13.7603),
    "BEF": ("EUR", 40.3399),
    "BGN": ("EUR", 1.95583),
    "CYP": ("EUR", 0.585274),
    "DEM": ("EUR", 1.95583),
    "EEK": ("EUR", 15.6466),
    "ESP": ("EUR", 166.386),
    "FIM": ("EUR", 5.94573),
    "FRF": ("EUR", 6.55957),
    "GRD": ("EUR", 340.75),
    "HRK": ("EUR", 7.5345),
    "IEP": ("EUR", 0.787564),
    "ITL": ("EUR", 1936.27),
    "LTL": ("EUR", 3.4528),
    "LUF": ("EUR", 40.3399),
    "LVL": ("EUR", 0.702804),
    "MTL": ("EUR", 0.4293),
    "NLG": ("EUR", 2.20371),
    "PTE": ("EUR", 200.482),
    "SIT": ("EUR", 239.64),
    "SKK": ("EUR", 30.126),
    "ECS": ("USD", 25_000),
    "SVC": ("USD", 8.75),
    "AFA": ("AFN", 1000),
    "ANG": ("XCG", 1),
    "AZM": ("AZN", 5000),
    "BGL": ("BGN", 1000),
    "BOP": ("BOB", 1e6),
    "BUK": ("MMK", 1),
    "BYR": ("BYN", 10_000),
    "CSD": ("RSD", 1),
    "GHC": ("GHS", 10_000),
    "MRO": ("MRU", 10),
    "MXP": ("MXN", 1000),
    "MZM": ("MZN", 1000),
    "PEI": ("PEN", 1e6),
    "PES": ("PEI", 1000),
    "PLZ": ("PLN", 10_000),
    "ROL": ("RON", 10_000),
    "SDD": ("SDG", 100),
    "SLL": ("SLE", 1000),
    "SRG": ("SRD", 1000),
    "STD": ("STN", 1000),
    "TMM": ("TMT", 5000),
    "TRL": ("TRY", 1e6),
    "UGS": ("UGX", 100),
    "UYP": ("UYU", 1000),
    "VEB": ("VEF", 1000),
    "ZMK": ("ZMW", 1000),
    "ZRN": ("CDF", 100_000),
    "ZRZ": ("ZRN", 3e6),
}
# Kosovo has no ISO code.
_TERRITORIES = {"XKX": "XK"}


@dataclass(frozen=True)
class Tender:
    """The years, both included, in which a currency was legal tender in a country."""

    currency: str
    first_year: int
    last_year: int
    # Whether the code is the country's own, as NPR is Nepal's.
    issued: bool


@functools.cache
def tenders(country: str) -> tuple[Tender, ...]:
    """Empty for a code that is not a country's, such as a region's."""
    import pycountry
    from babel.core import get_global

    if country == "EMU":  # The World Bank's code for the euro area.
        return (Tender("EUR", 1999, LAST_YEAR, issued=True),)
    known = pycountry.countries.get(alpha_3=country)
    territory = known.alpha_2 if known else _TERRITORIES.get(country, "")
    return tuple(
        Tender(
            code,
            max(start[0] if start else 0, FIRST_YEAR),
            end[0] if end else LAST_YEAR,
            code[:2] == territory,
        )
        for code, start, end, is_tender in get_global("territory_currencies").get(territory, ())
        if is_tender
    )


def chain(country: str, year: int) -> list[tuple[Tender, float]]:
    """The currency of that year, then its forerunners, each with its units per unit of the first."""
    history = tenders(country)
    in_force = [tender for tender in history if tender.first_year <= year <= tender.last_year]
    codes = {tender.currency for tender in in_force}
    # While two circulate, a successor is the one meant; failing that, the country's own before a foreign one.
    in_force = [tender for tender in in_force if _successor(tender) not in codes]
    if not in_force:
        return []
    links = [(max(in_force, key=lambda tender: (tender.issued, tender.first_year)), 1.0)]
    while forerunners := [tender for tender in history if _successor(tender) == links[-1][0].currency]:
        older = max(forerunners, key=lambda tender: (tender.issued, tender.last_year))
        # The zaire's code is Zaire's, not that of the country's present name.
        older = replace(older, issued=older.issued or links[-1][0].issued)
        links.append((older, links[-1][1] * SUCCESSORS[older.currency][1]))
    return links


def _successor(tender: Tender) -> str | None:
    return SUCCESSORS[tender.currency][0] if tender.currency in SUCCESSORS else None
