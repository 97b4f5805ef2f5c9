"""The part of an appraisal that a [finance] table adds."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hydrocost.api.appraisal_capital import Filled
from hydrocost.display import Overview
from hydrocost.economics.finance import wording
from hydrocost.economics.finance.capital import (
    ASSUMED_SPREAD,
    Capital,
    tabulate_quantiles,
    tabulate_range,
    tabulate_spread,
)
from hydrocost.economics.finance.inputs import describe_origin
from hydrocost.economics.finance.project import build_project
from hydrocost.economics.finance.results import summarise_finance
from hydrocost.economics.finance.terms import Terms
from hydrocost.economics.summary import summarise
from hydrocost.errors import InputError

if TYPE_CHECKING:
    from hydrocost.models.estimating import Estimate

# Beside the final cost, "Estimate" would not say which of the two it is.
_RELABELLED = {"Estimate": "Budget"}
_NO_FINAL_COST = (
    "The served model gives no final cost, so the capital is its budget, which leaves out overruns. "
    "Run `hydrocost refresh`, after `hydrocost models unpin` if an old version is pinned."
)


def _take_estimated_capital(found: "Estimate") -> tuple[Capital, list[str]]:
    """Gives the final cost or, with a warning, the budget of a model that has none."""
    overview = found.overview()
    evidence = {
        "title": overview.title,
        "lines": {_RELABELLED.get(label, label): text for label, text in overview.lines},
        "nearest_projects": found.nearest_projects,
        "nearest_note": found.nearest_note,
    }
    model = f"by the model {found.model_id}"
    if found.final_cost is None:
        factors = tabulate_range((found.low, found.high), found.cost)
        description = f"the budget at prices of {found.year}, {model}"
        return Capital(found.cost, False, description, factors, "the budget's measured range", evidence), [
            _NO_FINAL_COST
        ]
    factors = tabulate_quantiles(found.final_quantile, found.final_cost)
    description = f"the final cost of a plant completed in {found.year}, {model}"
    return Capital(
        found.final_cost, True, description, factors, "the final cost's measured distribution", evidence
    ), []


def _take_stated_capital(filled: Filled, terms: Terms) -> Capital:
    scenario = filled.scenario
    amount = scenario.capital or 0.0
    if scenario.capital_low is not None and scenario.capital_high is not None:
        factors = tabulate_range((scenario.capital_low, scenario.capital_high), amount)
        spread = "your range, taken as an 80% range"
    else:
        factors = tabulate_spread(ASSUMED_SPREAD)
        spread = f"a capital_spread of {ASSUMED_SPREAD:.0%}, which is assumed, not measured"
    description = f"from {filled.capital_source}" if filled.capital_source else "as stated"
    return Capital(amount, bool(terms.capital_includes_interest), description, factors, spread)


def _choose_capital(filled: Filled, terms: Terms) -> tuple[Capital, list[str]]:
    warnings: list[str] = []
    if filled.estimate is None:
        capital = _take_stated_capital(filled, terms)
    elif terms.capital_includes_interest is not None:
        raise InputError("capital_includes_interest is for a capital that you give, not for an estimate")
    else:
        capital, warnings = _take_estimated_capital(filled.estimate)
    if terms.capital_spread is not None:
        spread = f"your capital_spread of {100 * terms.capital_spread:g}%"
        capital = replace(capital, factors=tabulate_spread(terms.capital_spread), spread_description=spread)
    return capital, warnings


def appraise_finance(filled: Filled, country: str | None, outputs: Sequence[Path]) -> dict[str, Any]:
    """Gives the summary with `finance` in it, and writes the files asked for."""
    terms = filled.scenario.finance
    assert terms is not None
    capital, warnings = _choose_capital(filled, terms)
    if terms.preset and country not in (None, terms.preset.country):
        warnings.append(f"The preset {terms.preset.name} is for {terms.preset.country}, not {country}.")
    project = build_project(filled.scenario, capital)
    summary = summarise(project.scenario)
    summary["finance"], own_warnings = summarise_finance(project)
    summary["warnings"] = [*filled.warnings, *warnings, *summary["warnings"], *own_warnings]
    if outputs:
        from hydrocost.reports.appraisal.saving import save_appraisal

        for path in outputs:
            save_appraisal(project, summary, path)
    return summary


def overview_finance(summary: Mapping[str, Any]) -> Overview:
    finance = summary["finance"]
    lines = [line for group in wording.group_figures(finance).values() for line in group]
    if risk := finance["risk"]:
        (_, *levels), *rows = wording.tabulate_risk(risk)
        lines += [(f"{label}: {', '.join(levels)}", ", ".join(cells)) for label, *cells in rows]
        lines += [(label, f"{chance:.0%}") for label, chance in wording.list_chances(risk)]
        lines.append(("Direction", risk["direction"]))
    lines.append(("Capital", wording.describe_capital(finance)))
    lines += [
        (row["key"], f"{row['text']}: {describe_origin(row)}")
        for row in finance["inputs"]
        if row["origin"] in ("preset", "assumed")
    ]
    if finance["preset"]:
        lines.append(("Preset", finance["preset"]["caveat"]))
    return Overview(f"Appraisal in {wording.describe_money(summary)}", lines, summary["warnings"])
