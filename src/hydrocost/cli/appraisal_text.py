"""An appraisal's summary, for reading."""

from collections.abc import Mapping, Sequence

from hydrocost.api.appraisal_figures import FIGURES, Figures, format_amount, format_figure, list_main_figures
from hydrocost.cli.output import show, show_columns


def _show_figures(columns: Mapping[str, Figures], keys: Sequence[str]) -> None:
    heading = [["", *columns]] if len(columns) > 1 else []
    show_columns(
        heading
        + [[FIGURES[key][0], *(format_figure(item, key) for item in columns.values())] for key in keys]
    )


def show_appraisal(summary: Figures) -> None:
    if "finance" in summary:
        from hydrocost.cli.finance_text import show_finance

        show_finance(summary)
        if not summary.keys() & {"diesel", "sensitivity", "patro_as_printed"}:
            return
        show("\nWithout [finance]")
    if summary["capital_source"]:
        show(f"Capital is from {summary['capital_source']}.")
    year = f" of {summary['price_year']}" if summary["price_year"] else ""
    show(f"Amounts are in {summary['currency'] or 'the money of your inputs'}{year}.")
    show(f"Basis: {summary['basis']}.")
    keys = list_main_figures(summary)
    columns = {
        "Result": summary,
        "Low capital": summary.get("at_low_capital"),
        "High capital": summary.get("at_high_capital"),
        "Patro as printed": summary.get("patro_as_printed"),
    }
    _show_figures({title: figures for title, figures in columns.items() if figures}, keys)

    show("\nPresent values")
    values = summary["present_values"].items()
    show_columns(
        [[f"  {name.replace('_', ' ')}", format_amount(value)] for name, value in values if value]
        or [["  none"]]
    )
    if diesel := summary.get("diesel"):
        show("\nDiesel")
        no_capacity = summary["load_factor"] is None
        _show_figures({"": diesel}, [key for key in diesel if not (no_capacity and "load_factor" in key)])
    for name, rows in summary.get("sensitivity", {}).items():
        shown = [name, "lcoe"] + ["npv", "irr", "affordable_capital"] * (rows[0]["npv"] is not None)
        show()
        show_columns(
            [
                [FIGURES[key][0] for key in shown],
                *([format_figure(row, key) for key in shown] for row in rows),
            ]
        )
