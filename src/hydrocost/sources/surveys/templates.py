"""The blank workbooks."""

from collections.abc import Sequence

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.worksheet import Worksheet

from hydrocost.schemas.vocabulary import TURBINES
from hydrocost.sources.surveys.questions import COMMENTS, DEVELOPER, MANUFACTURER, PRIVATE
from hydrocost.sources.surveys.sites import PENSTOCK_ANGLE_DEGREES, Site, draw_sites

_TO_FILL = PatternFill("solid", fgColor="FFF9DB")
_THIN = Side(style="thin", color="999999")
_BOX = Border(left=_THIN, right=_THIN, top=_THIN, bottom=_THIN)
_CHOICES = {"turbine": [name.title() for name in TURBINES], "currency": ["EUR", "USD", "INR", "NPR"]}


def manufacturer_survey(manufacturers: int, seed: int) -> Workbook:
    book = _empty_book()
    for number, sites in enumerate(draw_sites(manufacturers, seed), 1):
        notes = (
            "Fill in the shaded cells as you would quote for each site. Write 0 for a part that is "
            "not needed.",
            f"The sites are random (seed {seed}), and not real. The form follows Butchers et al. "
            "(2022), Table 3.",
        )
        sheet = _sheet(
            book, f"Manufacturer {number}", "Micro-hydro equipment survey", notes, [6, 56, *[16] * len(sites)]
        )
        given = [_given(site, (number - 1) * len(sites) + place) for place, site in enumerate(sites, 1)]
        for question in MANUFACTURER:
            _line(
                sheet,
                question.key,
                [question.number, question.label],
                [site.get(question.key) for site in given],
            )
    return book


def _given(site: Site, number: int) -> dict[str, object]:
    return {
        "site": f"Site {number}",
        "drawn_for": site.turbine,
        "head_m": site.head_m,
        "flow_m3s": site.flow_lps,
        "penstock_angle": PENSTOCK_ANGLE_DEGREES,
        "penstock_length_m": round(site.penstock_length_m, 1),
    }


def developer_questionnaire(projects: int) -> Workbook:
    book = _empty_book()
    notes = (
        "Fill in the shaded cells, one project to a sheet. The form follows Pudasaini (2022), Annexure B.",
        "The first three answers, the comments and the sheet's name never enter the database.",
    )
    for number in range(1, projects + 1):
        sheet = _sheet(
            book, f"Project {number}", "Electromechanical contract questionnaire", notes, [44, 34, 28]
        )
        for question in (*PRIVATE, *DEVELOPER, COMMENTS):
            _line(sheet, question.key, [question.label], [None], question.remark)
    return book


def _empty_book() -> Workbook:
    book = Workbook()
    book.remove(book.worksheets[0])
    book.properties.creator = "hydrocost"
    return book


def _sheet(book: Workbook, name: str, title: str, notes: Sequence[str], widths: Sequence[int]) -> Worksheet:
    sheet: Worksheet = book.create_sheet(name)
    for text in (title, *notes, None):
        sheet.append([text])
    sheet["A1"].font = Font(bold=True, size=14)
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.page_setup.orientation = "landscape"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True  # type: ignore[union-attr]
    return sheet


def _line(sheet: Worksheet, key: str, labels: list[str], answers: list[object], remark: str = "") -> None:
    sheet.append([*(label or None for label in labels), *answers, *filter(None, [remark])])
    choices = None
    if key in _CHOICES:
        choices = DataValidation(type="list", formula1=f'"{",".join(_CHOICES[key])}"', allow_blank=True)
        sheet.add_data_validation(choices)
    for column, answer in enumerate(answers, len(labels) + 1):
        cell = sheet.cell(sheet.max_row, column)
        cell.border, cell.alignment = _BOX, Alignment(horizontal="right")
        cell.font = Font(bold=key == "site")
        if answer is None:
            cell.fill = _TO_FILL
        if choices:
            choices.add(cell)
