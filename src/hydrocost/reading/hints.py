"""What is known about a column besides its cells."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

Kind = Literal[
    "text", "number", "integer", "boolean", "power", "length", "flow", "energy", "money",
    "year", "country", "currency", "turbine", "scope", "basis",
]  # fmt: skip


@dataclass(frozen=True)
class Hints:
    header: str = ""  # may carry a unit, currency or multiplier
    unit: str | None = None  # wins over the header; for money "total", "per kW" or "per MW"
    multiplier: float | None = None  # wins over the header
    decimal: str | None = None  # None: settle from the column, the table, the separator and the country
    separator: str | None = None
    countries: pd.Series | None = None  # alpha-3 by row; settles "Rs", commas and Bikram Sambat
    currencies: pd.Series | None = None  # ISO 4217 by row, from a currency column; settles "Rs" and "$"
    currency: str | None = None  # the source's default; settles the signs that the country leaves open
    currency_wins: bool = False  # the default currency settles a sign before the country does
    table_decimal: str | None = None  # the mark that the table's other columns show
