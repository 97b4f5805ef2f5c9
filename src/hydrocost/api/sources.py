"""Takes a user's file in as a source."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from hydrocost.api.add_result import AddResult, Outcome
from hydrocost.errors import InputError
from hydrocost.reading.arguments import WorkspaceLike, to_path, to_text, to_workspace
from hydrocost.settings import validated
from hydrocost.sources.adding import request as asked
from hydrocost.sources.adding import shelf
from hydrocost.sources.adding.trial import try_reading
from hydrocost.sources.descriptor import ReadSpec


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
    multiplier: float | str | None = None,
    decimal: str | None = None,
    sheet: str | Sequence[str] | None = None,
    header_row: int | None = None,
    header_rows: int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    title: str | None = None,
    citation: str | None = None,
    licence: str | None = None,
    replace: bool = False,
    dry_run: bool = False,
    workspace: WorkspaceLike = None,
) -> AddResult:
    """Copy a table of costs or a filled survey in as a source. The next `refresh` loads it.

    Args:
        file: CSV, TSV, xlsx, xls, ods, Markdown, or a filled template.
        name: The source's id. Default: from the file's name.
        country, currency, price_year, scope, basis: For the rows that give none.
        layout: table, manufacturer_survey or developer_questionnaire. Default: detected.
        column: Headers mapped by hand, as {"capacity": "Size"} or ["capacity=Size"].
        unit: Units that the file leaves out, as {"capacity": "MW", "cost": "per kW"}.
        multiplier: What costs are counted in, such as 1000, "lakh" or "million".
        decimal: The decimal mark, "." or ",".
        sheet: The name of a sheet to read, or several.
        header_row, header_rows: The row where the header starts, from 1, and how many rows it spans.
        encoding, separator: Such as "cp1251" and ";". Default: detected.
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
    home, path = to_workspace(workspace), to_path("file", file)
    name = asked.name_from_file(path) if name is None else to_text("name", name)
    shelf.check_name(name, layout)
    decimal = {"point": ".", "dot": ".", "comma": ","}.get(decimal or "", decimal)
    if decimal not in (None, ".", ","):
        raise InputError(f"--decimal {decimal!r} must be . or ,")
    defaults = (
        None if value is None else str(value) for value in (country, currency, price_year, scope, basis)
    )
    read = {
        "header_row": header_row,
        "header_rows": header_rows,
        "encoding": encoding,
        "separator": separator,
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
        shelf.credits_of(home, name) | {key: to_text(key, text) for key, text in credits.items() if text},
    )
    trial = try_reading(request)
    outcome: Outcome
    earlier = None
    if shelf.is_already_added(home, name, trial.descriptor, replace):
        outcome = "unchanged"
    elif dry_run:
        outcome = "dry_run"
    else:
        earlier = shelf.shelve(home, name, path, trial.descriptor, trial.text, replace)
        outcome = "replaced" if earlier else "added"
    ledgers = trial.admitted.ledgers
    flags = ledgers["flags"]
    return AddResult(
        source_id=name,
        outcome=outcome,
        folder=home.raw / name,
        earlier=earlier,
        tables=list(trial.descriptor.tables),
        unread_headers=trial.plan.unread,
        warnings=trial.notices,
        rows=trial.costs,
        refused=ledgers["quarantine"],
        skipped=ledgers["skipped_rows"],
        flags=flags.drop_duplicates(["source_ref", "reason"]) if len(flags) else flags,
    )


def _list_texts(value: object) -> list[str]:
    """Lists an argument as the texts of a repeated option."""
    if isinstance(value, Mapping):
        return [f"{key}={item}" for key, item in value.items()]
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [str(item) for item in value]
    return [] if value is None else [str(value)]
