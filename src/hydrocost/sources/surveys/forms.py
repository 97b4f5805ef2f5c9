"""Finds the questions of an instrument in a file's sheets."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict

from hydrocost.errors import InputError
from hydrocost.reading.tables import read_sheets
from hydrocost.reading.vocabulary import is_figure
from hydrocost.settings import validated
from hydrocost.sources.descriptor import TableSpec
from hydrocost.sources.surveys.questions import DEVELOPER, MANUFACTURER, Question

INSTRUMENTS = {"manufacturer_survey": MANUFACTURER, "developer_questionnaire": DEVELOPER}
_OTHER_NAMES = {
    "manufacturer_survey": ("manufacturer", "survey", "butchers"),
    "developer_questionnaire": ("developer", "questionnaire", "pudasaini"),
}
_FORM_ROWS = 200
_LABEL_COLUMNS = 4
_LONGEST_LABEL = 200
_MIN_QUESTIONS = 8
# A form is short, and a long text file is not worth reading twice to learn that it is a table.
_LARGEST_FORM_BYTES = 5 * 1024**2


class _Options(BaseModel):
    model_config = ConfigDict(extra="forbid")

    decimal: Literal[".", ","] | None = None


@dataclass(frozen=True)
class Line:
    row: int
    label: str
    answers: list[str]  # the cells right of the label


@dataclass(frozen=True)
class Form:
    """A sheet is known by its place, as its name may be an informant's."""

    sheet: int
    label_column: int
    lines: dict[str, Line]


def instrument_named(name: str) -> str | None:
    name = name.lower().replace("-", "_")
    return next((layout for layout, others in _OTHER_NAMES.items() if name in (layout, *others)), None)


def instrument_of(path: Path) -> str | None:
    if path.is_file() and path.stat().st_size > _LARGEST_FORM_BYTES:
        return None
    try:
        sheets = read_sheets(path, _FORM_ROWS)
    except InputError:
        return None  # Reading it as a table, with the user's options, will tell what is wrong.
    return next(
        (layout for layout, questions in INSTRUMENTS.items() if _forms(sheets, questions, path)), None
    )


def declared_decimal(spec: TableSpec) -> Literal[".", ","] | None:
    if spec.columns or spec.corrections or spec.lookups or any(rule.header for rule in spec.flags):
        raise InputError(
            f"{spec.file}: the layout {spec.layout} takes no columns, corrections, lookups or flags by header"
        )
    return validated(_Options, spec.options, f"{spec.file}, options").decimal


def read_forms(path: Path, layout: str, required: tuple[str, ...]) -> list[Form]:
    questions = INSTRUMENTS[layout]
    forms = _forms(read_sheets(path, _FORM_ROWS), questions, path)
    if not forms:
        raise InputError(f"{path.name} has no sheet with the questions of `hydrocost template {layout}`")
    for form in forms:
        for question in questions:
            if question.key in required and question.key not in form.lines:
                raise InputError(f"{path.name}, sheet {form.sheet}: the row {question.label!r} is missing")
    return forms


def _forms(sheets: dict[str, list[list[str]]], questions: tuple[Question, ...], path: Path) -> list[Form]:
    forms = []
    for sheet, rows in enumerate(sheets.values(), 1):
        asked = [
            _asked(rows, column, questions)
            for column in range(min(_LABEL_COLUMNS, len(rows[0]) if rows else 0))
        ]
        counts = [len({key for key, _ in found}) for found in asked]
        if max(counts, default=0) < _MIN_QUESTIONS:
            continue
        column, lines = counts.index(max(counts)), dict[str, Line]()
        for key, line in asked[column]:
            if key in lines and any(line.answers):
                raise InputError(
                    f"{path.name}, sheet {sheet}, row {line.row}: {line.label!r} asks again what row "
                    f"{lines[key].row} asks; keep one form to a sheet"
                )
            lines.setdefault(key, line)
        forms.append(Form(sheet, column, lines))
    return forms


def _asked(rows: list[list[str]], column: int, questions: tuple[Question, ...]) -> list[tuple[str, Line]]:
    found = []
    for number, row in enumerate(rows, 1):
        label = row[column]
        if label and len(label) <= _LONGEST_LABEL and not is_figure(label):
            # "Price of the belt drive transmission" is a price before it is about a belt.
            asking = [question.key for question in questions if question.is_asked_by(label)]
            asking.sort(key=lambda key: not key.endswith("_price"))
            found += [(key, Line(number, label, row[column + 1 :])) for key in asking[:1]]
    return found
