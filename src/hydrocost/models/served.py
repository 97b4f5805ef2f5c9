"""A served model as plain data, and the arithmetic that turns it into a cost with a range.

A model is a list of parts, and the first `Part` that covers a site answers for it. A part holds three kinds
of row: its `Term`s add up to the cost, a `Range` gives the ends of the ranges, and each `Caution` is a
warning. Every part and row has `Conditions`, which say what sites it applies to.

sql/views/estimate.sql does the same arithmetic on the same rows. This module needs only the standard library.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, NamedTuple

from hydrocost.errors import InputError
from hydrocost.models.sites import Site

Variable = Literal["ln_capacity", "ln_head", "ln_flow", "year"]
Link = Literal["log", "identity"]

# Beyond the evidence the exponent of capacity is taken to be uncertain by this much, as a standard deviation.
EXPONENT_DOUBT = 0.15
Z_80, Z_95 = 1.2815515655446004, 1.959963984540054
LEAST_VARIANCE = 0.0004
SIZE_CLASSES = ("micro", "mini", "small", "medium", "large")
SIZE_EDGES_KW = (100.0, 1_000.0, 10_000.0, 100_000.0)
# The method of the pooled models. Its terms also give the width of its ranges, and it ignores a turbine that
# was only guessed from the head.
HIERARCHICAL = "hierarchical"
TERM_WEIGHTS = ("coefficient", "variance", "final_coefficient", "final_variance")


class NoEvidenceError(InputError):
    """No model has evidence for the site."""


def _within(value: float | None, above: float | None, up_to: float | None) -> bool:
    if value is None:
        return above is None and up_to is None
    return (above is None or value > above) and (up_to is None or value <= up_to)


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """What a site must be like for a row to apply to it. A field that is None sets no condition."""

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
class Term(Conditions):
    """One addend of a part's formula: coefficient · P^a · H^b · Q^c, in capacity, head and flow.

    If it names a `regressor`, it is also multiplied by that variable, clipped to `held_from` and `held_to`,
    less `centre`. A set of such terms makes a piecewise linear curve.
    """

    coefficient: float = 1.0
    capacity_power: float = 0.0
    head_power: float = 0.0
    flow_power: float = 0.0
    regressor: Variable | None = None
    held_from: float | None = None
    held_to: float | None = None
    centre: float = 0.0
    # The same term, with each of these as its coefficient, adds to three more sums: the variance of ln(cost),
    # what a final cost adds to ln(cost), and what it adds to the variance.
    variance: float = 0.0
    final_coefficient: float = 0.0
    final_variance: float = 0.0

    def factor(self, site: Site, year: int) -> float:
        """What the coefficient is multiplied by."""
        head, flow = site.head_m or 1.0, site.flow_m3s or 1.0
        product: float = site.capacity_kw**self.capacity_power * head**self.head_power * flow**self.flow_power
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
class Range(Conditions):
    """The ends of the ranges as multiples of the estimate. A country's own row wins over the general one."""

    low_80_factor: float
    high_80_factor: float
    low_95_factor: float
    high_95_factor: float
    country_costs: int | None = None
    similar_costs: int | None = None
    country_mdape_pct: float | None = None
    warning: str | None = None
    country_first_year: int | None = None
    country_last_year: int | None = None
    # The error measured for this kind of site, where the part's method is HIERARCHICAL.
    protocol: str | None = None
    mape_pct: float | None = None
    mdape_pct: float | None = None
    coverage_80_pct: float | None = None
    final_warning: str | None = None


@dataclass(frozen=True, kw_only=True)
class Caution(Conditions):
    """A warning that goes with the estimate of every site that meets the conditions."""

    warning: str


@dataclass(frozen=True, kw_only=True)
class Part(Conditions):
    """The formula that a model uses for some sites, such as equipment in Nepal. It is a row of `model_parts`.

    A part with a `refusal` has no formula, and says why its sites get no estimate. One that is `on_request`
    answers only when `--model` names it.
    """

    part_id: str
    model_id: str
    scope: str
    on_request: bool = False
    needs_head: bool = False
    needs_flow: bool = False
    refusal: str | None = None
    method: str | None = None
    link: Link = "log"
    gives_final: bool = False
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

    def add_terms(self, site: Site, year: int) -> list[float]:
        """Adds up the terms that apply to the site, once with each of TERM_WEIGHTS as their coefficient."""
        terms = [(term, term.factor(site, year)) for term in self.terms if term.holds(site, year)]
        return [math.fsum(getattr(term, name) * factor for term, factor in terms) for name in TERM_WEIGHTS]

    def answers_to(self, model: str | None) -> bool:
        return model == self.part_id if self.on_request else model in (None, self.model_id)

    def distance_beyond_evidence(self, capacity_kw: float) -> float:
        below = (self.min_capacity_kw or capacity_kw) / capacity_kw
        return math.log(max(1.0, below, capacity_kw / (self.max_capacity_kw or capacity_kw)))


CHILDREN = {"terms": Term, "ranges": Range, "cautions": Caution}


def columns_of(kind: Any) -> list[str]:
    return [column.name for column in fields(kind) if column.name not in CHILDREN]


def as_record(row: Conditions) -> dict[str, Any]:
    """Turns a row into a dictionary for JSON, leaving out the fields that have their defaults."""
    values = ((column, getattr(row, column.name)) for column in fields(row))
    return {
        column.name: [*map(as_record, value)] if column.name in CHILDREN else value
        for column, value in values
        if value != column.default
    }


def part_from(record: Mapping[str, Any]) -> Part:
    children = {name: tuple(kind(**row) for row in record.get(name, ())) for name, kind in CHILDREN.items()}
    return Part(**{**record, **children})


class Price(NamedTuple):
    usd_per_kw: float
    # The ends of the 95% and 80% ranges, lowest first, as multiples of it.
    factors: tuple[float, ...]


@dataclass(frozen=True)
class Answer:
    part: Part
    # The part's range for the site's country and size.
    cell: Range
    budget: Price
    final: Price | None
    warnings: list[str]


def _price(part: Part, cell: Range, site: Site, total: float, variance: float) -> Price:
    spread = math.log(cell.high_80_factor / cell.low_80_factor) / (2 * Z_80)
    if part.method != HIERARCHICAL:
        stretch = math.hypot(1, EXPONENT_DOUBT * part.distance_beyond_evidence(site.capacity_kw) / spread)
    else:
        stretch = math.sqrt(max(variance, LEAST_VARIANCE)) / spread
    ends = (cell.low_95_factor, cell.low_80_factor, cell.high_80_factor, cell.high_95_factor)
    return Price(math.exp(total) if part.link == "log" else total, tuple(end**stretch for end in ends))


def answer(
    parts: Iterable[Part], site: Site, year: int, model: str | None = None, guessed: bool = False
) -> Answer:
    """Prices a site by the first part that covers it. `guessed` says that its turbine comes from its head."""
    for part in parts:
        lacking = (part.needs_head and site.head_m is None) or (part.needs_flow and site.flow_m3s is None)
        if not part.answers_to(model) or lacking or part.scope != site.scope or not part.holds(site, year):
            continue
        if part.refusal:
            raise NoEvidenceError(part.refusal)
        # A guessed turbine would make a step in the cost where the guess changes.
        priced = replace(site, turbine=None) if guessed and part.method == HIERARCHICAL else site
        total, variance, overrun, final_variance = part.add_terms(priced, year)
        if part.link == "identity" and total <= 0:
            continue
        cell = min((row for row in part.ranges if row.holds(site, year)), key=lambda row: row.country is None)
        final = (
            _price(part, cell, site, total + overrun, variance + final_variance) if part.gives_final else None
        )
        said = [
            cell.warning,
            *(row.warning for row in part.cautions if row.holds(site, year)),
            cell.final_warning,
        ]
        return Answer(part, cell, _price(part, cell, site, total, variance), final, [*filter(None, said)])
    if model:
        raise NoEvidenceError(f"{model} gives no {site.scope} cost for this site. Leave the model out.")
    raise NoEvidenceError(
        f"There is no evidence for the {site.scope} cost of this site. Load such costs with `hydrocost add`."
    )
