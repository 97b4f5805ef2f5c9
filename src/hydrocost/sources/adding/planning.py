"""From a user's file to the text of its source.toml."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import tomlkit

from hydrocost.errors import InputError
from hydrocost.reading.tables import ReadOptions, TextTable, is_document, read_table
from hydrocost.reading.technologies import classify_heading
from hydrocost.settings import suggestion
from hydrocost.sources.adding.documents import choose_tables
from hydrocost.sources.adding.inference import attempt_table, plan_table
from hydrocost.sources.adding.questions import Attempt, QuestionError, describe_questions
from hydrocost.sources.adding.request import Request
from hydrocost.sources.adding.synonyms import list_meanings
from hydrocost.sources.adding.years import holds_years, plan_years
from hydrocost.sources.descriptor import Scalar
from hydrocost.sources.folders import sha256_of
from hydrocost.sources.layouts import list_layouts
from hydrocost.sources.surveys.forms import INSTRUMENTS, instrument_named, instrument_of

# The weakest claim among the bases that may be trained on.
_UNSTATED_BASIS = "estimate"
_HEADING = """\
# Written by `hydrocost add`. Edit it freely: the next refresh reads the file as this says.
# Under [tables.columns], each column of the warehouse is given a header of the file, or
# { header = "...", unit = "MW", multiplier = 1000, decimal = "," }. Defaults fill empty cells.

"""


@dataclass
class Plan:
    """A descriptor in the making, and what its reader should know."""

    defaults: dict[str, Scalar]
    tables: list[dict[str, Any]] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def make_plan(request: Request) -> Plan:
    plan = Plan(dict(request.defaults))
    layout = _layout(request)
    if layout == "table":
        _plan_tables(plan, request)
        return plan
    table_only = request.columns or request.units or request.multiplier or request.sheets or request.keep
    if table_only or request.read.header_row or request.read.pages or request.tables:
        raise InputError(
            f"The layout {layout} has fixed columns and units, and reads all its sheets. Leave those "
            "options out, or give --layout table"
        )
    plan.tables.append({"file": request.file_name, "layout": layout})
    if layout in INSTRUMENTS:
        plan.defaults.pop("scope", None)  # The form's questions settle it.
        if "country" not in plan.defaults:
            plan.defaults["country"] = "NPL"
            plan.notices.append("The form is one for Nepal, so the country is NPL. If not, give --country.")
        plan.tables[0] |= {"screen": True} | (
            {"options": {"decimal": request.decimal}} if request.decimal else {}
        )
    return plan


def _layout(request: Request) -> str:
    if request.relation == "plant_years" and request.layout not in (None, "table"):
        raise InputError("--relation plant_years reads a plain table, so leave out --layout")
    if request.layout is None:
        return instrument_of(request.path) or "table"
    layout, known = instrument_named(request.layout) or request.layout, list_layouts()
    if layout not in known:
        raise InputError(f"There is no layout {layout!r}; {suggestion(layout, known)}")
    return layout


def _read_tables(plan: Plan, request: Request) -> list[TextTable]:
    if is_document(request.path):
        tables, notices = choose_tables(request, partial(_is_wanted, request=request))
        plan.notices += notices
        return tables
    options = replace(ReadOptions(**request.read.model_dump()), table=next(iter(request.tables), None))
    named = [
        read_table(request.path, replace(options, sheet=sheet)) for sheet in dict.fromkeys(request.sheets)
    ]
    return named or _sheets_alike(plan, request, options)


def _plan_tables(plan: Plan, request: Request) -> None:
    tables = _read_tables(plan, request)
    plan_one = plan_years if holds_years(tables[0], request) else plan_table
    for table in tables:
        sheet = f", sheet {table.options.sheet}" if table.options.sheet else ""
        within = sheet if table.places is None else f", {table.places.iloc[0]}"
        place = f"{request.path}{within}, row {table.options.header_row}"
        try:
            planned = plan_one(table, request)
        except QuestionError:
            questions = describe_questions(partial(_attempt_tables, tables), request)
            raise InputError(f"{place}: {questions}") from None
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        if plan_one is plan_table and "basis" not in {*request.defaults, *planned.defaults}:
            plan.defaults["basis"] = _UNSTATED_BASIS
            if "basis" not in planned.columns:
                planned.notices.append(
                    f"The basis is not stated, and is set to {_UNSTATED_BASIS}. If it is another, "
                    "give --basis."
                )
        plan.tables.append(planned.entry)
        plan.unread += [header for header in planned.unread if header not in plan.unread]
        plan.notices += [notice for notice in planned.notices if notice not in plan.notices]


def _attempt_tables(tables: list[TextTable], request: Request) -> Attempt:
    return min((attempt_table(table, request) for table in tables), key=lambda attempt: bool(attempt.faults))


def _sheets_alike(plan: Plan, request: Request, options: ReadOptions) -> list[TextTable]:
    """The likeliest table, and those on other sheets that continue it under the same headers."""
    likeliest = read_table(request.path, options)
    shared = ReadOptions(include_hidden=options.include_hidden, include_comments=options.include_comments)
    found = [
        likeliest,
        *(read_table(request.path, replace(shared, sheet=name)) for name in likeliest.other_sheets),
    ]
    for table in found[:] if len(found) > 1 else ():
        if classify_heading(table.options.sheet or "") == "other" and len(found) > 1:
            found = [other for other in found if other is not table]
            plan.notices.append(f"Sheet {table.options.sheet!r} is not of hydro plants, and is not read.")
    tables = [next((table for table in found if _is_wanted(table, request)), found[0])]
    for other in (table for table in found if table is not tables[0]):
        sheet = other.options.sheet
        if list(other.cells) != list(tables[0].cells):
            plan.notices.append(
                f"Sheet {sheet!r} holds a table with other headers, and is not read. Name each sheet "
                "to read with --sheet."
            )
        elif any(
            other.cells.reset_index(drop=True).equals(kept.cells.reset_index(drop=True)) for kept in tables
        ):
            plan.notices.append(f"Sheet {sheet!r} is a copy of another, and is not read.")
        else:
            tables.append(other)
    return tables


def _is_wanted(table: TextTable, request: Request) -> bool:
    """Tell whether one of a file's several tables holds costs or, if those are asked for, years."""
    if request.relation == "plant_years":
        return holds_years(table, replace(request, relation=None))
    named = {name for header in table.cells.columns for name in list_meanings(header)}
    named |= {name for name, header in request.columns.items() if header in table.cells}
    return {"capacity_kw", "amount"} <= named


def _inline(values: dict[str, Any]) -> Any:
    table = tomlkit.inline_table()
    table.update(values)
    return table


def descriptor_text(plan: Plan, request: Request) -> str:
    tables = tomlkit.aot()
    for entry in plan.tables:
        table = tomlkit.table()
        for key, value in entry.items():
            if key == "columns":
                table[key] = {
                    name: spec["header"] if len(spec) == 1 else _inline(spec) for name, spec in value.items()
                }
            elif key == "flags":
                table[key] = tomlkit.array()
                table[key].extend(map(_inline, value))
            elif value or key == "technology":
                table[key] = _inline(value) if isinstance(value, dict) else value
        tables.append(table)
    document = tomlkit.document()
    document.update({"title": request.file_name, **request.credits})
    document.update({"defaults": plan.defaults, "tables": tables})
    document["checksums"] = {request.file_name: sha256_of(request.path)}
    return _HEADING + tomlkit.dumps(document)
