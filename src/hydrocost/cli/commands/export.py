from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Literal

import typer

from hydrocost.cli.options import JsonOption, WorkspaceOption
from hydrocost.cli.output import show, show_json, tell
from hydrocost.workspace import Workspace


def register(app: typer.Typer) -> None:
    app.command()(export)


def export(
    folder: Annotated[Path | None, typer.Argument(help="Default: exports/FORMAT in the workspace.")] = None,
    form: Annotated[
        Literal["csv", "parquet", "xlsx"], typer.Option("--format", help="The kind of file.")
    ] = "csv",
    relation: Annotated[
        list[str] | None, typer.Option(help="Only this table or view. May be repeated.")
    ] = None,
    include_restricted: Annotated[
        bool, typer.Option("--include-restricted", help="Keep sources that may not be redistributed.")
    ] = False,
    as_json: JsonOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Write the warehouse as CSV, Parquet or xlsx, with a datapackage.json."""
    from hydrocost.reports.exporting import export as exporting
    from hydrocost.warehouse.connection import open_warehouse

    home = Workspace.locate(workspace)
    with open_warehouse(home) as connection:
        done = exporting.export(
            connection, folder or home.root / "exports" / form, form, relation or (), include_restricted
        )
    if restricted := ", ".join(done.restricted_sources):
        tell(
            f"Warning: these files hold rows that may not be redistributed, from {restricted}."
            if include_restricted
            else f"Left out, as they may not be redistributed: {restricted}. --include-restricted keeps them."
        )
    if as_json:
        show_json(asdict(done))
    else:
        show(f"Wrote {len(done.relations)} relations and datapackage.json to {done.folder}")
