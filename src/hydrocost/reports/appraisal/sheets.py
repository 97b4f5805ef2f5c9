"""A worksheet that is written row by row, and on which text is never a formula."""

from collections.abc import Sequence
from typing import Any

from hydrocost.reports.exporting.table_files import write_text

_NUMBERS = {
    "rate": "0.00%",
    "share": "0.00%",
    "ratio": "0.00",
    "years": "0.0",
    "tariff": "#,##0.00##",
    "index": "0.0000",
    "whole": "#,##0",
    "energy": "#,##0;-#,##0;-",
}
_LOOKS: dict[str, dict[str, Any]] = {
    "plain": {},
    "title": {"bold": True, "font_size": 14},
    "heading": {"bold": True, "bg_color": "#1c2530", "font_color": "white"},
    "section": {"bold": True, "bg_color": "#dde2e7"},
    "total": {"bold": True, "top": 1},
    "input": {"font_color": "#0000ff", "bg_color": "#fdf4e0", "border": 1, "border_color": "#dde2e7"},
    "note": {"font_color": "#566270", "align": "left", "indent": 1},
    "paragraph": {"text_wrap": True},
}
_LINE_HEIGHT = 15


class Styles:
    """Makes each of a workbook's formats once."""

    def __init__(self, book: Any, capital: float) -> None:
        self._book, self._made = book, dict[tuple[str, str], Any]()
        amount = "#,##0" if capital >= 100_000 else "#,##0.00"
        self._numbers = _NUMBERS | dict.fromkeys(("amount", "balance"), f"{amount};-{amount};-")

    def get(self, look: str = "plain", kind: str = "") -> Any:
        if (look, kind) not in self._made:
            number = {"num_format": self._numbers.get(kind, "General"), "align": "right"} if kind else {}
            self._made[look, kind] = self._book.add_format({"valign": "top", **_LOOKS[look], **number})
        return self._made[look, kind]


class Sheet:
    """`row` counts from 0, and is the row being written."""

    def __init__(self, book: Any, styles: Styles, name: str, widths: Sequence[float]) -> None:
        self.book, self.styles, self.name, self.widths = book, styles, name, widths
        self.cells = book.add_worksheet(name)
        self.cells.hide_gridlines(2)
        self.cells.set_paper(9)  # A4
        self.cells.fit_to_pages(1, 0)
        for column, width in enumerate(widths):
            self.cells.set_column(column, column, width)
        self.row = 0

    def put(self, column: int, value: str | float | None, look: str = "plain", kind: str = "") -> None:
        style = self.styles.get(look, kind)
        if value is None or value == "":
            self.cells.write_blank(self.row, column, None, style)
        elif isinstance(value, str):
            write_text(self.cells, self.row, column, value, style)
        else:
            self.cells.write_number(self.row, column, value, style)

    def put_formula(
        self, column: int, formula: str, value: str | float, look: str = "plain", kind: str = ""
    ) -> None:
        """`value` is stored too, for viewers that do not calculate, such as Excel's Protected View."""
        self.cells.write_formula(self.row, column, f"={formula}", self.styles.get(look, kind), value)

    def add_title(self, text: str) -> None:
        self.put(0, text, "title")
        self.cells.set_row(self.row, 22)
        self.row += 1

    def add_section(self, label: str, *headings: str) -> None:
        self.row += 1
        self.put(0, label, "section")
        for column in range(1, len(self.widths)):
            self.put(column, headings[column - 1] if column <= len(headings) else None, "section", "text")
        self.row += 1

    def add_paragraph(self, text: str) -> None:
        self.cells.merge_range(self.row, 0, self.row, len(self.widths) - 1, "", self.styles.get("paragraph"))
        self.put(0, text, "paragraph")
        # A merged cell does not grow to fit its text.
        self.cells.set_row(self.row, _LINE_HEIGHT * (1 + int(len(text) / sum(self.widths))))
        self.row += 1
