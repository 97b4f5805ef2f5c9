"""Fills in a scenario's capital from a cost model."""

from dataclasses import replace

from hydrocost.economics.component_model import Breakdown, break_down
from hydrocost.economics.scenario import Scenario
from hydrocost.errors import InputError
from hydrocost.money.conversion import Conversion, convert
from hydrocost.workspace import Workspace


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


def with_capital(scenario: Scenario, workspace: Workspace) -> tuple[Scenario, str | None, list[str]]:
    """The scenario, what its capital was taken from, and that model's warnings."""
    if scenario.scheme is None:
        return scenario, None, []
    if scenario.capital is not None:
        raise InputError("Give --capital or --scheme, not both")
    capacity, head = scenario.capacity_kw, scenario.head
    assert capacity is not None  # A scenario refuses a scheme without these two.
    assert head is not None
    parts = break_down(scenario.scheme, capacity, head)
    money = breakdown_money(parts, scenario.currency, scenario.price_year, workspace)
    filled = replace(
        scenario,
        capital=float(parts.total_per_kw) * capacity * money.amount,
        replacement=[*parts.replacements(money.amount), *scenario.replacement],
        currency=money.currency,
        price_year=money.year,
    )
    return filled, f"the {parts.scheme} correlations of Patro et al. (2022)", list(parts.warnings)
