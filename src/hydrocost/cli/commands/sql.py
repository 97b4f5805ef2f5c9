import sys
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Annotated, Any, Literal

import typer

from hydrocost.cli.options import WorkspaceOption
from hydrocost.cli.output import as_json, show_csv, show_table, tell
from hydrocost.workspace import Workspace

MAX_TABLE_ROWS = 1000


def register(app: typer.Typer) -> None:
    app.command()(sql)


def sql(
    query: Annotated[str, typer.Argument(help="The query, or - to read it from standard input.")],
    output: Annotated[
        Literal["table", "csv", "json"], typer.Option("--format", help="How to print the rows.")
    ] = "table",
    workspace: WorkspaceOption = None,
) -> None:
    """Run a read-only query on the warehouse."""
    from hydrocost.warehouse.query import run_query

    with run_query(Workspace.locate(workspace), sys.stdin.read() if query == "-" else query) as (
        headers,
        rows,
    ):
        if output == "csv":
            show_csv(headers, rows)
        elif output == "json":
            _show_objects(headers, rows)
        else:
            show_table(headers, list(islice(rows, MAX_TABLE_ROWS)))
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
