"""Writes the blank survey forms, each as the bytes of an xlsx workbook."""

import io
from collections.abc import Sequence
from typing import Any

from xlsxwriter import Workbook

from hydrocost.schemas.vocabulary import TURBINES
from hydrocost.sources.surveys.questions import COMMENTS, DEVELOPER, MANUFACTURER, PRIVATE
from hydrocost.sources.surveys.sites import PENSTOCK_ANGLE_DEGREES, Site, draw_sites

_ANSWER = {"border": 1, "border_color": "#999999", "align": "right"}
_TO_FILL = {"bg_color": "#FFF9DB"}
_CHOICES = {"turbine": [name.title() for name in TURBINES], "currency": ["EUR", "USD", "INR", "NPR"]}


class _Form:
    """One sheet, written from the top down."""

    def __init__(self, book: Any, name: str, title: str, notes: Sequence[str], widths: Sequence[int]) -> None:
        self._book, self._sheet = book, book.add_worksheet(name)
        self._sheet.set_landscape()
        self._sheet.fit_to_pages(1, 1)
        for column, width in enumerate(widths):
            self._sheet.set_column(column, column, width)
        self._sheet.write(0, 0, title, book.add_format({"bold": True, "font_size": 14}))
        self._sheet.write_column(1, 0, notes)
        self._row = len(notes) + 2

    def add_question(self, key: str, labels: list[str], answers: list[object], remark: str = "") -> None:
        """Adds a row. An answer of None is a shaded cell, for the informant to fill."""
        first, last = len(labels), len(labels) + len(answers) - 1
        self._sheet.write_row(self._row, 0, labels)
        for column, answer in enumerate(answers, first):
            look = _ANSWER | {"bold": key == "site"} | (_TO_FILL if answer is None else {})
            self._sheet.write(self._row, column, answer, self._book.add_format(look))
        self._sheet.write(self._row, last + 1, remark)
        if key in _CHOICES:
            # The list only suggests: an informant may type another turbine or currency.
            choices = {"validate": "list", "source": _CHOICES[key], "show_error": False}
            self._sheet.data_validation(self._row, first, self._row, last, choices)
        self._row += 1


def _open_book(content: io.BytesIO) -> Any:
    book = Workbook(content, {"in_memory": True})
    book.set_properties({"author": "hydrocost"})
    return book


def write_manufacturer_survey(manufacturers: int, seed: int) -> bytes:
    notes = (
        "Fill in the shaded cells as you would quote for each site. Write 0 for a part that is not needed.",
        f"The sites are random (seed {seed}), and not real. "
        "The form follows Butchers et al. (2022), Table 3.",
    )
    with _open_book(content := io.BytesIO()) as book:
        for number, sites in enumerate(draw_sites(manufacturers, seed), 1):
            widths = [6, 56, *[16] * len(sites)]
            form = _Form(book, f"Manufacturer {number}", "Micro-hydro equipment survey", notes, widths)
            given = [_given(site, (number - 1) * len(sites) + place) for place, site in enumerate(sites, 1)]
            for question in MANUFACTURER:
                answers = [site.get(question.key) for site in given]
                form.add_question(question.key, [question.number, question.label], answers)
    return content.getvalue()


def _given(site: Site, number: int) -> dict[str, object]:
    return {
        "site": f"Site {number}",
        "drawn_for": site.turbine,
        "head_m": site.head_m,
        "flow_m3s": site.flow_lps,
        "penstock_angle": PENSTOCK_ANGLE_DEGREES,
        "penstock_length_m": round(site.penstock_length_m, 1),
    }


def write_developer_questionnaire(projects: int) -> bytes:
    notes = (
        "Fill in the shaded cells, one project to a sheet. The form follows Pudasaini (2022), Annexure B.",
        "The first three answers, the comments and the sheet's name never enter the database.",
    )
    with _open_book(content := io.BytesIO()) as book:
        for number in range(1, projects + 1):
            form = _Form(
                book, f"Project {number}", "Electromechanical contract questionnaire", notes, [44, 34, 28]
            )
            for question in (*PRIVATE, *DEVELOPER, COMMENTS):
                form.add_question(question.key, [question.label], [None], question.remark)
    return content.getvalue()
