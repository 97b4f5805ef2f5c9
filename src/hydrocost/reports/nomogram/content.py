"""What a nomogram shows, from the warehouse's models. The page and the picture files both draw this."""

import math
from dataclasses import dataclass, replace

from hydrocost.errors import InputError
from hydrocost.models.equations import Equation, load_equations
from hydrocost.money.conversion import convert
from hydrocost.money.tables import MoneyTables
from hydrocost.reports.nomogram.geometry import Law, Point, Region, Segment, Side, even_levels, spread_levels
from hydrocost.schemas.vocabulary import NOMOGRAM_TURBINES
from hydrocost.sources.surveys.sites import MICRO_KW, RANGES
from hydrocost.warehouse.connection import Connection, literal, records
from hydrocost.warehouse.policies import load_policies

# Pudasaini (2022), section 4.4. The turbine for high heads comes first.
SMALL = {"pelton": Region(50, 800, 1_000, 25_000), "francis": Region(30, 300, 1_000, 25_000)}
LOWEST_USD, HIGHEST_USD, STEP_USD = 180, 400, 10
MICRO = {name.lower(): Region(*heads, *MICRO_KW) for name, (heads, _) in RANGES.items()}
BLUE, RED = "#0a5fb4", "#c9301c"
MAX_PLANTS = 300
_ROUND = [digit * 10.0**decade for decade in range(-4, 9) for digit in (1, 1.5, 2, 3, 4, 5, 6, 8)]
# A power law in US$ of the base year, with its span, its number of costs and its error on unseen ones.
Fit = tuple[Law, Region, int, float]


@dataclass(frozen=True)
class Line:
    cost_per_kw: float
    whole: Segment
    # The stretch among the plants behind the law; elsewhere it extrapolates.
    supported: Segment | None
    label_at: Point
    label_side: Side

    @property
    def label(self) -> str:
        return f"{self.cost_per_kw:,.12g}"


@dataclass(frozen=True)
class Family:
    """The lines of one turbine."""

    turbine: str
    colour: str
    law: Law
    region: Region
    # The span of the plants behind the law; None where they are not published.
    evidence: Region | None
    plants: list[tuple[float, float, str | None, float]]
    fitted_to: int | None
    unseen_mape_pct: float | None
    lines: tuple[Line, ...] = ()

    @property
    def formula(self) -> str:
        law = self.law
        factor = float(f"{law.factor:.5g}")
        return f"{factor:,.12g} × P^{law.capacity_exponent:.4f} × H^{law.head_exponent:.4f}"

    @property
    def description(self) -> str:
        text = f"{self.turbine.capitalize()}: cost per kW = {self.formula}, with P in kW and H in m."
        if self.fitted_to:
            text += f" Fitted to {self.fitted_to:,} costs; MAPE {self.unseen_mape_pct:.1f}% on unseen ones."
        if self.fitted_to and self.fitted_to > len(self.plants):
            text += f" A sample of {len(self.plants)} is shown."
        return text


@dataclass(frozen=True)
class Reading:
    turbine: str
    cost_per_kw: float
    cost: float
    extrapolated: bool


@dataclass(frozen=True)
class Nomogram:
    title: str
    basis: str
    # Of the plants that are shown.
    source_id: str | None
    currency: str
    year: int
    provisional: bool
    families: tuple[Family, Family]

    @property
    def money(self) -> str:
        return f"{'US$' if self.currency == 'USD' else self.currency} of {self.year}"

    @property
    def region(self) -> Region:
        return self.families[0].region.joined(self.families[1].region)

    @property
    def shaded(self) -> bool:
        return all(family.evidence for family in self.families)

    @property
    def ticks(self) -> tuple[list[float], list[float]]:
        """The ticks of the head axis and of the capacity axis."""
        heads, capacities = (
            [low, *(value for value in _ROUND if low < value < high), high]
            for low, high in (self.region[:2], self.region[2:])
        )
        return heads, capacities

    def readings(self, head_m: float, capacity_kw: float, turbine: str | None = None) -> list[Reading]:
        """What the chart gives for a site, by each turbine whose lines reach it."""
        found = [
            Reading(
                family.turbine,
                cost := family.law.cost_per_kw(head_m, capacity_kw),
                cost * capacity_kw,
                family.evidence is not None and not family.evidence.holds(head_m, capacity_kw),
            )
            for family in self.families
            if turbine in (None, family.turbine) and family.region.holds(head_m, capacity_kw)
        ]
        if not found:
            spans = " and ".join(
                f"{family.turbine} at {family.region.min_head_m:g} to {family.region.max_head_m:g} m"
                for family in self.families
            )
            site = ", ".join(filter(None, [f"{capacity_kw:,g} kW", f"{head_m:,g} m", turbine]))
            raise InputError(
                f"The site ({site}) is off this nomogram, which covers {self.region.min_capacity_kw:,g} to "
                f"{self.region.max_capacity_kw:,g} kW, {spans}. `hydrocost estimate` takes other sites."
            )
        return found


def _load_fit(connection: Connection, source: str, turbine: str) -> Fit | None:
    found = connection.sql(
        f"""SELECT ln_a, capacity_exponent, head_exponent,
            min_head_m, max_head_m, min_capacity_kw, max_capacity_kw, models.n, mape_pct
        FROM models JOIN model_errors USING (model_id, scope)
        WHERE model_kind = 'fitted' AND scope = 'electromechanical' AND head_exponent IS NOT NULL
            AND dataset_id = {literal(f"{source}:{turbine}")} AND protocol <> 'in_sample'
            AND fitted_on = {literal(source)} AND turbine = {literal(turbine)}"""
    ).fetchall()
    if not found:
        return None
    ln_a, b, c, *span, n, mape_pct = found[0]
    return Law(math.exp(ln_a), b, c), Region(*span), n, mape_pct


def _load_fitted_families(
    connection: Connection,
    source: str,
    fits: list[Fit],
    regions: dict[str, Region],
    factor: float,
    *,
    is_survey: bool,
) -> list[Family]:
    families = []
    cost = "usd_real_per_kw" if is_survey else "amount_per_kw"
    for fit, (turbine, region), colour in zip(fits, regions.items(), (BLUE, RED), strict=True):
        law, evidence, n, mape_pct = fit
        plants = connection.sql(
            f"""SELECT head_m, capacity_kw, project_name, {cost} * {factor!r} FROM costs
            WHERE trainable AND scope = 'electromechanical' AND head_m IS NOT NULL
                AND source_id = {literal(source)} AND turbine = {literal(turbine)}
            ORDER BY hash(observation_id), observation_id LIMIT {MAX_PLANTS}"""
        ).fetchall()
        law = replace(law, factor=law.factor * factor)
        # A survey may hold sites beyond the usual ones.
        region = _round_outwards(region.joined(evidence)) if is_survey else region
        families.append(Family(turbine, colour, law, region, evidence, plants, n, mape_pct))
    return families


def _round_outwards(region: Region) -> Region:
    ends = [
        min(v for v in _ROUND if v >= end) if is_upper else max(v for v in _ROUND if v <= end)
        for end, is_upper in zip(region, (False, True, False, True), strict=True)
    ]
    return Region(*ends)


def _load_published_families(
    equations: list[Equation], regions: dict[str, Region], factor: float
) -> list[Family]:
    families = []
    for equation, (turbine, region), colour in zip(equations, regions.items(), (BLUE, RED), strict=True):
        (term,) = equation.served_terms(factor)
        law = Law(term.coefficient, term.capacity_power, term.head_power)
        families.append(Family(turbine, colour, law, region, None, [], None, None))
    return families


def _add_lines(family: Family, levels: list[float], label_at_high_head: bool) -> Family:
    lines = []
    for level in levels:
        if whole := family.law.line(level, family.region):
            supported = family.law.line(level, family.evidence) if family.evidence else whole
            end = whole[label_at_high_head]
            lines.append(Line(level, whole, supported, end, family.region.side_of(end)))
    return replace(family, lines=tuple(lines))


def _find_largest_survey(connection: Connection) -> tuple[str, str | None] | None:
    """Find the id and country of the largest survey with a fit for both turbines."""
    surveys = records(
        connection,
        """SELECT source_id, mode(country ORDER BY country) AS country FROM survey_sites WHERE trainable
        GROUP BY source_id ORDER BY count(*) DESC, source_id""",
    )
    for survey in surveys:
        if all(_load_fit(connection, survey["source_id"], turbine) for turbine in MICRO):
            return survey["source_id"], survey["country"]
    return None


def _load_drawn_equations(connection: Connection, kind: str) -> list[Equation]:
    """Load an equation for each turbine, from the last source whose descriptor names this nomogram."""
    *_, source_id = (
        name for name, policy in load_policies(connection).items() if policy.report.nomogram == kind
    )
    by_turbine = {
        own.turbine: own for own in load_equations(connection).values() if own.source_id == source_id
    }
    return [by_turbine[turbine] for turbine in NOMOGRAM_TURBINES[kind]]


def load_nomogram(
    connection: Connection, *, micro: bool = False, currency: str | None = None, year: int | None = None
) -> Nomogram:
    """In its source's money, unless one is asked for: then US$ and the base year are the defaults."""
    money, regions = MoneyTables.from_warehouse(connection), MICRO if micro else SMALL
    equations = _load_drawn_equations(connection, "micro" if micro else "small")
    printed_year = equations[0].price_year or money.base_year
    survey = _find_largest_survey(connection) if micro else None
    source, country = survey or (equations[0].fitted_on, equations[0].country)
    if year is None:
        year = money.base_year if currency or survey else printed_year
    currency = currency or "USD"

    fits = [fit for turbine in regions if source and (fit := _load_fit(connection, source, turbine))]
    if source and survey:
        moved = convert(money, 1.0, "USD", money.base_year, currency, year, country=country)
        families = _load_fitted_families(connection, source, fits, regions, moved.amount, is_survey=True)
        basis = f"Power laws fitted to the quotations of the survey {source}."
    elif source and len(fits) == len(regions):
        moved = convert(money, 1.0, "USD", printed_year, currency, year, country=country)
        # The refits give the plants and the errors. Their lines are of deflated costs, and not the thesis's.
        printed = _load_published_families(equations, regions, moved.amount)
        refitted = _load_fitted_families(connection, source, fits, regions, moved.amount, is_survey=False)
        families = [replace(own, law=drawn.law) for own, drawn in zip(refitted, printed, strict=True)]
        basis = (
            f"The power laws of {equations[0].author}, fitted to Nepali contracts in dollars as signed: "
            f"prices of {printed_year} are assumed."
        )
    else:
        moved = convert(money, 1.0, "USD", printed_year, currency, year, country=country)
        families = _load_published_families(equations, regions, moved.amount)
        basis = (
            f"The equations of {equations[0].author} for Nepal. The plants behind them are not in the "
            "warehouse, so the chart cannot show where it extrapolates, and its limits are hydrocost's own."
        )

    if micro:
        costs = [family.law.cost_per_kw(*corner) for family in families for corner in family.region.corners]
        levels = spread_levels(min(costs), max(costs))
    else:
        scale = convert(money, 1.0, "USD", printed_year, currency, year, country=country).amount
        levels = even_levels(LOWEST_USD * scale, HIGHEST_USD * scale, STEP_USD * scale)
    high, low = families
    return Nomogram(
        f"Electromechanical cost of {'micro-hydro' if micro else 'small hydro in Nepal'}",
        f"{basis} The penstock is not included.",
        source,
        currency,
        year,
        moved.provisional,
        (_add_lines(high, levels, True), _add_lines(low, levels, False)),
    )
