"""Moves an amount between currencies and price years, keeping each factor. sql/core does the same in SQL."""

import math
from dataclasses import dataclass

from hydrocost.errors import InputError
from hydrocost.money.tables import MoneyTables


@dataclass(frozen=True)
class Step:
    description: str
    factor: float
    # The amount after this step, with its money.
    amount: float
    currency: str
    year: int
    source_id: str
    provisional: bool


@dataclass(frozen=True)
class Conversion:
    amount: float
    currency: str
    year: int
    steps: tuple[Step, ...]
    method: str = "usd_cpi"

    @property
    def provisional(self) -> bool:
        return any(step.provisional for step in self.steps)


def convert(
    tables: MoneyTables, amount: float, currency: str, year: int, to: str = "USD", to_year: int | None = None
) -> Conversion:
    """To US$ at the rate of `year`, along the US CPI-U to `to_year`, then to `to` at that year's rate."""
    to_year = tables.base_year if to_year is None else to_year
    steps: list[Step] = []
    if (currency, year) != (to, to_year):
        if currency != "USD":
            rate = tables.rate(currency, year)
            amount /= rate.value
            text = f"÷ {rate.value:,.10g} {currency} per US$ in {year}"
            steps.append(Step(text, 1 / rate.value, amount, "USD", year, rate.source_id, rate.provisional))
        if year != to_year:
            start, end = tables.cpi(year), tables.cpi(to_year)
            factor = end.value / start.value
            amount *= factor
            text = f"× US CPI-U {end.value:g} in {to_year} / {start.value:g} in {year}"
            sources = ", ".join(dict.fromkeys([start.source_id, end.source_id]))
            steps.append(
                Step(text, factor, amount, "USD", to_year, sources, start.provisional or end.provisional)
            )
        if to != "USD":
            rate = tables.rate(to, to_year)
            amount *= rate.value
            text = f"× {rate.value:,.10g} {to} per US$ in {to_year}"
            steps.append(Step(text, rate.value, amount, to, to_year, rate.source_id, rate.provisional))
    if not math.isfinite(amount):
        raise InputError("The amount must be a finite number, and small enough to convert")
    return Conversion(amount, to, to_year, tuple(steps))
