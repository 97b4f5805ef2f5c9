"""The labels and formats of an appraisal's figures."""

from collections.abc import Callable, Mapping
from typing import Any


def format_amount(value: float) -> str:
    return (
        f"{value:,.0f}" if abs(value) >= 10_000 else f"{value:,.1f}" if abs(value) >= 100 else f"{value:.3g}"
    )


_percent, _two_places = "{:.1%}".format, "{:.2f}".format
# Key -> its label and format.
FIGURES: dict[str, tuple[str, Callable[[float], str]]] = {
    "capital": ("Capital", format_amount),
    "annual_energy_kwh": ("Energy delivered, kWh a year", format_amount),
    "annual_energy": ("kWh a year", format_amount),
    "load_factor": ("Load factor", _percent),
    "discount_rate": ("Discount rate", _percent),
    "credit_price": ("Credit price", format_amount),
    "tariff": ("Tariff", format_amount),
    "life_cycle_cost": ("Life-cycle cost", format_amount),
    "annualised_cost": ("Annualised cost", format_amount),
    "lcoe": ("LCOE, per kWh", format_amount),
    "cost_per_kwh": ("Cost per kWh, rising with inflation", format_amount),
    "npv": ("NPV", format_amount),
    "benefit_cost_ratio": ("Benefit/cost", _two_places),
    "irr": ("IRR", _percent),
    "payback_years": ("Payback, years", _two_places),
    "discounted_payback_years": ("Discounted payback, years", _two_places),
    "affordable_capital": ("Capital the tariff can carry", format_amount),
    "saving": ("Saved by hydro", format_amount),
    "break_even_years": ("Break-even, years", _two_places),
    "discounted_break_even_years": ("Discounted break-even, years", _two_places),
    "break_even_discount_rate": ("Break-even discount rate", _percent),
    "break_even_capital": ("Break-even hydro capital", format_amount),
    "break_even_annual_energy_kwh": ("Break-even kWh a year", format_amount),
    "break_even_load_factor": ("Break-even load factor", _percent),
}
_RETURNS = [
    "npv",
    "benefit_cost_ratio",
    "irr",
    "payback_years",
    "discounted_payback_years",
    "affordable_capital",
]

Figures = Mapping[str, Any]


def describe_basis(is_estimate: bool) -> str:
    budget = ", on a budget at financial close, without overruns" * is_estimate
    return f"constant prices, with a tariff that keeps up with inflation, before debt and tax{budget}"


def format_figure(figures: Figures, key: str) -> str:
    return "" if key not in figures else "none" if figures[key] is None else FIGURES[key][1](figures[key])


def list_main_figures(summary: Figures) -> list[str]:
    keys = ["capital", "annual_energy_kwh", "load_factor", "life_cycle_cost", "annualised_cost", "lcoe"]
    keys = [key for key in keys if summary[key] is not None]
    keys += ["cost_per_kwh"] * (summary["cost_per_kwh"] != summary["lcoe"])
    keys += _RETURNS * (summary["npv"] is not None)
    return keys
