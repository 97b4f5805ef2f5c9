"""An appraisal as one printable page, which asks for nothing else and runs no script."""

from collections.abc import Mapping
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from hydrocost import __version__
from hydrocost.economics.finance import wording
from hydrocost.economics.finance.inputs import RISK_KEYS, describe_origin
from hydrocost.economics.finance.project import Project
from hydrocost.economics.finance.wording import Figures
from hydrocost.reports.appraisal import charts
from hydrocost.text import printable

# A column of the cash flow -> the lines that it adds up.
_COLUMNS = {
    "Cost, with interest": ["construction_cost", "interest_during_construction"],
    "Debt and grant": ["debt_drawn", "grant"],
    "Revenue": ["revenue"],
    "O&M, insurance": ["om", "insurance"],
    "Royalties": ["royalties"],
    "Tax": ["tax"],
    "Cash for debt service": ["cfads"],
    "Interest": ["interest"],
    "Principal": ["principal"],
    "Replace\N{SOFT HYPHEN}ments": ["replacements"],
    "Residual value": ["residual_value"],
    "To equity": ["equity_cash_flow"],
    "Debt owed": ["debt_balance"],
}


def _choose_unit(total_cost: float) -> tuple[float, str]:
    units = [(1e9, "billions"), (1e6, "millions"), (1e3, "thousands")]
    return next((unit for unit in units if total_cost >= 100 * unit[0]), (1.0, "units"))


def _tabulate_years(finance: Figures, unit: float) -> dict[str, list[str]]:
    """Gives each column's cells under its heading, without the columns that are empty."""
    years = finance["cash_flows"]
    places = int(finance["total_cost"] / unit < 10_000)
    table = {"Year": [str(row["year"]) for row in years]}
    for heading, keys in _COLUMNS.items():
        amounts = [sum(row[key] for key in keys) / unit for row in years]
        if any(amounts):
            table[heading] = [f"{amount:z,.{places}f}" if amount else "" for amount in amounts]
    if finance["debt"]:
        table["DSCR"] = ["" if row["dscr"] is None else f"{row['dscr']:.2f}" for row in years]
    return table


def _state_verdict(finance: Figures) -> str:
    if finance["min_dscr"] is None:
        return "The project has no debt."
    covenant = finance["covenant_dscr"]
    covers = [row["dscr"] for row in finance["cash_flows"] if row["dscr"] is not None]
    if below := sum(cover < covenant for cover in covers):
        return (
            f"On these terms DSCR is below the covenant of {covenant:g} in {below} of the loan's "
            f"{len(covers)} years. A DSCR of {finance['target_dscr']:g} allows a debt share of "
            f"{finance['max_debt_share']:.1%}."
        )
    return (
        f"On these terms DSCR meets the covenant of {covenant:g} in each of the loan's {len(covers)} years."
    )


def render_page(project: Project, summary: Mapping[str, Any]) -> str:
    """The same appraisal gives the same text."""
    finance = summary["finance"]
    unit, unit_name = _choose_unit(finance["total_cost"])
    years = finance["cash_flows"]
    served = [row for row in years if row["dscr"] is not None]
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    text = environment.get_template("appraisal.html").render(
        summary=summary,
        finance=finance,
        scenario=project.scenario,
        wording=wording,
        show=wording.format_value,
        describe_origin=describe_origin,
        risk_keys=RISK_KEYS,
        version=__version__,
        verdict=_state_verdict(finance),
        unit=unit_name,
        table=_tabulate_years(finance, unit),
        size=(charts.WIDTH, charts.HEIGHT),
        equity_chart=charts.lay_out_columns(
            [row["year"] for row in years], [row["equity_cash_flow"] / unit for row in years]
        ),
        dscr_chart=served
        and charts.lay_out_columns(
            [row["year"] for row in served], [row["dscr"] for row in served], finance["covenant_dscr"]
        ),
        tornado=charts.lay_out_tornado(finance["tornado"], finance["equity_irr"]),
    )
    return printable(text)
