from dataclasses import asdict

import typer

from hydrocost.cli.options import JsonOption, WorkspaceOption
from hydrocost.cli.output import show, show_json
from hydrocost.workspace import Workspace


def register(app: typer.Typer) -> None:
    app.command()(status)


def status(as_json: JsonOption = False, workspace: WorkspaceOption = None) -> None:
    """Show the last good refresh, failures and stale sources. Exits 0 only if all is well."""
    home = Workspace.locate(workspace)

    from hydrocost.operations.health import examine

    health = examine(home)
    if as_json:
        show_json({"healthy": not health.problems, "workspace": home.root} | asdict(health))
    else:
        show(f"Workspace:         {home.root}")
        show(f"Release:           {health.release or 'none'}")
        show(f"Last good refresh: {health.last_good_refresh or 'never'}")
        if health.not_fetched:
            show(f"Not fetched yet:   {', '.join(health.not_fetched)}")
        if health.running:
            show("A run is under way.")
        if health.recent_failures:
            show("\nRecent failures")
        for run in health.recent_failures:
            show(f"  {run.time}  {run.job}: {run.error}")
        show("\nNeeds attention" if health.problems else "\nHealthy.")
        for problem in health.problems:
            show(f"  [{problem.kind}] {problem.subject}: {problem.message}")
    if health.problems:
        raise typer.Exit(1)
