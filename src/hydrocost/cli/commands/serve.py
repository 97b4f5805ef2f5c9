"""The commands that run until they are stopped."""

from typing import Annotated

import typer

from hydrocost.cli.options import WorkspaceOption
from hydrocost.cli.output import tell
from hydrocost.workspace import Workspace


def register(app: typer.Typer) -> None:
    app.command()(serve)
    app.command()(worker)


def serve(
    port: Annotated[int, typer.Option(min=1, max=65535, help="The web UI's port on 127.0.0.1.")] = 3000,
    workspace: WorkspaceOption = None,
) -> None:
    """Run the schedules, the sensor on raw/ and Dagster's web UI, until Ctrl-C."""
    home = Workspace.locate(workspace)

    from hydrocost.pipelines import serving

    serving.serve(home, port, tell)


def worker(
    name: Annotated[
        str | None, typer.Option(help="Its name in the cluster. Default: from the process id and host.")
    ] = None,
    concurrency: Annotated[int, typer.Option(min=1, help="How many steps it runs at once.")] = 1,
    workspace: WorkspaceOption = None,
) -> None:
    """Take steps of `refresh --cluster` from the Celery broker, until Ctrl-C."""
    home = Workspace.locate(workspace)

    from hydrocost.pipelines.cluster.settings import cluster_settings

    settings = cluster_settings(home)

    from hydrocost.pipelines.cluster.worker import work

    work(settings, name, concurrency, tell)
