"""The labels and formats of the finance figures, wherever they are shown."""

from collections.abc import Mapping
from typing import Any

Figures = Mapping[str, Any]

# Key -> its label, in which other figures may stand, and its kind.
FIGURES = {
    "construction_cost": ("Construction", "amount"),
    "interest_during_construction": ("Interest during construction", "amount"),
    "total_cost": ("Total cost", "amount"),
    "grant": ("Grant", "amount"),
    "debt": ("Debt", "amount"),
    "equity": ("Equity", "amount"),
    "project_irr": ("Project IRR, before financing and tax", "rate"),
    "project_npv": ("Project NPV at {discount_rate}", "amount"),
    "project_payback_years": ("Project payback, years of operation", "years"),
    "equity_irr": ("Equity IRR, after financing and tax", "rate"),
    "equity_npv": ("Equity NPV at {discount_rate}", "amount"),
    "equity_payback_years": ("Equity payback, years of operation", "years"),
    "min_dscr": ("Minimum DSCR", "ratio"),
    "mean_dscr": ("Mean DSCR", "ratio"),
    "llcr": ("Loan life cover ratio", "ratio"),
    "max_debt": ("Largest debt at a DSCR of {target_dscr}", "amount"),
    "max_debt_share": ("That as a debt share", "rate"),
    "required_tariff": ("Tariff for an equity IRR of {target_equity_irr}", "tariff"),
    "required_wet_tariff": ("That in the wet season", "tariff"),
    "required_dry_tariff": ("That in the dry season", "tariff"),
}
GROUPS = {
    "Cost and funding": [
        "construction_cost",
        "interest_during_construction",
        "total_cost",
        "grant",
        "debt",
        "equity",
    ],
    "Returns": [key for key in FIGURES if key.startswith(("project_", "equity_"))],
    "Debt cover": ["min_dscr", "mean_dscr", "llcr"],
    "What would work": [key for key in FIGURES if key.startswith(("max_", "required_"))],
}


def format_value(kind: str, value: float | None) -> str:
    if value is None:
        return "none"
    if kind == "amount":
        return f"{value:z,.0f}" if abs(value) >= 10_000 or value == 0 else f"{value:z,.1f}"
    if kind == "tariff":
        return f"{value:,.2f}" if value >= 1 else f"{value:.4f}"
    return format(value, {"rate": "z.1%", "ratio": "z.2f", "years": ".1f"}[kind])


def label_figure(finance: Figures, key: str) -> str:
    rates = {name: f"{100 * finance[name]:.4g}%" for name in ("discount_rate", "target_equity_irr")}
    return FIGURES[key][0].format(**rates, target_dscr=f"{finance['target_dscr']:g}")


def group_figures(finance: Figures) -> dict[str, list[tuple[str, str]]]:
    """Gives labels and formatted values under their headings, without those of a loan or grant not taken."""
    absent = ["grant"] * (not finance["grant"]) + GROUPS["Debt cover"] * (not finance["debt"])
    absent += ["max_debt", "max_debt_share"] * (finance["max_debt"] is None)
    groups = {
        heading: [
            (label_figure(finance, key), format_value(FIGURES[key][1], finance[key]))
            for key in keys
            if key in finance and key not in absent
        ]
        for heading, keys in GROUPS.items()
    }
    return {heading: rows for heading, rows in groups.items() if rows}


def tabulate_risk(risk: Figures) -> list[list[str]]:
    """Gives a heading row, and a row for each figure drawn."""
    drawn = [
        ("Equity IRR", "equity_irr"),
        *[("Minimum DSCR", "min_dscr")] * (risk["chance_below_one"] is not None),
    ]
    levels = ("p90", "p50", "p10")
    rows = [
        [label, *(format_value(FIGURES[key][1], risk[key][level]) for level in levels)]
        for label, key in drawn
    ]
    return [["", *map(str.upper, levels)], *rows]


def list_chances(risk: Figures) -> list[tuple[str, float]]:
    if risk["chance_below_one"] is None:
        return []
    return [
        (
            f"Chance of a year with DSCR below the covenant of {risk['covenant_dscr']:g}",
            risk["chance_below_covenant"],
        ),
        ("Chance of a year with DSCR below 1", risk["chance_below_one"]),
    ]


def describe_money(summary: Figures) -> str:
    return f"{summary['currency'] or 'the currency of your inputs'}, in money of the day"


def describe_capital(finance: Figures) -> str:
    held = "already holds" if finance["capital_includes_interest"] else "is before"
    return f"Capital is {finance['capital_source']}. It {held} interest during construction."


def describe_capital_spread(finance: Figures) -> str:
    low, high = (format_value("amount", finance[key]) for key in ("capital_low", "capital_high"))
    return f"Capital is drawn from {finance['capital_spread_source']}: 80% lies from {low} to {high}."
