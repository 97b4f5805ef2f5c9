import shutil
import sys
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Annotated, Any, Literal

import typer

from hydrocost.cli.options import OutputOption, WorkspaceOption
from hydrocost.cli.output import as_json, show_csv, show_table, tell
from hydrocost.cli.streams import read_input
from hydrocost.errors import InputError
from hydrocost.workspace import Workspace

MAX_TABLE_ROWS = 1000


def register(app: typer.Typer) -> None:
    app.command()(sql)


def sql(
    query: Annotated[str, typer.Argument(help="The query, or - to read it from standard input.")],
    form: Annotated[
        Literal["table", "csv", "json"], typer.Option("--format", help="How to print the rows.")
    ] = "table",
    output: OutputOption = None,
    workspace: WorkspaceOption = None,
) -> None:
    """Run a read-only query on the warehouse."""
    from hydrocost.reports.exporting.table_files import Sheet, get_table_format, write_table
    from hydrocost.warehouse.query import run_query

    if output and form not in ("table", get_table_format(output)):
        raise InputError(f"{output} would not be {form}. Leave out --format or --output.")
    with run_query(Workspace.locate(workspace), read_input() if query == "-" else query) as (headers, rows):
        if output:
            write_table(output, Sheet("query", headers, rows))
            tell(f"Wrote {output}")
        elif form == "csv":
            show_csv(headers, rows)
        elif form == "json":
            _show_objects(headers, rows)
        else:
            _show_first_rows(headers, rows)


def _show_first_rows(headers: list[str], rows: Iterator[tuple[Any, ...]]) -> None:
    # The last column stays free, since a Windows console wraps a line that fills it.
    room = shutil.get_terminal_size().columns - 1 if sys.stdout.isatty() else None
    if unfit := show_table(headers, list(islice(rows, MAX_TABLE_ROWS)), room):
        tell(
            f"{len(unfit)} of {len(headers)} columns are cut or left out to fit the terminal.\n"
            "Select fewer, or get them all with --output FILE.xlsx or --format csv."
        )
    if next(rows, None) is not None:
        tell(f"These are the first {MAX_TABLE_ROWS:,} rows. --format csv or json prints them all.")


def _show_objects(headers: list[str], rows: Iterator[tuple[Any, ...]]) -> None:
    # A join can give two columns one name, and an object would keep only the last.
    seen: Counter[str] = Counter()
    keys = []
    for header in headers:
        keys.append(f"{header}:{seen[header]}" if seen[header] else header)
        seen[header] += 1
    opening = "["
    for row in rows:
        print(opening, as_json(dict(zip(keys, row, strict=True))), sep="\n", end="")
        opening = ","
    print("[]" if opening == "[" else "\n]")
