from dataclasses import asdict
from typing import Annotated

import typer

from hydrocost.cli.options import JsonOption, WorkspaceOption
from hydrocost.cli.output import show_json
from hydrocost.workspace import Workspace


def register(app: typer.Typer) -> None:
    app.command()(explain)


def explain(
    observation_id: Annotated[str, typer.Argument(help="From costs.observation_id, or a plant's name.")],
    as_json: JsonOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Show the trail of a cost, from the printed cell to US$ of the base year."""
    from hydrocost.cli.trail_text import show_trail
    from hydrocost.reports.explanation import trace_cost
    from hydrocost.warehouse.connection import open_warehouse

    with open_warehouse(Workspace.locate(workspace)) as connection:
        trail = trace_cost(connection, observation_id)
    if as_json:
        show_json(asdict(trail))
    else:
        show_trail(trail)
