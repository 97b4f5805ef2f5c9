"""Takes a user's file in as a source."""

import contextlib
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import duckdb

from hydrocost.api.add_result import AddResult, Outcome
from hydrocost.errors import HydrocostError, InputError
from hydrocost.money.tables import MoneyTables
from hydrocost.reading.arguments import WorkspaceLike, to_path, to_text, to_workspace
from hydrocost.settings import validated
from hydrocost.sources.adding import request as asked
from hydrocost.sources.adding import storage
from hydrocost.sources.adding.dry_run import DryRun, try_reading
from hydrocost.sources.adding.sense_check import Comparison, compare_unit_costs
from hydrocost.sources.descriptor import ReadSpec
from hydrocost.warehouse.connection import open_warehouse
from hydrocost.workspace import Workspace


def add(
    file: Path | str,
    *,
    name: str | None = None,
    country: str | None = None,
    currency: str | None = None,
    price_year: int | str | None = None,
    scope: str | None = None,
    basis: str | None = None,
    layout: str | None = None,
    column: Mapping[str, str | int] | Sequence[str] | None = None,
    unit: Mapping[str, str] | Sequence[str] | None = None,
    keep: Mapping[str, str | Sequence[str]] | Sequence[str] | str | None = None,
    multiplier: float | str | None = None,
    decimal: str | None = None,
    sheet: str | Sequence[str] | None = None,
    pages: str | int | None = None,
    table: int | Sequence[int] | None = None,
    header_row: int | None = None,
    header_rows: int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    include_hidden: bool = False,
    include_comments: bool = False,
    title: str | None = None,
    citation: str | None = None,
    licence: str | None = None,
    replace: bool = False,
    dry_run: bool = False,
    workspace: WorkspaceLike = None,
) -> AddResult:
    """Copy a table of costs or a filled survey in as a source. The next `refresh` loads it.

    Args:
        file: CSV, TSV, xlsx, xls, ods, Markdown, PDF, docx, HTML, or a filled template.
        name: The source's id. Default: from the file's name.
        country, currency, price_year, scope, basis: For the rows that give none.
        layout: table, manufacturer_survey or developer_questionnaire. Default: detected.
        column: Headers mapped by hand, as {"capacity": "Size"} or ["capacity=Size"].
        unit: Units that the file leaves out, as {"capacity": "MW", "cost": "per kW"}.
        keep: The rows to keep, as {"Status": ["Operating", "Built"]} or ["Status=Operating"].
        multiplier: What costs are counted in, such as 1000, "lakh" or "million".
        decimal: The decimal mark, "." or ",".
        sheet: The name of a sheet to read, or several.
        pages: The pages of a PDF, as "12-14", counted from the file's first. Default: all are searched.
        table: Which of the tables on those pages, or in the document, from 1; or several.
        header_row, header_rows: The row where the header starts, from 1, and how many rows it spans.
        encoding, separator: Such as "cp1251" and ";". Default: detected.
        include_hidden, include_comments: Read a sheet's hidden rows, or the rows that begin with #.
        title, citation, licence: The source's credits.
        replace: Replace the source of this name.
        dry_run: Read the file, and write nothing.
        workspace: The workspace's folder. Default: HYDROCOST_WORKSPACE, else ./workspace.

    Example:
        >>> import pandas as pd
        >>> table = pd.DataFrame({"Name": ["Made-up"], "Size": [2.5], "Cost (USD)": [5_000_000]})
        >>> table.to_csv("plants.csv", index=False)
        >>> added = hydrocost.add("plants.csv", column={"capacity": "Size"}, unit={"capacity": "MW"},
        ...                       country="Nepal", price_year=2020, scope="whole_project", dry_run=True)
        >>> added.rows["capacity_kw"].tolist()
        [2500.0]
    """
    arguments = _list_arguments(locals())
    home, path = to_workspace(workspace), to_path("file", file)
    name = asked.name_from_file(path) if name is None else to_text("name", name)
    storage.check_name(name, layout)
    decimal = {"point": ".", "dot": ".", "comma": ","}.get(decimal or "", decimal)
    if decimal not in (None, ".", ","):
        raise InputError(f"--decimal {decimal!r} must be . or ,")
    defaults = (
        None if value is None else str(value) for value in (country, currency, price_year, scope, basis)
    )
    read = {
        "pages": pages,
        "header_row": header_row,
        "header_rows": header_rows,
        "encoding": encoding,
        "separator": separator,
        "include_hidden": include_hidden or None,
        "include_comments": include_comments or None,
    }
    credits = {"title": title, "citation": citation, "licence": licence}
    request = asked.Request(
        path,
        name,
        layout,
        asked.read_defaults(*defaults),
        asked.read_column_map(_list_texts(column)),
        asked.read_units(_list_texts(unit)),
        None if multiplier is None else asked.read_multiplier(str(multiplier)),
        decimal,
        tuple(_list_texts(sheet)),
        validated(ReadSpec, read, str(path)),
        storage.credits_of(home, name) | {key: to_text(key, text) for key, text in credits.items() if text},
        asked.read_keep(_list_texts(keep)),
        arguments,
        asked.read_table_numbers(_list_texts(table)),
    )
    trial = try_reading(request)
    comparisons = _compare_with_warehouse(trial, home)
    outcome: Outcome
    earlier = None
    if storage.is_already_added(home, name, trial.descriptor, replace):
        outcome = "unchanged"
    elif dry_run:
        outcome = "dry_run"
    else:
        earlier = storage.store_source(home, name, path, trial.descriptor, trial.text, replace)
        outcome = "replaced" if earlier else "added"
    ledgers = trial.validated.ledgers
    flags = ledgers["flags"]
    return AddResult(
        source_id=name,
        outcome=outcome,
        folder=home.raw / name,
        earlier=earlier,
        tables=list(trial.descriptor.tables),
        unread_headers=trial.plan.unread,
        warnings=[*trial.notices, *filter(None, (comparison.warning for comparison in comparisons))],
        sense_check=comparisons,
        rows=trial.costs,
        refused=ledgers["quarantine"],
        skipped=ledgers["skipped_rows"],
        flags=flags.drop_duplicates(["source_ref", "reason"]) if len(flags) else flags,
    )


def _compare_with_warehouse(trial: DryRun, home: Workspace) -> list[Comparison]:
    # A check that cannot be made is no reason to refuse the file.
    with contextlib.suppress(HydrocostError, duckdb.Error), open_warehouse(home) as warehouse:
        return compare_unit_costs(
            trial.costs, trial.request.name, MoneyTables.from_warehouse(warehouse), warehouse
        )
    return compare_unit_costs(trial.costs, trial.request.name, MoneyTables.bundled(), None)


def _list_arguments(given: dict[str, object]) -> tuple[str, ...]:
    """Write the function's arguments as the command's."""
    arguments = [str(given["file"])]
    for keyword, value in given.items():
        option = "--" + keyword.replace("_", "-")
        if value is True:
            arguments.append(option)
        elif keyword != "file" and value is not False:
            texts = _list_texts(value.root if isinstance(value, Workspace) else value)
            arguments += [part for text in texts for part in (option, text)]
    return tuple(arguments)


def _list_texts(value: object) -> list[str]:
    """Lists an argument as the texts of a repeated option."""
    if isinstance(value, Mapping):
        return [f"{key}={text}" for key, item in value.items() for text in _list_texts(item) or [""]]
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [str(item) for item in value]
    return [] if value is None else [str(value)]
