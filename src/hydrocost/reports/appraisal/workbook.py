"""An appraisal as a workbook, whose cash flow and results are formulas of its inputs."""

import io
import math
import re
from collections.abc import Mapping
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_range_abs, xl_rowcol_to_cell

from hydrocost.economics.finance import wording
from hydrocost.economics.finance.cash_flow import compute_cash_flow
from hydrocost.economics.finance.inputs import RISK_KEYS, describe_origin
from hydrocost.economics.finance.project import Project
from hydrocost.economics.finance.results import split_seasons
from hydrocost.economics.finance.wording import Figures
from hydrocost.reports.appraisal import formulas
from hydrocost.reports.appraisal.input_sheet import write_inputs
from hydrocost.reports.appraisal.sheets import Sheet, Styles

_CASH_FLOW = "Cash flow"
_YEAR_ROW = 2
# The labels and the totals come first, and then an empty column, which is the year before the first.
_FIRST = 3


class _Layout:
    """Where each line of the cash flow lies."""

    def __init__(self, project: Project) -> None:
        self.sections = formulas.list_sections(project)
        self.last = _FIRST + len(project.year) - 1
        self.rows, row = {"year": _YEAR_ROW}, _YEAR_ROW
        for lines in self.sections.values():
            row += 2  # A gap and a heading.
            for line in lines:
                self.rows[line.key] = row = row + 1

    def resolve(self, formula: str, column: int | None = None) -> str:
        """Turns a formula's {line}s into cells. Without a column, they are seen from another sheet."""

        def to_cells(found: re.Match[str]) -> str:
            row, span = self.rows[found[1]], found[2]
            if span == "all" or column is None:
                return f"'{_CASH_FLOW}'!" * (column is None) + str(xl_range_abs(row, _FIRST, row, self.last))
            end = str(xl_rowcol_to_cell(row, column - (span in ("before", "earlier"))))
            start = xl_rowcol_to_cell(row, _FIRST - 1, col_abs=True)
            return f"{start}:{end}" if span in ("earlier", "so_far") else end

        return re.sub(r"\{(\w+)(?:\.(\w+))?\}", to_cells, formula)


def _write_cash_flow(sheet: Sheet, layout: _Layout, project: Project, money: str) -> None:
    values = compute_cash_flow(project)
    values |= split_seasons(project, values)
    values |= {f"{party}_so_far": values[f"{party}_cash_flow"].cumsum() for party in ("project", "equity")}
    sheet.add_title("Cash flow")
    sheet.put(0, f"In {money}")
    sheet.row = _YEAR_ROW
    sheet.put(0, "Year (1 is the first of operation)", "heading")
    for column, heading in enumerate(["Total", None, *project.year.tolist()], 1):
        sheet.put(column, heading, "heading", "number")
    sheet.row += 1
    for heading, lines in layout.sections.items():
        sheet.add_section(heading)
        for key, label, formula, kind, is_total in lines:
            look = "total" if is_total else "plain"
            sheet.put(0, label, look)
            if kind in ("amount", "energy"):
                sheet.put_formula(1, layout.resolve(f"SUM({{{key}.all}})", 1), values[key].sum(), look, kind)
            for column, value in enumerate(values[key].tolist(), _FIRST):
                sheet.put_formula(
                    column, layout.resolve(formula, column), "" if math.isnan(value) else value, look, kind
                )
            sheet.row += 1
    below = {"type": "cell", "criteria": "<", "value": "=covenant_dscr"}
    red = sheet.book.add_format({"font_color": "#b3261e"})
    sheet.cells.conditional_format(
        layout.rows["dscr"], _FIRST, layout.rows["dscr"], layout.last, below | {"format": red}
    )
    sheet.cells.freeze_panes(_YEAR_ROW + 1, 1)
    sheet.cells.set_landscape()
    sheet.cells.repeat_columns(0)
    sheet.cells.fit_to_pages(0, 1)


def _add_chart(sheet: Sheet, layout: _Layout) -> None:
    def cells(key: str) -> list[Any]:
        return [_CASH_FLOW, layout.rows[key], _FIRST, layout.rows[key], layout.last]

    chart = sheet.book.add_chart({"type": "column"})
    for key, name, colour in (
        ("cfads", "Cash available", "#0a5fb4"),
        ("debt_service", "Debt service", "#e69f00"),
    ):
        series = {"name": name, "categories": cells("year"), "values": cells(key), "fill": {"color": colour}}
        chart.add_series(series | {"gap": 40})
    chart.set_title({"name": "Cash available for debt service, by year", "name_font": {"size": 11}})
    chart.set_legend({"position": "bottom"})
    chart.set_x_axis({"label_position": "low", "interval_unit": 2})
    chart.set_y_axis(
        {"num_format": "#,##0", "major_gridlines": {"visible": True, "line": {"color": "#dde2e7"}}}
    )
    chart.set_size({"width": 620, "height": 280})
    sheet.cells.insert_chart(sheet.row + 1, 0, chart)


def _write_results(sheet: Sheet, layout: _Layout, summary: Figures) -> None:
    finance = summary["finance"]
    sheet.add_title("Results")
    sheet.add_paragraph(f"These follow the Inputs sheet. Amounts are in {wording.describe_money(summary)}.")
    for heading, keys in wording.GROUPS.items():
        if keys[0] not in formulas.RESULTS:
            continue
        sheet.add_section(heading)
        for key in keys:
            label, kind = wording.FIGURES[key]
            sheet.put(0, label.format(discount_rate="the discount rate"))
            stored = "none" if finance[key] is None else finance[key]
            sheet.put_formula(1, layout.resolve(formulas.RESULTS[key]), stored, kind=kind)
            sheet.book.define_name(f"result_{key}", f"={sheet.name}!$B${sheet.row + 1}")
            if key.endswith("_irr") and finance[key] is None:
                sheet.put(2, "See the warning under Risk.", "note")
            sheet.row += 1
    sheet.add_section("Checks")
    for label, formula in formulas.CHECKS.items():
        sheet.put(0, label)
        sheet.put_formula(1, f'IF({layout.resolve(formula)},"yes","NO")', "yes", kind="text")
        sheet.row += 1
    _add_chart(sheet, layout)


def _add_row(sheet: Sheet, label: str, *cells: tuple[Any, str]) -> None:
    sheet.put(0, label)
    for column, (value, kind) in enumerate(cells, 1):
        sheet.put(column, "none" if value is None else value, kind=kind)
    sheet.row += 1


def _write_risk(sheet: Sheet, summary: Figures) -> None:
    finance = summary["finance"]
    sheet.add_title("Risk")
    sheet.add_paragraph(
        "This sheet does NOT follow the Inputs sheet. Its figures come from searches and random draws, "
        "for the inputs as hydrocost wrote them."
    )
    sheet.put(0, "The returns are still those of these inputs")
    moved = f"ABS(result_equity_npv-({finance['equity_npv']!r}))>capital/10^9"
    sheet.put_formula(1, f'IF({moved},"NO","yes")', "yes", kind="text")
    sheet.row += 1
    for warning in summary["warnings"]:
        sheet.add_paragraph(f"Warning: {warning}")
    sheet.add_section("What would work")
    for key in wording.GROUPS["What would work"]:
        if key in finance:
            _add_row(sheet, wording.label_figure(finance, key), (finance[key], wording.FIGURES[key][1]))
    if risk := finance["risk"]:
        sheet.add_section(f"{risk['draws']:,} draws, seed {risk['seed']}", "P90", "P50", "P10")
        for label, key, kind in (("Equity IRR", "equity_irr", "rate"), ("Minimum DSCR", "min_dscr", "ratio")):
            _add_row(sheet, label, *((risk[key][level], kind) for level in ("p90", "p50", "p10")))
        for label, chance in wording.list_chances(risk):
            _add_row(sheet, label, (chance, "rate"))
        sheet.add_paragraph(risk["direction"])
        sheet.add_paragraph(wording.describe_capital_spread(finance))
        for row in finance["inputs"]:
            if row["key"] in RISK_KEYS:
                sheet.add_paragraph(f"{row['label']}: {row['text']} ({describe_origin(row)})")
    sheet.add_section("One input at a time", "Lower", "Equity IRR", "Higher", "Equity IRR")
    for row in finance["tornado"]:
        ends = [
            ((row[side]["change"], "text"), (row[side]["equity_irr"], "rate")) for side in ("low", "high")
        ]
        _add_row(sheet, row["input"], *ends[0], *ends[1])
    sheet.add_section("Evidence for the capital")
    sheet.add_paragraph(wording.describe_capital(finance))
    for label, text in (finance["capital_evidence"] or {}).get("lines", {}).items():
        sheet.add_paragraph(f"{label}: {text}")


def build_workbook(project: Project, summary: Mapping[str, Any]) -> bytes:
    content, layout = io.BytesIO(), _Layout(project)
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        styles = Styles(book, project.capital.amount)
        wide = max(12, len(f"{100 * project.capital.amount:,.0f}") + 1)
        _write_results(Sheet(book, styles, "Results", [42, wide + 2, 28]), layout, summary)
        write_inputs(Sheet(book, styles, "Inputs", [42, *[wide] * 7]), project, summary)
        widths = [34, wide, 1, *[wide - 2] * len(project.year)]
        _write_cash_flow(
            Sheet(book, styles, _CASH_FLOW, widths), layout, project, wording.describe_money(summary)
        )
        _write_risk(Sheet(book, styles, "Risk", [54, wide, 12, 12, 12]), summary)
    return content.getvalue()
