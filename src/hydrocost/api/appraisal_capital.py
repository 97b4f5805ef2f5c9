"""Fills in a scenario's capital from a cost model."""

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from hydrocost.economics.component_model import Breakdown, break_down
from hydrocost.economics.scenario import Scenario
from hydrocost.money.conversion import Conversion, convert
from hydrocost.workspace import Workspace

if TYPE_CHECKING:
    from hydrocost.models.estimating import Estimate


def breakdown_money(
    parts: Breakdown, currency: str | None, year: int | None, workspace: Workspace
) -> Conversion:
    """One unit of the model's money in the money wanted. With neither given, it stays as it is."""
    if currency is None and year is None:
        return Conversion(1.0, parts.currency, parts.price_year, ())
    from hydrocost.warehouse.connection import money_tables  # DuckDB is slow to import.

    return convert(
        money_tables(workspace), 1.0, parts.currency, parts.price_year, currency or parts.currency, year
    )


class Filled(NamedTuple):
    scenario: Scenario
    capital_source: str | None
    warnings: list[str]
    estimate: "Estimate | None" = None


def with_capital(scenario: Scenario, workspace: Workspace) -> Filled:
    if scenario.country is not None:
        return _from_estimate(scenario, scenario.country, workspace)
    if scenario.scheme is not None:
        return _from_components(scenario, scenario.scheme, workspace)
    return Filled(scenario, None, [])


def _from_estimate(scenario: Scenario, country: str, workspace: Workspace) -> Filled:
    from hydrocost.models.estimating import Estimator
    from hydrocost.warehouse.connection import open_warehouse

    with open_warehouse(workspace) as connection:
        estimator = Estimator(connection)
        found = estimator.estimate(
            scenario.capacity_kw,
            country=country,
            scope="whole_project",
            head=scenario.head,
            flow=scenario.design_flow,
            turbine=scenario.turbine,
            currency=scenario.currency or "USD",
            year=scenario.price_year,
        )
        if scenario.finance:
            found = estimator.with_comparisons(found)
    filled = replace(
        scenario,
        capital=found.cost,
        capital_low=found.low,
        capital_high=found.high,
        currency=found.currency,
        price_year=found.year,
        country=None,
        turbine=None,
    )
    return Filled(filled, f"the model {found.model_id}, with its 80% range", found.warnings, found)


def _from_components(scenario: Scenario, scheme: str, workspace: Workspace) -> Filled:
    capacity, head = scenario.capacity_kw, scenario.head
    assert capacity is not None  # A scenario refuses a scheme without these two.
    assert head is not None
    parts = break_down(scheme, capacity, head)
    money = breakdown_money(parts, scenario.currency, scenario.price_year, workspace)
    filled = replace(
        scenario,
        capital=float(parts.total_per_kw) * capacity * money.amount,
        replacement=[*parts.replacements(money.amount), *scenario.replacement],
        currency=money.currency,
        price_year=money.year,
        scheme=None,
    )
    return Filled(filled, f"the {parts.scheme} correlations of Patro et al. (2022)", list(parts.warnings))
