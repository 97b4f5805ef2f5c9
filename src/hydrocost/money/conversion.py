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
    # Whose prices moved the amount between years.
    index_country: str = "USA"

    @property
    def provisional(self) -> bool:
        return any(step.provisional for step in self.steps)


class _Trail:
    def __init__(self, tables: MoneyTables, amount: float, currency: str, year: int) -> None:
        self.tables, self.amount, self.currency, self.year = tables, amount, currency, year
        self.steps: list[Step] = []

    def _step(self, text: str, factor: float, source_id: str, provisional: bool) -> None:
        self.amount *= factor
        self.steps.append(Step(text, factor, self.amount, self.currency, self.year, source_id, provisional))

    def exchange(self, to: str) -> None:
        if self.currency == to:
            return
        if self.currency != "USD":
            rate = self.tables.rate(self.currency, self.year)
            text = f"÷ {rate.value:,.10g} {self.currency} per US$ in {self.year}"
            self.currency = "USD"
            self._step(text, 1 / rate.value, rate.source_id, rate.provisional)
        if to != "USD":
            rate = self.tables.rate(to, self.year)
            self.currency = to
            text = f"× {rate.value:,.10g} {to} per US$ in {self.year}"
            self._step(text, rate.value, rate.source_id, rate.provisional)

    def inflate(self, country: str, to_year: int) -> None:
        """In the country's own currency, which may change on the way."""
        start = self.tables.index(country, self.year)
        self.exchange(start.currency)
        end = self.tables.index(country, to_year)
        self.tables.require_unbroken_prices(country, self.year, to_year)
        text = f"× {end.name} {end.value:g} in {to_year} / {start.value:g} in {self.year}"
        sources = ", ".join(dict.fromkeys([start.source_id, end.source_id]))
        self.year = to_year
        self._step(text, end.value / start.value, sources, start.provisional or end.provisional)
        if end.currency != start.currency:
            units = start.units_per_current / end.units_per_current
            self.currency = end.currency
            self._step(f"÷ {units:,.10g} {start.currency} per {end.currency}", 1 / units, "by law", False)


def convert(
    tables: MoneyTables,
    amount: float,
    currency: str,
    year: int,
    to: str = "USD",
    to_year: int | None = None,
    *,
    country: str | None = None,
    method: str | None = None,
) -> Conversion:
    """Into one country's currency at the rate of `year`, along its prices to `to_year`, then into `to`.

    Under usd_cpi that country is the USA. Under local_index it is `country`, else that of whichever currency
    is not the dollar; where neither tells, usd_cpi is used, and the result says so.
    """
    to_year = tables.base_year if to_year is None else to_year
    local = None
    if (method or tables.method) == "local_index":
        tables.require_local_indices()
        local = country or tables.homes.get(to if currency == "USD" else currency)
    if currency == to:
        tables.require_unbroken_rates(currency, year, to_year)
    trail = _Trail(tables, amount, currency, year)
    if year != to_year:
        # So that a missing rate is named before a missing index, as in SQL.
        tables.rate(currency, year)
        if local is None:
            trail.exchange("USD")
        trail.inflate(local or "USA", to_year)
    trail.exchange(to)
    if not math.isfinite(trail.amount):
        raise InputError("The amount must be a finite number, and small enough to convert")
    return Conversion(
        trail.amount, to, to_year, tuple(trail.steps), "local_index" if local else "usd_cpi", local or "USA"
    )
