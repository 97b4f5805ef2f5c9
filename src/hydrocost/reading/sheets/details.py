"""What the workbook library leaves out: errors, number formats, raised marks and hidden rows."""

from dataclasses import dataclass, field

from hydrocost.reading.grid import Span
from hydrocost.reading.sheets.number_formats import NumberFormat

Cell = tuple[int, int]
STRAY_CELLS_REMEDY = "delete the stray cells far from the table, or save the table as CSV"


@dataclass
class SheetDetails:
    """Rows and columns count from 0."""

    valueless: dict[Cell, str] = field(default_factory=dict)  # the error, or the "=formula" never calculated
    formats: dict[Cell, NumberFormat] = field(default_factory=dict)  # only those that scale or add words
    raised: dict[Cell, str] = field(
        default_factory=dict
    )  # the text, with its superscript in raised characters
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[Span] = field(default_factory=list)
