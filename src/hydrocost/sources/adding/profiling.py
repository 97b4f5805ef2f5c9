"""Whether a column's cells bear out what its header seems to say."""

import re

import pandas as pd

from hydrocost.reading.columns import Hints, parse_column
from hydrocost.reading.lexicon import has
from hydrocost.reading.money_headers import scan_money_header
from hydrocost.reading.vocabulary import is_figure, is_unit
from hydrocost.sources.adding.synonyms import YearRank, header_words
from hydrocost.sources.adding.table_plan import TablePlan
from hydrocost.sources.parsing import kind_of, stored_unit

_CELLS = 200
# These cells are of the right kind, and wait only for an option or a correction.
_RIGHT_KIND = "--|ambiguous|fiscal year or|BS or AD|century|two years|decimal comma|is in |range"
_NO_EVIDENCE = "spreadsheet error|no cached value"
_NEPALI = re.compile("[\u0900-\u097f]|(?<![0-9])2?0[4-9][0-9][-/][0-9]")


def _take_cells(plan: TablePlan, header: str) -> pd.Series:
    return plan.sample[header].dropna().head(_CELLS)


def _measure_fit(parsed: pd.DataFrame) -> float | None:
    errors = parsed["error"].fillna("")
    counted = parsed["value"].notna() | ((errors != "") & ~errors.str.contains(_NO_EVIDENCE))
    fits = parsed["value"].notna() | errors.str.contains(_RIGHT_KIND)
    return float(fits[counted].mean()) if counted.any() else None


def _may_be_nepali(plan: TablePlan, cells: pd.Series) -> bool:
    if countries := plan.list_countries():
        return "NPL" in countries
    signs = {scan_money_header(header).sign for header in plan.headers} | {
        plan.request.defaults.get("currency")
    }
    return bool(signs & {"npr", "nrs", "rs", "NPR"}) or any(map(_NEPALI.search, [*plan.headers, *cells]))


def _holds_years(plan: TablePlan, header: str, rank: int) -> bool | None:
    cells = _take_cells(plan, header)
    numbered = cells[cells.str.contains(r"\p{Nd}")]
    # Outside Nepal 2075 is a year to come, and the parser says so for any other country.
    countries = pd.Series("NPL" if _may_be_nepali(plan, cells) else "USA", numbered.index, "str")
    parsed = parse_column("year", numbered, Hints(header=header, countries=countries))
    text = header_words(header)
    if rank != YearRank.PLAIN and has(text, "header.year") and not has(text, "header.date"):
        # 33000 is a day of 1990 to Excel, and more likely a sum.
        is_serial = numbered.str.fullmatch(r"[0-9]{5}(?:[.,][0-9]+)?")
        parsed = parsed.assign(
            value=parsed["value"].mask(is_serial), error=parsed["error"].mask(is_serial, "is a sum")
        )
    fit = _measure_fit(parsed)
    if fit is None:
        return None if parse_column("year", cells)["error"].isna().all() else False
    return fit >= (0.5 if has(text, "header.year", "header.date") else 0.8)


def holds(plan: TablePlan, header: str, name: str, rank: int = 0) -> bool | None:
    """Tell whether the cells under a header are of that column's kind. None where there are none to judge."""
    cells, kind = _take_cells(plan, header), kind_of(name)
    if kind == "year":
        return _holds_years(plan, header, rank)
    if cells.empty:
        return None
    if name == "project_name":
        return sum(cell.replace(".", "").isdecimal() for cell in cells) < len(cells) * 0.8
    if kind == "text":
        return True
    if kind == "currency" and any(map(is_unit, cells.unique())):
        return True
    hints = Hints(unit=stored_unit(name), separator=plan.table.options.separator)
    fit = _measure_fit(parse_column(kind, cells, hints))  # type: ignore[arg-type]
    if fit is None:
        return None
    # A column of terms may well hold some that are not known.
    return fit > 0 if kind in ("turbine", "scope", "basis", "country") else fit >= 0.5


def holds_figures(plan: TablePlan, header: str) -> bool:
    """Tell whether a column holds figures that are not serial numbers."""
    cells = _take_cells(plan, header)
    is_serial = len(cells) > 1 and list(cells) == [str(number + 1) for number in range(len(cells))]
    return not is_serial and sum(map(is_figure, cells)) > len(cells) / 2
