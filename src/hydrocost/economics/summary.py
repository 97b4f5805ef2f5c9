"""All that `hydrocost appraise` says of a scenario, as plain numbers. None means that there is none."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hydrocost.economics import patro_as_printed
from hydrocost.economics.appraisal import Appraisal
from hydrocost.economics.arrays import floats
from hydrocost.economics.diesel import Diesel, DieselComparison
from hydrocost.economics.returns import why_no_rate
from hydrocost.economics.scenario import Scenario
from hydrocost.economics.sensitivity import usual_variations, varied

_COSTS = ("life_cycle_cost", "annualised_cost", "lcoe", "cost_per_kwh")
_RETURNS = (
    "npv", "benefit_cost_ratio", "irr", "static_rate_of_return", "payback_years", "discounted_payback_years",
    "affordable_capital",
)  # fmt: skip
_AGAINST_DIESEL = (
    "saving", "break_even_years", "discounted_break_even_years", "break_even_discount_rate",
    "break_even_capital", "break_even_annual_energy_kwh",
)  # fmt: skip
# Beyond these a tariff is doubted.
_SALES_OVER_CAPITAL = (0.01, 2.0)
_HIGHEST_USD_PER_KWH = 1.0


def _number(value: ArrayLike) -> float | None:
    number = float(floats(value))
    return number if math.isfinite(number) else None


def _figures(result: Appraisal, sites: int = 1) -> list[dict[str, float | None]]:
    names = _COSTS if result.plant.tariff is None else _COSTS + _RETURNS
    columns = {name: np.broadcast_to(getattr(result, name), sites) for name in names}
    return [
        dict.fromkeys(_COSTS + _RETURNS) | {name: _number(column[site]) for name, column in columns.items()}
        for site in range(sites)
    ]


def _variation(scenario: Scenario, name: str, values: Sequence[float]) -> list[dict[str, float | None]]:
    rows = _figures(Appraisal(varied(scenario, name, values)), len(values))
    return [{name: value} | row for value, row in zip(values, rows, strict=True)]


def _against_diesel(scenario: Scenario, diesel: Diesel) -> dict[str, float | None]:
    result = DieselComparison(scenario.plant(), diesel)
    figures = {name: _number(getattr(result.diesel, name)) for name in ("life_cycle_cost", "lcoe")}
    figures |= {name: _number(getattr(result, name)) for name in _AGAINST_DIESEL}
    energy, load_factor = figures["break_even_annual_energy_kwh"], scenario.implied_load_factor
    figures["break_even_load_factor"] = (
        None if energy is None or load_factor is None else load_factor * energy / scenario.delivered_kwh
    )
    return figures


def list_doubts(scenario: Scenario) -> list[str]:
    """Warnings of inputs that are possible, but more likely a slip."""
    doubts = []
    if scenario.tariff and scenario.capital:
        # Sales over capital has no unit, so it needs no exchange rate.
        earned = scenario.tariff * scenario.delivered_kwh / scenario.capital
        too_dear = scenario.currency == "USD" and scenario.tariff > _HIGHEST_USD_PER_KWH
        if too_dear or not _SALES_OVER_CAPITAL[0] <= earned <= _SALES_OVER_CAPITAL[1]:
            money = scenario.currency or "the capital's currency"
            doubts.append(
                f"A tariff of {scenario.tariff:,.6g} per kWh is implausible: a year's sales would be "
                f"{earned:,.{1 if earned < 1 else 0}%} of the capital. It is read in {money}, and the energy "
                "in kWh. If it is in other money, give --currency."
            )
    if not scenario.annual_om and not scenario.om_share:
        doubts.append("No O&M is counted, which flatters the result. Give --om-share or --annual-om.")
    return doubts


def summarise(scenario: Scenario) -> dict[str, Any]:
    plant = scenario.plant()
    result = Appraisal(plant)
    warnings = list_doubts(scenario)
    summary: dict[str, Any] = {
        "capital": scenario.capital,
        "currency": scenario.currency,
        "price_year": scenario.price_year,
        "annual_energy_kwh": scenario.delivered_kwh,
        "load_factor": scenario.implied_load_factor,
        "present_values": {heading: _number(value) for heading, value in result.present_values.items()},
        **_figures(result)[0],
    }
    if plant.tariff is not None and (reason := why_no_rate(result.net_cash_flow, plant.continuous)):
        warnings.append(f"There is no single IRR: {reason}. Decide by the NPV.")
    if scenario.capital_low is not None and scenario.capital_high is not None:
        low, high = _variation(scenario, "capital", [scenario.capital_low, scenario.capital_high])
        summary |= {"at_low_capital": low, "at_high_capital": high}
    if diesel := scenario.diesel():
        summary["diesel"] = _against_diesel(scenario, diesel)
    if variations := {**(usual_variations(scenario) if scenario.sensitivity else {}), **scenario.vary}:
        summary["sensitivity"] = {
            name: _variation(scenario, name, values) for name, values in variations.items()
        }
    if scenario.patro_as_printed:
        cost, lcoe = patro_as_printed.appraise(plant)
        summary["patro_as_printed"] = {"life_cycle_cost": _number(cost), "lcoe": _number(lcoe)}
        warnings.append(
            "The as-printed figures multiply capital by 7 and leave energy undiscounted, against the paper's "
            "own equations. Use them only to check its tables."
        )
    return summary | {"warnings": warnings}
