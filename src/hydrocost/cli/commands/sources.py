from typing import Annotated, Any

import typer

from hydrocost.cli.options import JsonOption, WorkspaceOption
from hydrocost.cli.output import show, show_json, show_table
from hydrocost.workspace import WAREHOUSE, Workspace


def register(app: typer.Typer) -> None:
    app.command()(sources)
    app.command()(remove)


def _published(home: Workspace) -> dict[str, dict[str, Any]]:
    from hydrocost.warehouse.connection import open_warehouse

    if not home.locate_published(WAREHOUSE).exists():
        return {}
    with open_warehouse(home) as connection:
        found = connection.sql(
            """SELECT source_id, any_value(sources), map(list(file_name), list(sha256))
            FROM sources JOIN source_files USING (source_id) GROUP BY source_id"""
        )
        return {source_id: counts | {"files": files} for source_id, counts, files in found.fetchall()}


def sources(as_json: JsonOption = False, workspace: WorkspaceOption = None) -> None:
    """List the sources, and what the last refresh made of each."""
    from hydrocost.sources.adding.listing import list_sources

    home = Workspace.locate(workspace)
    listed = list_sources(home, _published(home))
    if as_json:
        show_json({"sources": listed})
        return
    headers = [name.removeprefix("rows_") for name in listed[0]]
    show_table(headers, [["" if value is None else value for value in row.values()] for row in listed])


def remove(
    source: Annotated[str, typer.Argument(metavar="ID", help="A source of the workspace.")],
    workspace: WorkspaceOption = None,
) -> None:
    """Take a source out of the workspace. The next refresh drops its rows."""
    from hydrocost.sources.adding import storage

    kept = storage.remove(Workspace.locate(workspace), source)
    show(f"Removed {source}; its files are kept in {kept}. `hydrocost refresh` drops its rows.")
