"""Estimates from the published warehouse. Loads neither pandas, numpy nor scikit-learn."""

import math
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

from hydrocost.display import Displayable, Overview, round_estimate
from hydrocost.errors import InputError
from hydrocost.models.comparisons import describe_nearness, equations_for, nearest_projects
from hydrocost.models.equations import Equation, load_equations
from hydrocost.models.served import CHILDREN, HIERARCHICAL, Z_80, Z_95, Part, answer, part_from
from hydrocost.models.sites import Quantity, Site, describe_site
from hydrocost.money.tables import MoneyTables
from hydrocost.reading.arguments import WorkspaceLike, to_text, to_workspace, to_year
from hydrocost.reading.values import read_currency
from hydrocost.schemas.catalogue.plants import DEFAULT_EFFICIENCY
from hydrocost.settings import suggestion
from hydrocost.warehouse.connection import Connection, list_literal, literal, open_warehouse, records
from hydrocost.workspace import Workspace

SCORES = (-Z_95, -Z_80, 0.0, Z_80, Z_95)
_FINAL = ("final_low_95", "final_low", "final_cost", "final_high", "final_high_95")
_PROTOCOLS = {
    "forward": "each year since 2013 from earlier years alone",
    "country_held_out": "on countries that the model had not seen",
}


def interpolate(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    """Interpolates linearly between the points, and extrapolates along the nearest two."""
    at = min(max(bisect(xs, x), 1), len(xs) - 1)
    return ys[at - 1] + (ys[at] - ys[at - 1]) * (x - xs[at - 1]) / max(xs[at] - xs[at - 1], 1e-12)


@dataclass(frozen=True, repr=False)
class Estimate(Displayable):
    """A plant's budget at financial close, `cost`, with `low` and `high` as its 80% range.

    `final_cost` and its ranges are for a plant completed in that year; None where the model gives none.
    All money is in `currency` at the prices of `year`.
    """

    cost: float
    low: float
    high: float
    low_95: float
    high_95: float
    cost_per_kw: float
    currency: str
    year: int
    # Whether the rate or index of `year` covers only a part of it.
    provisional: bool
    model_id: str
    method: str | None
    version: int
    site: Site
    unseen_error: dict[str, Any]
    evidence: dict[str, Any]
    warnings: list[str]
    nearest_projects: list[dict[str, Any]] | None = None
    equations: list[dict[str, Any]] | None = None
    # Says so when no real project is near in size, or none of those in place.
    nearest_note: str | None = None
    final_cost: float | None = None
    final_low: float | None = None
    final_high: float | None = None
    final_low_95: float | None = None
    final_high_95: float | None = None

    def get_points(self, final: bool = False) -> list[float]:
        """Gives the budget, or the final cost, between the ends of its ranges, lowest first."""
        if final and self.final_cost is None:
            raise InputError(
                f"{self.model_id} ({self.method}, version {self.version}) gives no final cost. That takes "
                "the served model, trained by today's `hydrocost refresh`, and a scope with actual costs."
            )
        return [getattr(self, name if final else name.removeprefix("final_")) for name in _FINAL]

    def quantile(self, p: float, final: bool = False) -> float:
        """Gives the budget that is not exceeded with probability p: log-normal between the ranges' ends."""
        from statistics import NormalDist

        if not 0 < p < 1:
            raise InputError(f"The probability must be above 0 and below 1, not {p:g}.")
        return math.exp(
            interpolate(NormalDist().inv_cdf(p), SCORES, [*map(math.log, self.get_points(final))])
        )

    def final_quantile(self, p: float) -> float:
        """Gives the same for the final cost."""
        return self.quantile(p, final=True)

    def to_dict(self) -> dict[str, Any]:
        """Gives what `hydrocost estimate --json` prints."""
        return asdict(self)

    def overview(self) -> Overview:
        site = self.site
        details = [
            f"{site.capacity_kw:,.6g} kW",
            site.head_m and f"{site.head_m:,.6g} m",
            site.turbine,
            site.country,
        ]
        cost, per_kw, low, high, low_95, high_95 = (
            f"{round_estimate(amount):,}"
            for amount in (self.cost, self.cost_per_kw, self.low, self.high, self.low_95, self.high_95)
        )
        lines = [
            ("Estimate", f"{cost} {self.currency} of {self.year} ({per_kw} per kW)"),
            ("80% range", f"{low} to {high}"),
            ("95% range", f"{low_95} to {high_95}"),
            ("Model", f"{self.model_id} ({self.method}, version {self.version})"),
            ("Error", self._describe_error()),
            ("Evidence", str(self.evidence["description"])),
        ]
        if self.final_cost is not None:
            _, low, cost, high, _ = (f"{round_estimate(amount):,}" for amount in self.get_points(final=True))
            lines.insert(3, ("Final cost", f"{cost} at completion (80% range {low} to {high})"))
        if (count := self.evidence["country_costs"]) is not None:
            years = dict.fromkeys(self.evidence[f"country_{end}_year"] for end in ("first", "last"))
            when = "" if None in years else f", of {' to '.join(map(str, years))}"
            similar = f"; {self.evidence['similar_costs']:,} of this size class" if count else ""
            lines.append((f"From {site.country}", f"{count:,} cost{'s' * (count != 1)}{when}{similar}"))
        warnings = [*self.warnings, *filter(None, [self.nearest_note])]
        if self.provisional:
            warnings.append(f"the money of {self.year} is provisional, as the year was not complete.")
        return Overview(f"{site.scope}: {', '.join(map(str, filter(None, details)))}", lines, warnings)

    def _describe_error(self) -> str:
        error = self.unseen_error
        if not error["protocol"]:
            return "not measured on unseen data"
        how = ": ".join(filter(None, [error["protocol"], _PROTOCOLS.get(error["protocol"])]))
        text = f"median {error['mdape_pct']:.1f}%, mean {error['mape_pct']:.1f}% ({how})"
        if (local := error["country_mdape_pct"]) not in (None, error["mdape_pct"]):
            text += f"; median {local:.1f}% in {self.site.country}"
        return text


def _fetch_rows(connection: Connection, name: str, where: str) -> list[dict[str, Any]]:
    # A warehouse of an earlier hydrocost has fewer columns.
    return records(
        connection, f"SELECT * EXCLUDE (position) FROM model_{name} WHERE {where} ORDER BY position"
    )


def load_parts(
    connection: Connection,
    parts_where: str = "true",
    rows_where: str = "true",
    children: Iterable[str] = CHILDREN,
) -> list[Part]:
    """The parts that meet one SQL condition, with the terms, ranges and cautions that meet another."""
    found: dict[str, dict[str, list[dict[str, Any]]]] = defaultdict(lambda: defaultdict(list))
    parts = _fetch_rows(connection, "parts", parts_where)
    wanted = f"({rows_where}) AND part_id IN {list_literal(row['part_id'] for row in parts)}"
    for name in children:
        for row in _fetch_rows(connection, name, wanted):
            found[row.pop("part_id")][name].append(row)
    return [part_from(row | found[row["part_id"]]) for row in parts]


def require_models(connection: Connection) -> None:
    if not connection.sql("FROM duckdb_tables() WHERE table_name = 'model_versions'").fetchall():
        raise InputError("The warehouse holds no trained models. Run `hydrocost refresh`.")


class Estimator:
    """Reads each country's part of the served models once, and answers for any number of sites."""

    def __init__(self, connection: Connection) -> None:
        require_models(connection)
        self.connection = connection
        # Each name that a model can be asked for by, with its scope.
        query = "SELECT if(on_request, part_id, model_id), scope FROM model_parts ORDER BY position"
        self._scopes: dict[str, str] = dict(connection.sql(query).fetchall())
        self._loaded: dict[tuple[str | None, ...], list[Part]] = {}
        # Loading every currency would take longer than the estimate. The others come when asked for.
        self.money = MoneyTables.for_usd_cpi(connection, "currency IN (SELECT currency FROM equations)")
        self._currencies = {"USD", *(currency for currency, _ in self.money.rates)}
        self._guide = connection.sql(
            "SELECT up_to_kw, up_to_head_m, turbine FROM turbine_guide ORDER BY position"
        ).fetchall()
        self._version = connection.sql("SELECT version FROM model_versions WHERE served").fetchall()[0][0]

    @cached_property
    def parts(self) -> list[Part]:
        return load_parts(self.connection)

    def _load_parts_for(self, site: Site, model: str | None) -> list[Part]:
        if (key := (site.country, site.scope, model)) not in self._loaded:
            self._loaded[key] = load_parts(
                self.connection,
                f"scope = {literal(site.scope)} AND (NOT on_request OR part_id = {literal(model or '')})",
                f"country IS NULL OR country = {literal(site.country or '')}",
            )
        return self._loaded[key]

    @cached_property
    def _equations(self) -> list[Equation]:
        return list(load_equations(self.connection).values())

    def money_factor(self, usd_year: int, currency: str, year: int) -> float:
        """Gives the factor from US$ of one year to a currency in another.

        It follows the US CPI whatever the warehouse's money method, since that is how the models are fitted.
        """
        money = self.money
        if currency not in self._currencies:
            self._currencies.add(currency)
            money.rates.update(
                MoneyTables.for_usd_cpi(self.connection, f"currency = {literal(currency)}").rates
            )
        return money.cpi(year).value / money.cpi(usd_year).value * money.rate(currency, year).value

    def estimate(
        self,
        capacity: Quantity = None,
        *,
        country: str | None = None,
        scope: str | None = None,
        head: Quantity = None,
        flow: Quantity = None,
        turbine: str | None = None,
        currency: str = "USD",
        year: int | str | None = None,
        model: str | None = None,
        efficiency: float = DEFAULT_EFFICIENCY,
    ) -> Estimate:
        """Estimates the cost of one site, by default that of the whole project.

        Numbers are in kW, m and m3/s, and text carries its unit.
        """
        scopes = self._scopes
        if model is not None and to_text("model", model) not in scopes:
            raise InputError(f"There is no model {model[:60]!r}; {suggestion(model, scopes)}")
        if scope is None:
            scope = scopes[model] if model else "whole_project"
        site, warnings = describe_site(capacity, country, scope, head, flow, turbine, efficiency, self._guide)
        currency = read_currency(to_text("currency", currency), site.country)
        year = self.money.base_year if year is None else to_year(year, site.country)
        found = answer(self._load_parts_for(site, model), site, year, model, guessed=turbine is None)
        part, cell = found.part, found.cell
        money_factor = self.money_factor(part.base_year, currency, year)
        cost_per_kw = found.budget.usd_per_kw * money_factor
        cost = cost_per_kw * site.capacity_kw
        low_95, low, high, high_95 = (cost * factor for factor in found.budget.factors)
        final: dict[str, Any] = {}
        if found.final:
            total, ends = found.final.usd_per_kw * money_factor * site.capacity_kw, found.final.factors
            final = {name: total * end for name, end in zip(_FINAL, (*ends[:2], 1, *ends[2:]), strict=True)}
        errors, measured = (
            ("protocol", "mape_pct", "mdape_pct", "coverage_80_pct"),
            cell if part.method == HIERARCHICAL else part,
        )
        return Estimate(
            cost=cost,
            low=low,
            high=high,
            low_95=low_95,
            high_95=high_95,
            cost_per_kw=cost_per_kw,
            currency=currency,
            year=year,
            provisional=self.money.cpi(year).provisional or self.money.rate(currency, year).provisional,
            model_id=part.model_id,
            method=part.method,
            version=self._version,
            site=site,
            unseen_error={name: getattr(measured, name) for name in errors}
            | {"country_mdape_pct": cell.country_mdape_pct},
            evidence={
                "description": part.trained_on,
                "costs": part.n,
                "country_costs": cell.country_costs,
                "similar_costs": cell.similar_costs,
                "country_first_year": cell.country_first_year,
                "country_last_year": cell.country_last_year,
            },
            warnings=warnings + found.warnings,
            **final,
        )

    def with_comparisons(self, result: Estimate) -> Estimate:
        """Adds the nearest real projects and what the published equations say, in the estimate's money."""
        site, currency, year = result.site, result.currency, result.year
        factor = self.money_factor(self.money.base_year, currency, year)
        # A remote source's model is asked for as scope:source. Its plants stand beside no other answer.
        remote = [name.partition(":")[2] for name in self._scopes if name.startswith(f"{site.scope}:")]
        asked = [name for name in remote if f"from {name} (" in result.evidence["description"]]
        nearest = nearest_projects(self.connection, site, factor, {*remote} - {*asked})
        return replace(
            result,
            nearest_projects=nearest,
            nearest_note=describe_nearness(nearest, site),
            equations=equations_for(self._equations, self.money, site, currency, year),
        )


def located(workspace: WorkspaceLike) -> Workspace:
    """The released name of `to_workspace`."""
    return to_workspace(workspace)


def estimate(capacity: Quantity = None, *, workspace: WorkspaceLike = None, **site: Any) -> Estimate:
    """One estimate with its comparisons. It takes the arguments of `Estimator.estimate`."""
    with open_warehouse(to_workspace(workspace)) as connection:
        estimator = Estimator(connection)
        return estimator.with_comparisons(estimator.estimate(capacity, **site))
