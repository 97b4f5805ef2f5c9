"""An appraisal's summary, for reading."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from hydrocost.cli.output import show


def _amount(value: float) -> str:
    return (
        f"{value:,.0f}" if abs(value) >= 10_000 else f"{value:,.1f}" if abs(value) >= 100 else f"{value:.3g}"
    )


_percent, _two_places = "{:.1%}".format, "{:.2f}".format
# Key -> its label and format.
_FIGURES: dict[str, tuple[str, Callable[[float], str]]] = {
    "capital": ("Capital", _amount),
    "annual_energy_kwh": ("Energy delivered, kWh a year", _amount),
    "annual_energy": ("kWh a year", _amount),
    "load_factor": ("Load factor", _percent),
    "discount_rate": ("Discount rate", _percent),
    "credit_price": ("Credit price", _amount),
    "tariff": ("Tariff", _amount),
    "life_cycle_cost": ("Life-cycle cost", _amount),
    "annualised_cost": ("Annualised cost", _amount),
    "lcoe": ("LCOE, per kWh", _amount),
    "cost_per_kwh": ("Cost per kWh, rising with inflation", _amount),
    "npv": ("NPV", _amount),
    "benefit_cost_ratio": ("Benefit/cost", _two_places),
    "irr": ("IRR", _percent),
    "payback_years": ("Payback, years", _two_places),
    "discounted_payback_years": ("Discounted payback, years", _two_places),
    "affordable_capital": ("Capital the tariff can carry", _amount),
    "saving": ("Saved by hydro", _amount),
    "break_even_years": ("Break-even, years", _two_places),
    "discounted_break_even_years": ("Discounted break-even, years", _two_places),
    "break_even_discount_rate": ("Break-even discount rate", _percent),
    "break_even_capital": ("Break-even hydro capital", _amount),
    "break_even_annual_energy_kwh": ("Break-even kWh a year", _amount),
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


def _cell(figures: Figures, key: str) -> str:
    return "" if key not in figures else "none" if figures[key] is None else _FIGURES[key][1](figures[key])


def show_columns(rows: Sequence[Sequence[str]]) -> None:
    """Labels to the left, and formatted numbers to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for label, *cells in rows:
        aligned = [cell.rjust(width) for cell, width in zip(cells, widths[1:], strict=True)]
        show("  ".join([label.ljust(widths[0]), *aligned]).rstrip())


def _show_side_by_side(columns: Mapping[str, Figures], keys: Sequence[str]) -> None:
    heading = [["", *columns]] if len(columns) > 1 else []
    show_columns(
        heading + [[_FIGURES[key][0], *(_cell(item, key) for item in columns.values())] for key in keys]
    )


def show_appraisal(summary: Figures) -> None:
    if summary["capital_source"]:
        show(f"Capital is from {summary['capital_source']}.")
    if summary["currency"]:
        year = f" of {summary['price_year']}" if summary["price_year"] else ""
        show(f"Amounts are in {summary['currency']}{year}.")
    keys = ["capital", "annual_energy_kwh", "load_factor", "life_cycle_cost", "annualised_cost", "lcoe"]
    keys = [key for key in keys if summary[key] is not None]
    keys += ["cost_per_kwh"] * (summary["cost_per_kwh"] != summary["lcoe"])
    keys += _RETURNS * (summary["npv"] is not None)
    columns = {
        "Result": summary,
        "Low capital": summary.get("at_low_capital"),
        "High capital": summary.get("at_high_capital"),
        "Patro as printed": summary.get("patro_as_printed"),
    }
    _show_side_by_side({title: figures for title, figures in columns.items() if figures}, keys)

    show("\nPresent values")
    values = summary["present_values"].items()
    show_columns(
        [[f"  {name.replace('_', ' ')}", _amount(value)] for name, value in values if value] or [["  none"]]
    )
    if diesel := summary.get("diesel"):
        show("\nDiesel")
        no_capacity = summary["load_factor"] is None
        _show_side_by_side(
            {"": diesel}, [key for key in diesel if not (no_capacity and "load_factor" in key)]
        )
    for name, rows in summary.get("sensitivity", {}).items():
        shown = [name, "lcoe"] + ["npv", "irr", "affordable_capital"] * (rows[0]["npv"] is not None)
        show()
        show_columns(
            [[_FIGURES[key][0] for key in shown], *([_cell(row, key) for key in shown] for row in rows)]
        )
