from typing import Annotated

import typer

from hydrocost.cli.options import WorkspaceOption
from hydrocost.cli.output import show
from hydrocost.errors import HydrocostError, InputError
from hydrocost.workspace import REPORTS, Workspace


def register(app: typer.Typer) -> None:
    app.command()(report)


def report(
    in_browser: Annotated[bool, typer.Option("--open", help="Show it in your browser.")] = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Print the path of the report that the last refresh wrote, or open it."""
    home = Workspace.locate(workspace)
    page = home.locate_published(f"{REPORTS}/index.html")
    if not page.is_file():
        raise InputError(f"There is no report in {home.root}. Run `hydrocost refresh` first.")
    show(str(page))
    if in_browser:
        import webbrowser

        if not webbrowser.open(page.as_uri()):
            raise HydrocostError("No browser could be started. Open the file by hand, or set BROWSER.")
