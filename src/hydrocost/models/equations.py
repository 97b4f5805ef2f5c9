"""Published equations, evaluated from their rows in `equations`. Needs neither pandas nor scikit-learn."""

import math
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

from hydrocost.models import served
from hydrocost.money.conversion import convert
from hydrocost.money.tables import MissingFigureError, MoneyTables
from hydrocost.reading.formulas import Term, read_formula
from hydrocost.warehouse.connection import Connection

# Each unit in kW, m or m3/s.
_SIZE_OF = {"kW": 1.0, "MW": 1000.0, "m": 1.0, "ft": 0.3048, "m3/s": 1.0, "l/s": 0.001}

# One number, or a column of them.
Numbers = Any


@dataclass(frozen=True)
class Equation:
    equation_id: str
    author: str
    formula: str
    multiplier: float
    gives: str
    capacity_unit: str
    head_unit: str
    flow_unit: str
    currency: str | None
    price_year: int | None
    scope: str
    component: str | None
    plant_type: str | None
    turbine: str | None
    min_capacity_kw: float | None
    max_capacity_kw: float | None
    min_head_m: float | None
    max_head_m: float | None
    status: str
    fitted_on: str | None
    error_low_pct: float | None = None
    error_high_pct: float | None = None
    country: str | None = None
    source_id: str | None = None

    @cached_property
    def terms(self) -> list[Term]:
        return read_formula(self.formula)

    @property
    def is_servable(self) -> bool:
        """Whether it may answer for a site: it gives its whole scope, and its form is confirmed."""
        return self.component is None and self.status != "unconfirmed"

    @property
    def needs(self) -> tuple[str, ...]:
        """The columns of `costs` that it is a function of."""
        used = {
            "capacity_kw": True,
            "head_m": any(term.head for term in self.terms),
            "flow_m3s": any(term.flow for term in self.terms),
        }
        return tuple(name for name, is_used in used.items() if is_used)

    def cost_per_kw(self, capacity_kw: Numbers, head_m: Numbers = None, flow_m3s: Numbers = None) -> Numbers:
        """In the equation's own currency and price year."""
        total = 0.0
        for term in self.terms:
            product = term.coefficient * (capacity_kw / _SIZE_OF[self.capacity_unit]) ** term.capacity
            if term.head:
                product = product * (head_m / _SIZE_OF[self.head_unit]) ** term.head
            if term.flow:
                product = product * (flow_m3s / _SIZE_OF[self.flow_unit]) ** term.flow
            total = total + product
        return self.multiplier * total / (capacity_kw if self.gives == "total" else 1)

    def served_terms(self, money_factor: float) -> tuple[served.Term, ...]:
        """The cost per kW, with P in kW, H in m and Q in m3/s."""
        units = [_SIZE_OF[unit] for unit in (self.capacity_unit, self.head_unit, self.flow_unit)]
        return tuple(
            served.Term(
                coefficient=money_factor
                * self.multiplier
                * term.coefficient
                / math.prod(size**power for size, power in zip(units, term[1:], strict=True)),
                capacity_power=term.capacity - (self.gives == "total"),
                head_power=term.head,
                flow_power=term.flow,
                turbine=self.turbine,
            )
            for term in self.terms
        )

    def money_factor(self, money: MoneyTables, to: str = "USD", to_year: int | None = None) -> float:
        """What its costs are multiplied by to be in another money, by default US$ of the base year."""
        if self.currency is None or self.price_year is None:
            missing = "currency" if self.currency is None else "price year"
            raise MissingFigureError(f"The equation's {missing} is not known.")
        return convert(money, 1.0, self.currency, self.price_year, to, to_year, country=self.country).amount


def load_equations(connection: Connection) -> dict[str, Equation]:
    columns = ", ".join(field.name for field in fields(Equation))
    rows = connection.sql(f"SELECT {columns} FROM equations ORDER BY equation_id").fetchall()
    return {row[0]: Equation(*row) for row in rows}
