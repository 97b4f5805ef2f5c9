"""A served model as plain data, and the arithmetic that turns it into a cost with a range.

sql/views/estimate.sql does the same arithmetic on the same rows. Needs only the standard library.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal

from hydrocost.errors import InputError
from hydrocost.models.sites import Site

Variable = Literal["ln_capacity", "ln_head", "ln_flow", "year"]
Link = Literal["log", "identity"]

# Beyond the evidence the exponent of capacity is taken to be uncertain by this much, as a standard deviation.
EXPONENT_DOUBT = 0.15
Z_80, Z_95 = 1.2815515655446004, 1.959963984540054


class NoEvidenceError(InputError):
    """No model has evidence for the site."""


def _within(value: float | None, above: float | None, up_to: float | None) -> bool:
    if value is None:
        return above is None and up_to is None
    return (above is None or value > above) and (up_to is None or value <= up_to)


@dataclass(frozen=True, kw_only=True)
class Box:
    """The sites that a row applies to. None sets no condition."""

    country: str | None = None
    turbine: str | None = None
    above_kw: float | None = None
    up_to_kw: float | None = None
    above_head_m: float | None = None
    up_to_head_m: float | None = None
    after_year: int | None = None
    up_to_year: int | None = None

    def holds(self, site: Site, year: int) -> bool:
        return (
            self.country in (None, site.country)
            and self.turbine in (None, site.turbine)
            and _within(site.capacity_kw, self.above_kw, self.up_to_kw)
            and _within(year, self.after_year, self.up_to_year)
            and _within(site.head_m, self.above_head_m, self.up_to_head_m)
        )


@dataclass(frozen=True, kw_only=True)
class Term(Box):
    """coefficient · P^a · H^b · Q^c, times (`regressor` held between its limits, less `centre`) if named."""

    coefficient: float = 1.0
    capacity_power: float = 0.0
    head_power: float = 0.0
    flow_power: float = 0.0
    regressor: Variable | None = None
    held_from: float | None = None
    held_to: float | None = None
    centre: float = 0.0

    def value(self, site: Site, year: int) -> float:
        head, flow = site.head_m or 1.0, site.flow_m3s or 1.0
        product: float = (
            self.coefficient
            * site.capacity_kw**self.capacity_power
            * head**self.head_power
            * flow**self.flow_power
        )
        if self.regressor is None:
            return product
        logged = {"ln_capacity": site.capacity_kw, "ln_head": head, "ln_flow": flow}
        level = year if self.regressor == "year" else math.log(logged[self.regressor])
        if self.held_from is not None:
            level = max(level, self.held_from)
        if self.held_to is not None:
            level = min(level, self.held_to)
        return product * (level - self.centre)


@dataclass(frozen=True, kw_only=True)
class Range(Box):
    """The ends of the ranges as multiples of the estimate. A country's own row wins over the general one."""

    low_80_factor: float
    high_80_factor: float
    low_95_factor: float
    high_95_factor: float
    country_costs: int | None = None
    similar_costs: int | None = None
    country_mdape_pct: float | None = None
    warning: str | None = None


@dataclass(frozen=True, kw_only=True)
class Caution(Box):
    warning: str


@dataclass(frozen=True, kw_only=True)
class Part(Box):
    """One fitted formula of a model, or a refusal. The first part that fits a site answers for it."""

    part_id: str
    model_id: str
    scope: str
    on_request: bool = False
    needs_head: bool = False
    needs_flow: bool = False
    refusal: str | None = None
    method: str | None = None
    link: Link = "log"
    # The terms give US$ of this year per kW.
    base_year: int
    trained_on: str | None = None
    n: int | None = None
    min_capacity_kw: float | None = None
    max_capacity_kw: float | None = None
    protocol: str | None = None
    mape_pct: float | None = None
    mdape_pct: float | None = None
    coverage_80_pct: float | None = None
    terms: tuple[Term, ...] = field(default=(), repr=False)
    ranges: tuple[Range, ...] = field(default=(), repr=False)
    cautions: tuple[Caution, ...] = field(default=(), repr=False)

    def cost_per_kw(self, site: Site, year: int) -> float:
        total = math.fsum(term.value(site, year) for term in self.terms if term.holds(site, year))
        return math.exp(total) if self.link == "log" else total

    def distance_beyond_evidence(self, capacity_kw: float) -> float:
        below = (self.min_capacity_kw or capacity_kw) / capacity_kw
        return math.log(max(1.0, below, capacity_kw / (self.max_capacity_kw or capacity_kw)))


CHILDREN = {"terms": Term, "ranges": Range, "cautions": Caution}


def columns_of(kind: Any) -> list[str]:
    return [column.name for column in fields(kind) if column.name not in CHILDREN]


def as_record(row: Box) -> dict[str, Any]:
    """For JSON, without what stands at its default."""
    values = ((column, getattr(row, column.name)) for column in fields(row))
    return {
        column.name: [*map(as_record, value)] if column.name in CHILDREN else value
        for column, value in values
        if value != column.default
    }


def part_from(record: Mapping[str, Any]) -> Part:
    children = {name: tuple(kind(**row) for row in record.get(name, ())) for name, kind in CHILDREN.items()}
    return Part(**{**record, **children})


@dataclass(frozen=True)
class Answer:
    part: Part
    cell: Range
    usd_per_kw: float
    # The ends of the 95% and 80% ranges, lowest first, as multiples of the estimate.
    factors: tuple[float, ...]
    warnings: list[str]


def answer(parts: Iterable[Part], site: Site, year: int, model: str | None = None) -> Answer:
    """The first part's answer that has one. `parts` are in order of priority."""
    for part in parts:
        wanted = part.model_id == model if model else not part.on_request
        lacking = (part.needs_head and site.head_m is None) or (part.needs_flow and site.flow_m3s is None)
        if not wanted or lacking or part.scope != site.scope or not part.holds(site, year):
            continue
        if part.refusal:
            raise NoEvidenceError(part.refusal)
        if (usd_per_kw := part.cost_per_kw(site, year)) <= 0:
            continue
        cell = min((row for row in part.ranges if row.holds(site, year)), key=lambda row: row.country is None)
        spread = math.log(cell.high_80_factor / cell.low_80_factor) / (2 * Z_80)
        stretch = math.hypot(1, EXPONENT_DOUBT * part.distance_beyond_evidence(site.capacity_kw) / spread)
        ends = (cell.low_95_factor, cell.low_80_factor, cell.high_80_factor, cell.high_95_factor)
        warnings = [caution.warning for caution in part.cautions if caution.holds(site, year)]
        warnings = [cell.warning, *warnings] if cell.warning else warnings
        return Answer(part, cell, usd_per_kw, tuple(end**stretch for end in ends), warnings)
    if model:
        raise NoEvidenceError(f"{model} gives no {site.scope} cost for this site. Leave the model out.")
    raise NoEvidenceError(
        f"There is no evidence for the {site.scope} cost of this site. Load such costs with `hydrocost add`."
    )
