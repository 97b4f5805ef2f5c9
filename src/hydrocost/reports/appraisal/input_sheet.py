"""The workbook's Inputs sheet. Each input is a named cell, which the formulas refer to."""

from collections.abc import Mapping, Sequence
from typing import Any

from xlsxwriter.utility import xl_range_abs

from hydrocost.economics.arrays import floats
from hydrocost.economics.finance import wording
from hydrocost.economics.finance.inputs import PLANT_KEYS, describe_origin, format_input
from hydrocost.economics.finance.project import Project
from hydrocost.economics.finance.terms import CHOICES, KINDS, LABELS
from hydrocost.reports.appraisal.sheets import Sheet

_SECTIONS = {
    "Plant": "capacity annual_energy years construction_years",
    "Capital": "capital capital_includes_interest grant grant_share",
    "Tariff": "tariff wet_tariff dry_tariff dry_energy_share tariff_escalation escalation_count escalation",
    "Running costs": "annual_om om_share insurance_share general_inflation inflation",
    "Loan": "debt_share interest_rate loan_years grace_years repayment covenant_dscr",
    "Tax": "tax_rate tax_holiday_years tax_rebate_years tax_rebate depreciation_years depreciation_rate "
    "loss_carry_years",
    "Other": "nominal_discount_rate residual_value residual_share emission_factor credit_price issuance_cost "
    "crediting_years",
}
_ABOUT = {"capital": ("amount", "Capital"), **PLANT_KEYS} | {key: (KINDS[key], LABELS[key]) for key in KINDS}
_FIXED = "Sets the columns, so run hydrocost again to change it."
_HINTS = {
    "years": _FIXED,
    "construction_years": _FIXED,
    "escalation_count": "Empty: every year.",
    "depreciation_years": "Empty: the plant's life.",
    "depreciation_rate": "If filled, it is used in place of the years above.",
    "loss_carry_years": "Empty: without end.",
    "crediting_years": "Empty: the plant's life.",
}
_NUMBER_RULES = {
    "share": {"validate": "decimal", "criteria": "between", "minimum": 0, "maximum": 1},
    "rate": {"validate": "decimal", "criteria": "between", "minimum": -0.5, "maximum": 1},
    "count": {"validate": "integer", "criteria": ">=", "value": 0},
}
_NOT_NEGATIVE = {"validate": "decimal", "criteria": ">=", "value": 0}


def _name_cells(sheet: Sheet, name: str, count: int = 1) -> None:
    sheet.book.define_name(name, f"={sheet.name}!{xl_range_abs(sheet.row, 1, sheet.row, count)}")


def _add_value(sheet: Sheet, key: str, value: Any, source: str) -> None:
    kind, label = _ABOUT[key]
    rule: Mapping[str, Any] = _NUMBER_RULES.get(kind, _NOT_NEGATIVE)
    is_fixed = _HINTS.get(key) == _FIXED
    if is_fixed:
        rule = {"validate": "integer", "criteria": "==", "value": value, "error_message": _FIXED}
    elif kind in ("choice", "switch"):
        value = format_input(kind, value)
        choices = CHOICES.get(key, (True, False))
        rule = {"validate": "list", "source": [format_input(kind, choice) for choice in choices]}
    elif value is None and key not in _HINTS:
        value = 0
    if kind in ("amount", "energy"):
        kind = "whole" if value >= 10_000 else "number"
    sheet.put(0, label)
    sheet.put(1, value, "plain" if is_fixed else "input", kind)
    sheet.put(2, ". ".join(filter(None, [source.removesuffix("."), _HINTS.get(key)])), "note")
    sheet.cells.data_validation(sheet.row, 1, sheet.row, 1, dict(rule))
    # LibreOffice has a function named YEARS.
    _name_cells(sheet, "operating_years" if key == "years" else key)
    sheet.row += 1


def _add_series(
    sheet: Sheet, name: str, label: str, values: Sequence[Any], kind: str, look: str = "input"
) -> None:
    sheet.put(0, label)
    for column, value in enumerate(values, 1):
        sheet.put(column, value, look, kind)
    if name:
        _name_cells(sheet, name, len(values))
    sheet.row += 1


def _add_schedules(sheet: Sheet, project: Project, sources: Mapping[str, str]) -> None:
    sheet.add_section("Spending profile")
    _add_series(sheet, "", "Year", project.year[project.year < 1].tolist(), "number", "plain")
    _add_series(sheet, "spending_profile", "Share spent", project.spending_profile.tolist(), "share")
    for key, kind in (("capacity_royalty", "number"), ("revenue_royalty", "share")):
        steps = {1: 0.0} | dict(getattr(project.terms, key))
        sheet.add_section(LABELS[key])
        _add_series(sheet, f"{key}_years", "From year", list(steps), "number")
        _add_series(sheet, key, "Rate", list(steps.values()), kind)
        if key in sources:
            sheet.add_paragraph(sources[key])
    rows = [
        (item.component, float(floats(item.year)), "yes" if item.repeats else "no", float(floats(item.cost)))
        for item in project.scenario.replacement
    ]
    components, years, repeats, costs = zip(*rows or [("", 1, "no", 0)], strict=True)
    sheet.add_section("Replacements, at the prices of year 1")
    _add_series(sheet, "", "Component", components, "text", "plain")
    _add_series(sheet, "replacement_years", "Year", years, "number")
    _add_series(sheet, "replacement_repeats", "Repeats at that interval (yes or no)", repeats, "text")
    _add_series(sheet, "replacement_costs", "Cost", costs, "amount")


def write_inputs(sheet: Sheet, project: Project, summary: Mapping[str, Any]) -> None:
    finance = summary["finance"]
    sources = {
        row["key"]: ". ".join(filter(None, [describe_origin(row), row["note"]])) for row in finance["inputs"]
    }
    sources["capital"] = finance["capital_source"]
    values = {
        **vars(project.scenario),
        **vars(project.terms),
        "capital": project.capital.amount,
        "capital_includes_interest": project.capital.includes_interest,
        "capacity": project.scenario.capacity_kw,
        "annual_energy": project.energy_kwh,
    }
    unused = {"tariff"} if project.is_seasonal else {"wet_tariff", "dry_tariff", "dry_energy_share"}
    sheet.add_title("Inputs")
    sheet.add_paragraph(f"Change any shaded cell. Amounts are in {wording.describe_money(summary)}.")
    if finance["preset"]:
        sheet.add_paragraph(finance["preset"]["caveat"])
    for heading, keys in _SECTIONS.items():
        sheet.add_section(heading)
        for key in keys.split():
            if key not in unused:
                _add_value(sheet, key, values[key], sources.get(key, ""))
    _add_schedules(sheet, project, sources)
    if finance["preset"]:
        sheet.add_section("The preset's sources")
        for source, citation in finance["preset"]["citations"].items():
            sheet.add_paragraph(f"{source}: {citation}")
