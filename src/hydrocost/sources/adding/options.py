"""The options of `add`, as a user gives them. Every command loads this module, so it imports little."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import Annotated

from hydrocost.options import Option, WorkspaceKeyword


@dataclass(frozen=True)
class AddOptions:
    file: Annotated[
        Path | str,
        Option(
            "FILE",
            "CSV, TSV, xlsx, xls, ods, Markdown, PDF, docx, HTML, or a filled template.",
            is_argument=True,
        ),
    ]
    _: KW_ONLY
    name: Annotated[str | None, Option("ID", "The source's id. Default: from the file's name.")] = None

    country: Annotated[str | None, Option("NAME", "For rows that name none.")] = None
    currency: Annotated[str | None, Option("CODE", "For costs that name none.")] = None
    price_year: Annotated[int | str | None, Option("YEAR", "For rows that give none.")] = None
    scope: Annotated[
        str | None, Option("WORD", "whole_project, electromechanical, equipment_with_penstock or civil.")
    ] = None
    basis: Annotated[
        str | None, Option("WORD", "actual, contract, quotation, budget, estimate or modelled.")
    ] = None

    relation: Annotated[
        str | None, Option("NAME", "costs, or plant_years for years of operation. Default: detected.")
    ] = None
    layout: Annotated[
        str | None,
        Option("NAME", "table, manufacturer_survey or developer_questionnaire. Default: detected."),
    ] = None
    column: Annotated[
        Mapping[str, str | int] | Sequence[str] | None,
        Option(
            "COLUMN=HEADER", "Map a column by hand, as capacity=Size.", ("--column", "--map"), repeats=True
        ),
    ] = None
    unit: Annotated[
        Mapping[str, str] | Sequence[str] | None,
        Option("COLUMN=UNIT", "As capacity=MW or cost='per kW'.", repeats=True),
    ] = None
    keep: Annotated[
        Mapping[str, str | Sequence[str]] | Sequence[str] | str | None,
        Option("COLUMN=VALUE", "Load only the rows with this value.", repeats=True),
    ] = None
    multiplier: Annotated[
        float | str | None, Option("N", "What costs are counted in: 1000, lakh, million.")
    ] = None
    decimal: Annotated[str | None, Option("MARK", "The decimal mark: . or ,")] = None

    sheet: Annotated[str | Sequence[str] | None, Option("NAME", "A sheet to read.", repeats=True)] = None
    pages: Annotated[
        str | int | None,
        Option("RANGE", "The pages of a PDF, as 12-14, counted from its first. Default: searched."),
    ] = None
    table: Annotated[
        int | Sequence[int] | None,
        Option("N", "Which table of a document or of those pages, from 1.", repeats=True),
    ] = None
    header_row: Annotated[int | None, Option("N", "The row where the header starts, from 1.")] = None
    header_rows: Annotated[int | None, Option("N", "How many rows the header spans.")] = None
    encoding: Annotated[str | None, Option("NAME", "Such as cp1251. Default: detected.")] = None
    separator: Annotated[str | None, Option("CHAR", "A character, tab, markdown or spaces.")] = None
    include_hidden: Annotated[bool, Option(None, "Read hidden rows too.")] = False
    include_comments: Annotated[bool, Option(None, "Read rows that begin with # too.")] = False

    title: Annotated[str | None, Option("TEXT", "What the source is.")] = None
    citation: Annotated[str | None, Option("TEXT", "How to cite it.")] = None
    licence: Annotated[str | None, Option("TEXT", "Its terms of use.")] = None

    replace: Annotated[bool, Option(None, "Replace the source of this name.")] = False
    dry_run: Annotated[bool, Option(None, "Show how it would be read; write nothing.")] = False
    workspace: WorkspaceKeyword = None
