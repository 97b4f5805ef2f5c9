"""Places a quotation in the range of its estimate. Loads neither pandas, numpy nor scikit-learn."""

import math
from bisect import bisect
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from statistics import NormalDist
from typing import Any

from hydrocost.errors import InputError
from hydrocost.models.estimating import Estimate, Estimator, located
from hydrocost.models.served import Z_80, Z_95
from hydrocost.models.sites import Quantity
from hydrocost.settings import suggestion
from hydrocost.warehouse.connection import literal, open_warehouse
from hydrocost.workspace import Workspace

MIN_COSTS_FOR_A_COMPONENT = 5
# Sub-systems are compared with plants up to this many times smaller or larger.
_SIZE_REACH = 10
_LEAST_SPREAD = 0.01


@dataclass(frozen=True)
class ComponentCheck:
    component: str
    amount: float
    verdict: str
    percentile: float
    cost: float
    low: float
    high: float
    costs: int


@dataclass(frozen=True)
class QuoteCheck:
    amount: float
    verdict: str
    percentile: float
    estimate: Estimate
    components: list[ComponentCheck]


def _verdict(amount: float, low: float, high: float) -> str:
    return "low" if amount < low else "high" if amount > high else "plausible"


def percentile(amount: float, estimate: Estimate) -> float:
    """Log-normal between the estimate and the ends of its ranges, so it is 10 at `low` and 90 at `high`."""
    knots = [*map(math.log, (estimate.low_95, estimate.low, estimate.cost, estimate.high, estimate.high_95))]
    scores = (-Z_95, -Z_80, 0.0, Z_80, Z_95)
    at = min(max(bisect(knots, math.log(amount)), 1), len(knots) - 1)
    share = (math.log(amount) - knots[at - 1]) / max(knots[at] - knots[at - 1], 1e-12)
    return 100 * NormalDist().cdf(scores[at - 1] + share * (scores[at] - scores[at - 1]))


def _positive(what: str, amount: float) -> float:
    if not (math.isfinite(amount) and amount > 0):
        raise InputError(f"{what} must be above 0, not {amount:g}.")
    return amount


def _plain(name: str) -> str:
    return " ".join(name.casefold().replace("_", " ").replace("-", " ").split())


def _component_lines(estimator: Estimator, estimate: Estimate) -> dict[str, tuple[Any, ...]]:
    """Each sub-system's line of ln(cost) on ln(capacity): the turbine's own, where it has costs enough."""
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
                AND scope IN ({", ".join(map(literal, scopes))}) AND abs(x) <= ln({_SIZE_REACH})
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
    return {_plain(row[0]): row for row in found}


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


def place_quote(
    estimator: Estimator, amount: float, estimate: Estimate, components: Mapping[str, float] | None = None
) -> QuoteCheck:
    """The amounts are in the estimate's money."""
    _positive("The quotation", amount)
    checks = []
    if components:
        if sum(components.values()) > 1.01 * amount:
            raise InputError("The sub-systems add up to more than the quotation.")
        if not (lines := _component_lines(estimator, estimate)):
            raise InputError(
                f"Sub-systems cannot be checked: fewer than {MIN_COSTS_FOR_A_COMPONENT} plants of this "
                "country and size are priced by sub-system. Load a survey with `hydrocost add`."
            )
        # The lines are in US$ over the US CPI.
        money, year = estimator.money, estimate.year
        factor = money.cpi(year).value * money.rate(estimate.currency, year).value
        for name, part in components.items():
            if _plain(name) not in lines:
                raise InputError(f"No sub-system {name[:60]!r} is priced; {suggestion(_plain(name), lines)}")
            checks.append(
                _check_component(lines[_plain(name)], _positive(f"The cost of {name}", part), factor)
            )
    verdict = _verdict(amount, estimate.low, estimate.high)
    return QuoteCheck(amount, verdict, percentile(amount, estimate), estimate, checks)


def check_quote(
    amount: float,
    currency: str,
    year: int | str,
    capacity: Quantity = None,
    *,
    components: Mapping[str, float] | None = None,
    workspace: Workspace | Path | str | None = None,
    **site: Any,
) -> QuoteCheck:
    """The site is given as to `Estimator.estimate`."""
    with open_warehouse(located(workspace)) as connection:
        estimator = Estimator(connection)
        estimate = estimator.estimate(capacity, currency=currency, year=year, **site)
        return place_quote(estimator, amount, estimate, components)
