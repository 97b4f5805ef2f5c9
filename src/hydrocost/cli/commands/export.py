from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Literal

import typer

from hydrocost.cli.options import JsonOption, WorkspaceOption
from hydrocost.cli.output import show, show_json, tell
from hydrocost.display import describe_caveat
from hydrocost.workspace import Workspace


def register(app: typer.Typer) -> None:
    app.command()(export)


def export(
    folder: Annotated[
        Path | None,
        typer.Argument(
            metavar="[PATH]",
            help="A folder, or one file such as costs.xlsx. Default: exports/FORMAT in the workspace.",
        ),
    ] = None,
    form: Annotated[
        Literal["csv", "parquet", "xlsx"] | None,
        typer.Option("--format", help="The kind of file. Default: what PATH ends in, else csv."),
    ] = None,
    relation: Annotated[
        list[str] | None, typer.Option(help="Only this table or view. May be repeated.")
    ] = None,
    include_restricted: Annotated[
        bool, typer.Option("--include-restricted", help="Keep sources that may not be redistributed.")
    ] = False,
    as_json: JsonOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Write the warehouse as CSV, Parquet or xlsx. A folder also gets a datapackage.json."""
    from hydrocost.reports.exporting import export as exporting
    from hydrocost.reports.exporting.single_file import export_file, is_single_file
    from hydrocost.warehouse.connection import open_warehouse

    home = Workspace.locate(workspace)
    path, relations = folder or home.root / "exports" / (form or "csv"), relation or ()
    as_file = is_single_file(path, form, relations)
    with open_warehouse(home) as connection:
        if as_file:
            done = export_file(connection, path, relations, include_restricted)
        else:
            done = exporting.export(connection, path, form or "csv", relations, include_restricted)
    if restricted := ", ".join(done.restricted_sources):
        tell(
            f"Warning: these files hold rows that may not be redistributed, from {restricted}."
            if include_restricted
            else f"Left out, as they may not be redistributed: {restricted}. --include-restricted keeps them."
        )
    for source_id, caveat in done.caveats.items():
        tell(describe_caveat(source_id, caveat))
    if as_json:
        show_json(asdict(done) | {"file": path if as_file else None})
    elif as_file:
        count = len(done.relations)
        show(f"Wrote {done.relations[0] if count == 1 else f'{count} relations'} to {path}")
    else:
        show(f"Wrote {len(done.relations)} relations and datapackage.json to the folder {done.folder}")
