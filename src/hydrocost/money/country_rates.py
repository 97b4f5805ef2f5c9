"""Turns one country's series of "local currency units per US$" into rates of named currencies.

The World Bank restates a redenominated currency's past in today's unit, but leaves the years before a country
took the euro or the dollar in the old one.
"""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from hydrocost.money.currency_history import chain

_ADOPTED = ("EUR", "USD")


class Rate(NamedTuple):
    year: int
    # None when the value is not used.
    currency: str | None = None
    units_per_usd: float | None = None
    issued: bool = False
    # How the value was restated, or why it is not used.
    remark: str | None = None


def named_rates(country: str, series: Mapping[int, float]) -> Iterator[Rate]:
    """At least one Rate for each year. A year in which two currencies circulated gives both."""
    links = chain(country, max(series))
    # For each year, the published value's units for each unit of the newest currency.
    scales = dict.fromkeys(series, 1.0)
    for (newer, newer_units), (_, older_units) in pairwise(links):
        before = [year for year in series if year < newer.first_year]
        if before and _changes_unit(series, max(before), older_units / newer_units, newer.currency):
            scales |= {year: scales[year] * older_units / newer_units for year in before}

    for year in series:
        current = [link for link in links if link[0].first_year <= year <= link[0].last_year]
        if not current:
            yield Rate(year, remark="restated in a later currency, by a factor that is not known")
        else:
            for tender, units in current:
                factor = units / scales[year]
                remark = None if math.isclose(factor, 1) else f"× {factor:.10g} for {tender.currency}"
                yield Rate(year, tender.currency, series[year] * factor, tender.issued, remark)


def _changes_unit(series: Mapping[int, float], last_old_year: int, factor: float, successor: str) -> bool:
    """Editions may differ, so the series is asked first: does it step by the legal factor here?"""
    if last_old_year + 1 not in series:
        return successor in _ADOPTED
    step = series[last_old_year] / series[last_old_year + 1]
    return abs(math.log(step / factor)) < abs(math.log(step))
