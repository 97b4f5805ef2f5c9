"""The answers on a file's forms as a table of text, with a row for each site or project."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd
from xlsxwriter.utility import xl_col_to_name

from hydrocost.errors import InputError
from hydrocost.reading.columns import Hints, Kind, parse_column, shown_decimal
from hydrocost.reading.quantities import DIMENSIONS
from hydrocost.reading.text import UnreadableError
from hydrocost.reading.units import unit_in_header
from hydrocost.sources.cells import Cells
from hydrocost.sources.descriptor import Scalar, TableSpec
from hydrocost.sources.extract import Extract, concat_frames, lines
from hydrocost.sources.parsing import kind_of, parse_cells
from hydrocost.sources.surveys.forms import Form, Line
from hydrocost.sources.surveys.questions import Question

Mark = Literal[".", ","] | None
_REMARK = re.compile(r"in .*|remarks:?", re.IGNORECASE)
_NUMERIC = re.compile("capacity_kw|head_m|flow_m3s|amount|rate|usd.*|.*_(?:price|mm|kva)")


@dataclass
class Answers:
    text: pd.DataFrame  # by question
    labels: pd.DataFrame  # the question as each form words it, which may name a unit
    sheets: pd.Series
    keys: pd.Series
    refs: pd.Series
    skipped: pd.DataFrame
    decimal: Mark

    def parse(
        self, key: str, kind: Kind, extract: Extract, usual_unit: str | None = None, **hints: Any
    ) -> pd.DataFrame:
        """One question's values. An unreadable answer becomes a fault of the extract."""
        numeric = [self.text[name] for name in self.text.columns if _NUMERIC.fullmatch(name)]
        hints |= {"decimal": self.decimal, "table_decimal": shown_decimal(numeric)}
        hints.setdefault("countries", extract.rows.get("country"))
        parts = []
        for label, cells in self.text[key].groupby(self.labels[key].fillna("")):
            unit = None if _names_unit(kind, str(label)) else usual_unit
            parts.append(parse_column(kind, cells, Hints(header=str(label), unit=unit, **hints)))
        parsed = pd.concat(parts).sort_index()
        extract.printed[key] = self.text[key]
        faults = lines(parsed["error"].notna(), column_name=key, reason=parsed["error"])
        extract.faults = concat_frames([extract.faults, faults])
        return parsed

    def parsed(
        self, names: Iterable[str], usual_units: dict[str, str], defaults: dict[str, Scalar], spec: TableSpec
    ) -> Extract:
        """Observations with these answers, each of which is named after its column."""
        cells = Cells(self.text, self.text, None, {"skipped_rows": self.skipped})
        extract = parse_cells(cells, {}, defaults, spec)
        extract.printed = pd.DataFrame(index=self.text.index)
        rows = extract.rows
        for name in names:
            values = self.parse(name, kind_of(name), extract, usual_units.get(name))["value"]  # type: ignore[arg-type]
            if name == "price_year" and name in rows:
                rows["price_year_basis"] = values.isna().map({True: "assumed", False: "stated"})
            rows[name] = values.fillna(rows[name]) if name in rows else values
        rows["source_ref"] = self.refs
        rows["capacity_as_printed"] = self.text["capacity_kw"]
        rows["price_year_as_printed"] = self.text["price_year"]
        return extract


def _names_unit(kind: Kind, label: str) -> bool:
    try:
        return kind in DIMENSIONS and bool(unit_in_header(DIMENSIONS[kind], label))
    except UnreadableError:
        return True  # Two of them, which parsing will report.


def by_column(
    forms: list[Form], questions: tuple[Question, ...], spec: TableSpec, asked: list[str], decimal: Mark
) -> Answers:
    """For forms with a column for each site."""
    entries = []
    for form in forms:
        labels = {key: line.label for key, line in form.lines.items()}
        for place in range(len(form.lines["capacity_kw"].answers)):
            column = xl_col_to_name(form.label_column + 1 + place)
            cells = {key: line.answers[place] for key, line in form.lines.items()}
            if any(cells.values()):
                entries.append((form.sheet, f", column {column}", cells, labels))
    return _answers(entries, questions, spec, asked, decimal)


def by_sheet(forms: list[Form], questions: tuple[Question, ...], spec: TableSpec, decimal: Mark) -> Answers:
    """For forms with a label, an answer and a remark in each row."""
    remarks = {question.key: question.remark for question in questions}
    entries = []
    for form in forms:
        split = {key: _answer_and_remark(line, remarks[key]) for key, line in form.lines.items()}
        labels = {key: f"{form.lines[key].label} {remark}" for key, (_, remark) in split.items()}
        entries.append((form.sheet, "", {key: answer for key, (answer, _) in split.items()}, labels))
    return _answers(entries, questions, spec, list(remarks), decimal)


def _answer_and_remark(line: Line, printed_remark: str) -> tuple[str, str]:
    """Merged cells may push the answer to the right, where an unanswered row has only its remark."""
    cells = [cell for cell in line.answers if cell]
    if not cells or (not line.answers[0] and (cells[0] == printed_remark or _REMARK.fullmatch(cells[0]))):
        return "", " ".join(cells)
    return cells[0], " ".join(cells[1:])


def _answers(
    entries: list[tuple[int, str, dict[str, str], dict[str, str]]],
    questions: tuple[Question, ...],
    spec: TableSpec,
    asked: list[str],
    decimal: Mark,
) -> Answers:
    places = pd.DataFrame([entry[:2] for entry in entries], columns=["sheet", "column"])
    names = [question.key for question in questions]
    text, labels = (
        pd.DataFrame([entry[part] for entry in entries], columns=names, dtype="str") for part in (2, 3)
    )
    text = text.mask(text == "")
    answered = text[asked].notna().any(axis="columns")
    if not answered.any():
        raise InputError(f"{spec.file} is a blank form: none of its questions is answered")
    sheet = places["sheet"].astype("str")
    refs = f"{spec.file}, sheet " + sheet + places["column"]
    keys = "sheet" + sheet + places["column"].str.replace(", column ", "")
    skipped = lines(~answered, source_ref=refs, reason="blank")
    sheets = places["sheet"][answered]
    return Answers(text[answered], labels[answered], sheets, keys[answered], refs[answered], skipped, decimal)
