"""Places a quotation in the range of its estimate. Loads neither pandas, numpy nor scikit-learn."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from statistics import NormalDist
from typing import Any

from hydrocost.display import Displayable, Overview, round_estimate
from hydrocost.errors import InputError
from hydrocost.models.estimating import SCORES, Estimate, Estimator, interpolate
from hydrocost.models.served import SIZE_EDGES_KW, Z_80
from hydrocost.models.sites import Quantity
from hydrocost.reading.arguments import WorkspaceLike, to_number, to_text, to_workspace
from hydrocost.schemas.vocabulary import BASES, FINAL_BASES
from hydrocost.settings import suggestion
from hydrocost.warehouse.connection import list_literal, literal, open_warehouse

MIN_COSTS_FOR_A_COMPONENT = 5
# Sub-systems are compared with plants up to this many times smaller or larger.
_SIZE_REACH = 10
_LEAST_SPREAD = 0.01
# Other names for the sub-systems of `cost_shares`.
_EQUIPMENT = dict.fromkeys(
    ["equipment", "electromechanical", "electromechanical equipment"], "electro mechanical equipment"
)
_SHARE_NAMES = _EQUIPMENT | {"civil": "civil works"}
_MEANINGS = {
    "low": "suspiciously low: below the 80% range. Check what it leaves out",
    "plausible": "plausible: inside the 80% range",
    "high": "high: above the 80% range",
}


@dataclass(frozen=True)
class ComponentCheck:
    component: str
    amount: float
    verdict: str
    # Against a published share there is no percentile or range, and `cost` is that share of the quotation.
    percentile: float | None
    cost: float | None
    low: float | None
    high: float | None
    costs: int
    share_pct: float | None = None
    published_share_pct: float | None = None


@dataclass(frozen=True, repr=False)
class QuoteCheck(Displayable):
    """A quotation's `verdict` (low, plausible or high) and `percentile`, with the `estimate` behind them."""

    amount: float
    verdict: str
    percentile: float
    estimate: Estimate
    components: list[ComponentCheck]
    # What it was compared with: the budget, or for actual the final cost.
    basis: str = "budget"

    def to_dict(self) -> dict[str, Any]:
        """Gives what `hydrocost check-quote --json` prints."""
        record = asdict(self)
        estimate = {key: value for key, value in record.pop("estimate").items() if value is not None}
        return record | estimate

    def describe_verdict(self) -> str:
        money = f"{self.estimate.currency} of {self.estimate.year}"
        return f"{self.amount:,.0f} {money} is {_MEANINGS[self.verdict]}."

    def describe_percentile(self) -> str:
        final = self.basis in FINAL_BASES
        times = self.amount / self.estimate.get_points(final)[2]
        what = "final cost" if final else "estimate"
        return f"Percentile {self.percentile:.0f}; {times:.2f} times the {what}."

    def overview(self) -> Overview:
        estimate = self.estimate.overview()
        components = [
            (
                row.component,
                f"{row.amount:,.0f} is {row.verdict}"
                + (f"; expected {round_estimate(row.cost):,}" if row.cost else ""),
            )
            for row in self.components
        ]
        title = f"{self.describe_verdict()} {self.describe_percentile()}"
        return Overview(title, [("Site", estimate.title), *estimate.lines, *components], estimate.warnings)


def _verdict(amount: float, low: float, high: float) -> str:
    return "low" if amount < low else "high" if amount > high else "plausible"


def percentile(amount: float, estimate: Estimate, final: bool = False) -> float:
    """Gives the percentile of an amount, which is 10 at the estimate's `low` and 90 at its `high`.

    Between the estimate and the ends of its ranges, the distribution is taken to be log-normal.
    """
    knots = [*map(math.log, estimate.get_points(final))]
    return 100 * NormalDist().cdf(interpolate(math.log(amount), knots, SCORES))


def _require_positive(what: str, amount: float) -> float:
    if not (math.isfinite(amount) and amount > 0):
        raise InputError(f"{what} must be above 0, not {amount:g}.")
    return amount


def _normalise_name(name: str) -> str:
    return " ".join(name.casefold().replace("_", " ").replace("-", " ").split())


def _component_lines(estimator: Estimator, estimate: Estimate) -> dict[str, tuple[Any, ...]]:
    """Regresses ln(cost) on ln(capacity) for each sub-system, giving the sums that `_check_component` needs.

    Where the site's turbine has enough costs, only those are used.
    """
    site = estimate.site
    scopes = (
        [site.scope]
        if site.scope in ("whole_project", "civil")
        else ["electromechanical", "equipment_with_penstock"]
    )
    found = estimator.connection.sql(
        f"""WITH parts AS (
            SELECT component, project_id, turbine, ln(capacity_kw / {site.capacity_kw!r}) AS x,
                ln(sum(part.usd_nominal / cpi.index_value)) AS y
            FROM cost_components AS part JOIN costs USING (observation_id)
            JOIN price_indices AS cpi ON cpi.series = 'cpi_u' AND cpi.year = costs.price_year
            WHERE trainable AND costs.country = {literal(site.country or "")} AND part.usd_nominal > 0
                AND scope IN {list_literal(scopes)} AND abs(x) <= ln({_SIZE_REACH})
            GROUP BY observation_id, component, project_id, turbine, capacity_kw
        ),
        -- A survey lists a sub-system under both scopes of one quotation.
        once AS (SELECT DISTINCT component, project_id, turbine, x, round(y, 9) AS y FROM parts)
        SELECT component, count(*) AS n, avg(x), avg(y), regr_sxx(y, x), regr_sxy(y, x), regr_syy(y, x)
        FROM once GROUP BY GROUPING SETS ((component), (component, turbine))
        HAVING n >= {MIN_COSTS_FOR_A_COMPONENT}
            AND (grouping(turbine) = 1 OR turbine = {literal(site.turbine or "")})
        ORDER BY grouping(turbine) DESC, component"""
    ).fetchall()
    return {_normalise_name(row[0]): row for row in found}


def _t_cdf(t: float, freedom: int) -> float:
    """Student's t for whole degrees of freedom (Abramowitz and Stegun, 26.7.3-4); scipy is slow to load."""
    angle, odd = math.atan(t / math.sqrt(freedom)), freedom % 2
    term, total = math.cos(angle) ** odd, 0.0
    for power in range(odd, freedom - 1, 2):
        total += term
        term *= math.cos(angle) ** 2 * (power + 1) / (power + 2)
    inside = 2 / math.pi * (angle + math.sin(angle) * total) if odd else math.sin(angle) * total
    return (1 + inside) / 2


def _t_90(freedom: int) -> float:
    """Finds the 90th percentile of Student's t by bisection."""
    low, high = Z_80, 4.0
    while high - low > 1e-9:
        middle = (low + high) / 2
        low, high = (middle, high) if _t_cdf(middle, freedom) < 0.9 else (low, middle)
    return high


def _check_component(line: tuple[Any, ...], amount: float, money_factor: float) -> ComponentCheck:
    name, count, mean_x, mean_y, sxx, sxy, syy = line
    # Plants of one size give no slope, and the cost is then taken to go with capacity.
    slope, leverage = (sxy / sxx, mean_x**2 / sxx) if sxx > 1e-9 else (1.0, 0.0)
    noise = max(math.sqrt(max(syy - slope * sxy, 0) / (count - 2)), _LEAST_SPREAD)
    spread, freedom = noise * math.sqrt(1 + 1 / count + leverage), min(count - 2, 200)
    cost, reach = money_factor * math.exp(mean_y - slope * mean_x), math.exp(_t_90(freedom) * spread)
    place = 100 * _t_cdf(math.log(amount / cost) / spread, freedom)
    low, high = cost / reach, cost * reach
    return ComponentCheck(name, amount, _verdict(amount, low, high), place, cost, low, high, count)


def _compare_shares(
    estimator: Estimator, estimate: Estimate, amount: float, components: Mapping[str, float]
) -> tuple[list[ComponentCheck], str]:
    """Sets each sub-system beside its published share, and gives the source's warning about its shares."""
    from hydrocost.warehouse.policies import load_policies  # Slow to import, and few quotations get here.

    site = estimate.site
    offered = [
        (source_id, offer)
        for source_id, policy in load_policies(estimator.connection).items()
        if (offer := policy.model.quote_shares) and site.scope in offer.populations
    ]
    if site.capacity_kw > SIZE_EDGES_KW[0] or not offered:
        raise InputError(
            f"Sub-systems cannot be checked: fewer than {MIN_COSTS_FOR_A_COMPONENT} plants of this country "
            "and size are priced by sub-system, and shares are published only for whole projects and "
            "equipment up to 100 kW. Load a survey with `hydrocost add`."
        )
    source_id, chosen = offered[-1]
    published = estimator.connection.execute(
        """SELECT component, share_pct FROM cost_shares
        WHERE source_id = ? AND population = ? AND share_pct NOT NULL""",
        [source_id, chosen.populations[site.scope]],
    )
    shares, checks = {_normalise_name(name): share for name, share in published.fetchall()}, []
    for name, part in components.items():
        own, usual = (
            100 * part / amount,
            shares.get(_SHARE_NAMES.get(_normalise_name(name), _normalise_name(name))),
        )
        verdict = "without a published share"
        if usual:
            side = "at" if abs(own - usual) < 0.5 else "above" if own > usual else "below"
            verdict = f"{side} the published share"
        checks.append(
            ComponentCheck(
                name, part, verdict, None, usual and amount * usual / 100, None, None, 0, own, usual
            )
        )
    return checks, chosen.warning


def place_quote(
    estimator: Estimator,
    amount: float,
    estimate: Estimate,
    components: Mapping[str, float] | None = None,
    basis: str = "budget",
) -> QuoteCheck:
    """Judges a quotation and its sub-systems. The amounts are in the estimate's money."""
    _require_positive("The quotation", amount)
    if basis not in (bases := [name for name in BASES if name != "modelled"]):
        raise InputError(f"The basis must be one of {', '.join(bases)}, not {basis[:60]!r}.")
    components = {
        name: _require_positive(f"The cost of {name}", part) for name, part in (components or {}).items()
    }
    if sum(components.values()) > 1.01 * amount:
        raise InputError("The sub-systems add up to more than the quotation.")
    checks: list[ComponentCheck] = []
    if components and not (lines := _component_lines(estimator, estimate)):
        checks, warning = _compare_shares(estimator, estimate, amount, components)
        estimate = replace(estimate, warnings=[*estimate.warnings, warning])
    elif components:
        # The lines are in US$ over the US CPI.
        money, year = estimator.money, estimate.year
        factor = money.cpi(year).value * money.rate(estimate.currency, year).value
        for name, part in components.items():
            if _normalise_name(name) not in lines:
                raise InputError(
                    f"No sub-system {name[:60]!r} is priced; {suggestion(_normalise_name(name), lines)}"
                )
            checks.append(_check_component(lines[_normalise_name(name)], part, factor))
    _, low, _, high, _ = estimate.get_points(final := basis in FINAL_BASES)
    place = percentile(amount, estimate, final)
    return QuoteCheck(amount, _verdict(amount, low, high), place, estimate, checks, basis)


def check_quote(
    amount: float | str,
    currency: str,
    year: int | str,
    capacity: Quantity = None,
    *,
    components: Mapping[str, float | str] | None = None,
    basis: str = "budget",
    workspace: WorkspaceLike = None,
    **site: Any,
) -> QuoteCheck:
    """Checks a quotation. Amounts may be text, and the site is given as to `Estimator.estimate`."""
    quoted = to_number("amount", amount)
    if year is None:
        raise InputError("Give the quotation's price year.")
    if not isinstance(components, Mapping | None):
        raise InputError("The components must be a dictionary of names and amounts.")
    parts = {
        to_text("component", name): to_number("amount", part) for name, part in (components or {}).items()
    }
    with open_warehouse(to_workspace(workspace)) as connection:
        estimator = Estimator(connection)
        estimate = estimator.estimate(capacity, currency=currency, year=year, **site)
        return place_quote(estimator, quoted, estimate, parts, to_text("basis", basis).strip().lower())
