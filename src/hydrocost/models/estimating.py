"""Estimates from the published warehouse. Loads neither pandas, numpy nor scikit-learn."""

from collections import defaultdict
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

from hydrocost.display import Displayable, Overview, round_estimate
from hydrocost.errors import InputError
from hydrocost.models.comparisons import equations_for, nearest_projects
from hydrocost.models.equations import Equation, load_equations
from hydrocost.models.served import CHILDREN, Part, answer, columns_of, part_from
from hydrocost.models.sites import DEFAULT_EFFICIENCY, Quantity, Site, describe_site
from hydrocost.money.tables import MoneyTables
from hydrocost.reading.arguments import WorkspaceLike, to_text, to_workspace, to_year
from hydrocost.reading.values import read_currency
from hydrocost.settings import suggestion
from hydrocost.warehouse.connection import Connection, literal, open_warehouse, records
from hydrocost.workspace import Workspace


@dataclass(frozen=True, repr=False)
class Estimate(Displayable):
    """A plant's `cost`, with `low` and `high` as its 80% range, in `currency` at the prices of `year`."""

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
        warnings = list(self.warnings)
        if self.provisional:
            warnings.append(f"the money of {self.year} is provisional, as the year was not complete.")
        return Overview(f"{site.scope}: {', '.join(map(str, filter(None, details)))}", lines, warnings)

    def _describe_error(self) -> str:
        error = self.unseen_error
        if not error["protocol"]:
            return "not measured on unseen data"
        text = f"median {error['mdape_pct']:.1f}%, mean {error['mape_pct']:.1f}% ({error['protocol']})"
        if (local := error["country_mdape_pct"]) not in (None, error["mdape_pct"]):
            text += f"; median {local:.1f}% in {self.site.country}"
        return text


def load_parts(connection: Connection) -> list[Part]:
    children: dict[str, dict[str, list[dict[str, Any]]]] = defaultdict(lambda: defaultdict(list))
    for name, kind in CHILDREN.items():
        query = f"SELECT part_id, {', '.join(columns_of(kind))} FROM model_{name} ORDER BY position"
        for row in records(connection, query):
            children[row.pop("part_id")][name].append(row)
    parts = records(connection, f"SELECT {', '.join(columns_of(Part))} FROM model_parts ORDER BY position")
    return [part_from(row | children[row["part_id"]]) for row in parts]


def require_models(connection: Connection) -> None:
    if not connection.sql("FROM duckdb_tables() WHERE table_name = 'model_versions'").fetchall():
        raise InputError("The warehouse holds no trained models. Run `hydrocost refresh`.")


class Estimator:
    """Reads the served models once, and answers for any number of sites."""

    def __init__(self, connection: Connection) -> None:
        require_models(connection)
        self.connection = connection
        self.parts = load_parts(connection)
        # Loading every currency would take longer than the estimate. The others come when asked for.
        self.money = MoneyTables.for_usd_cpi(connection, "currency IN (SELECT currency FROM equations)")
        self._currencies = {"USD", *(currency for currency, _ in self.money.rates)}
        self._guide = connection.sql(
            "SELECT up_to_kw, up_to_head_m, turbine FROM turbine_guide ORDER BY position"
        ).fetchall()
        self._version = connection.sql("SELECT version FROM model_versions WHERE served").fetchall()[0][0]

    @cached_property
    def _equations(self) -> list[Equation]:
        return list(load_equations(self.connection).values())

    def money_factor(self, usd_year: int, currency: str, year: int) -> float:
        """Along the US CPI whatever the warehouse's money method, since that is how the models are fitted."""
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
        """Numbers are in kW, m and m3/s; text carries its unit. The scope defaults to the whole project."""
        scopes = {part.model_id: part.scope for part in self.parts}
        if model is not None and to_text("model", model) not in scopes:
            raise InputError(f"There is no model {model[:60]!r}; {suggestion(model, scopes)}")
        if scope is None:
            scope = scopes[model] if model else "whole_project"
        site, warnings = describe_site(capacity, country, scope, head, flow, turbine, efficiency, self._guide)
        currency = read_currency(to_text("currency", currency), site.country)
        year = self.money.base_year if year is None else to_year(year, site.country)
        found = answer(self.parts, site, year, model)
        part, cell = found.part, found.cell
        cost_per_kw = found.usd_per_kw * self.money_factor(part.base_year, currency, year)
        cost = cost_per_kw * site.capacity_kw
        low_95, low, high, high_95 = (cost * factor for factor in found.factors)
        errors = ("protocol", "mape_pct", "mdape_pct", "coverage_80_pct")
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
            unseen_error={name: getattr(part, name) for name in errors}
            | {"country_mdape_pct": cell.country_mdape_pct},
            evidence={
                "description": part.trained_on,
                "costs": part.n,
                "country_costs": cell.country_costs,
                "similar_costs": cell.similar_costs,
            },
            warnings=warnings + found.warnings,
        )

    def with_comparisons(self, result: Estimate) -> Estimate:
        """Adds the nearest real projects and what the published equations say, in the estimate's money."""
        site, currency, year = result.site, result.currency, result.year
        factor = self.money_factor(self.money.base_year, currency, year)
        return replace(
            result,
            nearest_projects=nearest_projects(self.connection, site, factor),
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
