"""An appraisal's `finance`, for reading."""

import textwrap

from hydrocost.cli.output import show, show_columns
from hydrocost.economics.finance import wording
from hydrocost.economics.finance.inputs import describe_origin
from hydrocost.economics.finance.wording import Figures

_WIDTH = 110


def _show_wrapped(text: str, start: str = "") -> None:
    """The lines after the first are indented as far as `start` reaches."""
    lines = textwrap.wrap(text, max(_WIDTH - len(start), 40), break_on_hyphens=False)
    show(start + ("\n" + " " * len(start)).join(lines))


def _show_inputs(finance: Figures) -> None:
    """Those that the user did not give."""
    rows = [row for row in finance["inputs"] if row["origin"] != "given"]
    if not rows:
        return
    show("\nValues that you did not give. Override any by its option, or with --finance KEY=VALUE.")
    key_width, text_width = (max(len(row[name]) for row in rows) for name in ("key", "text"))
    for row in rows:
        start = f"  {row['key']:<{key_width}}  {row['text']:<{text_width}}  "
        source = ". ".join(filter(None, [describe_origin(row), row["note"]]))
        _show_wrapped(source, start)
    if finance["preset"]:
        _show_wrapped(finance["preset"]["caveat"])


def _show_years(finance: Figures) -> None:
    columns = {"revenue": "Revenue", "tax": "Tax", "cfads": "Cash for debt", "debt_service": "Debt service"}
    rows = [
        [
            f"  {row['year']}",
            *(wording.format_value("amount", row[key]) for key in columns),
            f"{row['dscr']:.2f}",
        ]
        for row in finance["cash_flows"]
        if row["dscr"] is not None
    ]
    if rows:
        show("\nYears of the loan")
        show_columns([["  Year", *columns.values(), "DSCR"], *rows])


def _show_risk(finance: Figures) -> None:
    risk = finance["risk"]
    show(f"\nRisk, from {risk['draws']:,} draws of capital, energy and delay")
    show_columns([[f"  {label}", *cells] for label, *cells in wording.tabulate_risk(risk)])
    for label, chance in wording.list_chances(risk):
        show(f"  {label}: {chance:.0%}")
    for text in (risk["direction"], wording.describe_capital_spread(finance)):
        _show_wrapped(text, "  ")


def show_finance(summary: Figures) -> None:
    finance = summary["finance"]
    show(f"Amounts are in {wording.describe_money(summary)}.")
    _show_wrapped(wording.describe_capital(finance))
    _show_inputs(finance)
    _show_years(finance)
    rows = []
    for heading, figures in wording.group_figures(finance).items():
        rows += [["", ""], [heading, ""], *([f"  {label}", text] for label, text in figures)]
    show_columns(rows)
    if finance["risk"]:
        _show_risk(finance)
