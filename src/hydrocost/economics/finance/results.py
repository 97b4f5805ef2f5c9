"""All that `hydrocost appraise` says under `finance`, as plain data. None means that there is none."""

from dataclasses import replace
from typing import Any

import numpy as np

from hydrocost.economics import returns
from hydrocost.economics.arrays import floats, ratio
from hydrocost.economics.discounting import discounted
from hydrocost.economics.finance import risk, sizing
from hydrocost.economics.finance.capital import Z_90
from hydrocost.economics.finance.cash_flow import Lines, compute_cash_flow, find_min_dscr
from hydrocost.economics.finance.inputs import list_inputs
from hydrocost.economics.finance.project import Project
from hydrocost.economics.finance.risk import to_figure

# Steps of the calculation, which only the workbook shows.
_WORKINGS = ("spending_share", "unit_interest", "cost_index", "tariff_index", "tax_loss")


def split_seasons(project: Project, lines: Lines) -> Lines:
    """Gives each season's energy and tariff, or nothing where there is one tariff."""
    terms = project.terms
    if terms.wet_tariff is None or terms.dry_tariff is None or terms.dry_energy_share is None:
        return {}
    return {
        "wet_energy_kwh": lines["energy_kwh"] * (1 - terms.dry_energy_share),
        "dry_energy_kwh": lines["energy_kwh"] * terms.dry_energy_share,
        "wet_tariff": lines["tariff_index"] * terms.wet_tariff,
        "dry_tariff": lines["tariff_index"] * terms.dry_tariff,
    }


def _sum_funding(lines: Lines) -> dict[str, float]:
    uses = {name: float(lines[name].sum()) for name in ("construction_cost", "interest_during_construction")}
    sources = {"grant": "grant", "debt": "debt_drawn", "equity": "equity_paid"}
    return (
        uses
        | {"total_cost": sum(uses.values())}
        | {key: float(lines[name].sum()) for key, name in sources.items()}
    )


def _measure_returns(project: Project, lines: Lines) -> dict[str, float | None]:
    figures: dict[str, float | None] = {"discount_rate": project.discount_rate}
    for party in ("project", "equity"):
        flows = lines[f"{party}_cash_flow"]
        payback = np.maximum(returns.payback_years(flows) + project.year[0], 0)
        figures |= {
            f"{party}_irr": to_figure(returns.internal_rate_of_return(flows)),
            f"{party}_npv": to_figure(discounted(flows, project.discount_rate).sum()),
            f"{party}_payback_years": to_figure(payback),
        }
    return figures


def _measure_cover(project: Project, lines: Lines) -> dict[str, float | None]:
    terms, year = project.terms, project.year
    served = lines["dscr"][~np.isnan(lines["dscr"])]
    in_loan = (year >= 1) & (year <= (terms.loan_years or 0))
    present = (lines["cfads"][in_loan] / (1 + (terms.interest_rate or 0.0)) ** year[in_loan]).sum()
    return {
        "min_dscr": to_figure(find_min_dscr(lines)),
        "mean_dscr": float(served.mean()) if served.size else None,
        "llcr": to_figure(ratio(present, lines["debt_drawn"].sum())),
        "covenant_dscr": terms.covenant_dscr,
    }


def _size_debt(project: Project) -> dict[str, float | None]:
    target = project.terms.target_dscr or project.terms.covenant_dscr
    share = debt = None
    if project.has_loan_terms:
        share = sizing.find_max_debt_share(project, target)
        debt = float(
            compute_cash_flow(project, replace(project.base_case, debt_share=share))["debt_drawn"].sum()
        )
    return {"target_dscr": target, "max_debt": debt, "max_debt_share": share}


def _size_tariff(project: Project, has_equity: bool) -> dict[str, float | None]:
    terms, mean = project.terms, project.scenario.tariff
    target = project.discount_rate if terms.target_equity_irr is None else terms.target_equity_irr
    tariff = sizing.find_required_tariff(project, target) if has_equity else None
    figures = {"target_equity_irr": target, "required_tariff": tariff}
    if project.is_seasonal:
        for key in ("wet_tariff", "dry_tariff"):
            figures[f"required_{key}"] = (
                getattr(terms, key) * tariff / mean if mean and tariff is not None else None
            )
    return figures


def _list_years(lines: Lines) -> list[dict[str, Any]]:
    shown = {name: line for name, line in lines.items() if name not in _WORKINGS}
    return [
        {name: to_figure(line[place]) for name, line in shown.items()} | {"year": int(year)}
        for place, year in enumerate(lines["year"])
    ]


def _list_warnings(project: Project, lines: Lines) -> list[str]:
    scenario, terms, warnings = project.scenario, project.terms, []
    for party in ("project", "equity"):
        if reason := returns.why_no_rate(lines[f"{party}_cash_flow"]):
            if party == "equity" and not lines["equity_paid"].any():
                reason = "the owners put in no money"
            warnings.append(f"There is no single {party} IRR: {reason}. Decide by the NPV.")
    if (below := lines["dscr"] < terms.covenant_dscr).any():
        worst = int(np.nanargmin(lines["dscr"]))
        warnings.append(
            f"DSCR is below the covenant of {terms.covenant_dscr:g} in {below.sum()} of the loan's "
            f"{terms.loan_years} years, and lowest in year {project.year[worst]:g}."
        )
    if terms.interest_rate is not None and "debt_share" not in terms.origins:
        warnings.append("interest_rate is given, but no debt_share, so there is no debt.")
    if preset := terms.preset:
        least, most = preset.capacity_kw
        if scenario.capacity_kw and not least <= scenario.capacity_kw <= most:
            warnings.append(
                f"The preset {preset.name} is meant for plants of {least:,.0f} to {most:,.0f} kW."
            )
    return warnings


def summarise_finance(project: Project) -> tuple[dict[str, Any], list[str]]:
    """Gives the figures and the warnings."""
    terms, capital = project.terms, project.capital
    lines = compute_cash_flow(project)
    funding = _sum_funding(lines)
    low, high = map(float, capital.at_score(floats([-Z_90, Z_90])))
    inputs = list_inputs(project)
    preset = None
    if terms.preset:
        cited = {row["source"] for row in inputs}
        citations = {source: text for source, text in terms.preset.citations.items() if source in cited}
        preset = {"name": terms.preset.name, "caveat": terms.preset.caveat, "citations": citations}
    figures = {
        "capital": capital.amount,
        "capital_low": low,
        "capital_high": high,
        "capital_includes_interest": capital.includes_interest,
        "capital_source": capital.description,
        "capital_spread_source": capital.spread_description,
        "capital_evidence": capital.evidence or None,
        **funding,
        **_measure_returns(project, lines),
        **_measure_cover(project, lines),
        **_size_debt(project),
        **_size_tariff(project, funding["equity"] > 0),
        "risk": risk.simulate(project) if terms.draws else None,
        "tornado": risk.swing_inputs(project),
        "preset": preset,
        "inputs": inputs,
        "cash_flows": _list_years(lines | split_seasons(project, lines)),
    }
    return figures, _list_warnings(project, lines)
