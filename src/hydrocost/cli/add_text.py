"""What `hydrocost add` made of a file, for reading."""

from typing import Any

import pandas as pd

from hydrocost.api.add_result import AddResult, list_records
from hydrocost.cli.output import show, show_table
from hydrocost.sources.descriptor import TableSpec

_SHOWN_ROWS, _SHOWN_FAULTS = 10, 20
_LONGEST_CELL = 60


def show_add_result(result: AddResult) -> None:
    for table in result.tables:
        _show_layout(table)
    if unread := ", ".join(map(repr, result.unread_headers)):
        show(f"Not read: {unread}. Map one with --column COLUMN=HEADER.\n")
    _show_rows(result.rows, result.main_columns)
    _show_lines("Refused", result.refused)
    _show_lines("Flagged", result.flags)
    skipped = result.skipped
    _show_lines("Skipped", skipped[skipped["reason"] != "blank"] if len(skipped) else skipped)
    for comparison in result.sense_check:
        show(f"Median cost: {comparison.describe()}")
    show(f"Rows: {result.describe_counts()}")
    show(result.overview().title)


def _show_layout(table: TableSpec) -> None:
    read = {"layout": table.layout} | table.read.model_dump(exclude_none=True)
    show(f"{table.file}: " + ", ".join(f"{key.replace('_', ' ')} {value!r}" for key, value in read.items()))
    lines = []
    for name, column in table.columns.items():
        settings = column.model_dump(exclude_defaults=True, exclude={"header"})
        lines.append([name, column.header, ", ".join(f"{key} = {value}" for key, value in settings.items())])
    lines += [["technology", header, ""] for header in table.technology or ()]
    lines += [["share", table.share, ""]] if table.share else []
    lines += [["keep", header, " or ".join(values)] for header, values in table.keep.items()]
    if lines:
        show_table(["column", "header", "settings"], lines)
    show()


def _shorten(value: Any) -> Any:
    long = isinstance(value, str) and len(value) > _LONGEST_CELL
    return value[: _LONGEST_CELL - 3] + "..." if long else "" if value is None else value


def _show_rows(loaded: pd.DataFrame, columns: str) -> None:
    names = [name for name in columns.split() if name in loaded and loaded[name].notna().any()]
    if names:
        rows = list_records(loaded, " ".join(names), _SHOWN_ROWS)
        show_table(names, [[_shorten(value) for value in row.values()] for row in rows])
        show(f"... and {len(loaded) - len(rows):,} more\n" if len(loaded) > len(rows) else "")


def _show_lines(heading: str, ledger: pd.DataFrame) -> None:
    if not len(ledger):
        return
    show(heading)
    for line in list_records(ledger, "source_ref column_name value reason", _SHOWN_FAULTS):
        place = ", ".join(filter(None, [line["source_ref"], line["column_name"]]))
        value = "" if line["value"] is None else f"{_shorten(line['value'])!r} "
        reason = f"({line['reason']})" if heading == "Skipped" else line["reason"]
        show(f"  {place}: {value}{reason}")
    show(f"  ... and {len(ledger) - _SHOWN_FAULTS:,} more\n" if len(ledger) > _SHOWN_FAULTS else "")
