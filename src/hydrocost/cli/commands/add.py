from pathlib import Path
from typing import Annotated, Any

import typer

import hydrocost
from hydrocost.cli.options import JsonOption, WorkspaceOption
from hydrocost.cli.output import show_json, showing_progress, tell_warnings


def register(app: typer.Typer) -> None:
    app.command()(add)


def _option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


def add(
    context: typer.Context,
    file: Annotated[
        Path,
        typer.Argument(help="CSV, TSV, xlsx, xls, ods, Markdown, PDF, docx, HTML, or a filled template."),
    ],
    name: Annotated[str | None, _option("ID", "The source's id. Default: from the file's name.")] = None,
    country: Annotated[str | None, _option("NAME", "For rows that name none.")] = None,
    currency: Annotated[str | None, _option("CODE", "For costs that name none.")] = None,
    price_year: Annotated[str | None, _option("YEAR", "For rows that give none.")] = None,
    scope: Annotated[
        str | None, _option("WORD", "whole_project, electromechanical, equipment_with_penstock or civil.")
    ] = None,
    basis: Annotated[
        str | None, _option("WORD", "actual, contract, quotation, budget, estimate or modelled.")
    ] = None,
    layout: Annotated[
        str | None,
        _option("NAME", "table, manufacturer_survey or developer_questionnaire. Default: detected."),
    ] = None,
    column: Annotated[
        list[str] | None,
        _option("COLUMN=HEADER", "Map a column by hand, as capacity=Size. Repeatable.", "--column", "--map"),
    ] = None,
    unit: Annotated[
        list[str] | None, _option("COLUMN=UNIT", "As capacity=MW or cost='per kW'. Repeatable.")
    ] = None,
    keep: Annotated[
        list[str] | None, _option("COLUMN=VALUE", "Load only the rows with this value. Repeatable.")
    ] = None,
    multiplier: Annotated[str | None, _option("N", "What costs are counted in: 1000, lakh, million.")] = None,
    decimal: Annotated[str | None, _option("MARK", "The decimal mark: . or ,")] = None,
    sheet: Annotated[list[str] | None, _option("NAME", "A sheet to read. Repeatable.")] = None,
    pages: Annotated[str | None, _option("RANGE", "The pages of a PDF, as 12-14. Default: searched.")] = None,
    table: Annotated[
        list[int] | None, _option("N", "Which table of a document or of those pages. Repeatable.")
    ] = None,
    header_row: Annotated[int | None, typer.Option(min=1, help="The row where the header starts.")] = None,
    header_rows: Annotated[int | None, typer.Option(min=1, help="How many rows the header spans.")] = None,
    encoding: Annotated[str | None, _option("NAME", "Such as cp1251.")] = None,
    separator: Annotated[str | None, _option("CHAR", "A character, tab, markdown or spaces.")] = None,
    include_hidden: Annotated[bool, typer.Option("--include-hidden", help="Read hidden rows too.")] = False,
    include_comments: Annotated[
        bool, typer.Option("--include-comments", help="Read rows that begin with # too.")
    ] = False,
    title: Annotated[str | None, _option("TEXT", "What the source is.")] = None,
    citation: Annotated[str | None, _option("TEXT", "How to cite it.")] = None,
    licence: Annotated[str | None, _option("TEXT", "Its terms of use.")] = None,
    replace: Annotated[bool, typer.Option("--replace", help="Replace the source of this name.")] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show how it would be read; write nothing.")
    ] = False,
    as_json: JsonOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Copy a table of costs or a filled survey in as a source. The next refresh loads it."""
    from hydrocost.cli.add_text import show_add_result

    with showing_progress():
        result = hydrocost.add(**{key: value for key, value in context.params.items() if key != "as_json"})
    tell_warnings(result.warnings)
    if as_json:
        show_json(result.to_dict())
    else:
        show_add_result(result)
