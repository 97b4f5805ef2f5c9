"""The files of reports/, each drawn from the finished warehouse."""

from pathlib import Path

import dagster as dg

from hydrocost.pipelines.assets.incremental import Results, run_if_stale
from hydrocost.pipelines.assets.sql import WAREHOUSE
from hydrocost.pipelines.resources import WorkspaceResource
from hydrocost.releases.stamps import Outcome
from hydrocost.reports.error_matrix import write_error_matrix
from hydrocost.reports.nomogram.content import Nomogram, load_nomogram
from hydrocost.reports.page.rendering import render_page
from hydrocost.warehouse.build import require_built
from hydrocost.warehouse.connection import Connection, open_for_reading


def _open_warehouse(context: dg.AssetExecutionContext, workspace: WorkspaceResource) -> Connection:
    return open_for_reading(require_built(workspace.build_for(context).warehouse))


@dg.asset(group_name="reports", deps=[WAREHOUSE, "model_errors"], kinds={"markdown", "csv"})
def error_matrix(context: dg.AssetExecutionContext, workspace: WorkspaceResource) -> Results:
    """The errors of models against datasets, as Markdown and CSV."""

    def compute(folder: Path) -> Outcome:
        with _open_warehouse(context, workspace) as connection:
            write_error_matrix(connection, folder)
        return Outcome()

    yield from run_if_stale(context, workspace, compute)


@dg.asset(group_name="reports", deps=[WAREHOUSE])
def report(context: dg.AssetExecutionContext, workspace: WorkspaceResource) -> Results:
    """The report: one HTML file that needs no network."""

    def compute(folder: Path) -> Outcome:
        with _open_warehouse(context, workspace) as connection:
            (folder / "index.html").write_bytes(render_page(connection).encode())
        return Outcome()

    yield from run_if_stale(context, workspace, compute)


@dg.asset(group_name="reports", deps=[WAREHOUSE, "models"], kinds={"matplotlib"})
def nomogram(context: dg.AssetExecutionContext, workspace: WorkspaceResource) -> Results:
    """The nomogram of Pudasaini (2022), drawn from the fitted models as an A4 sheet."""

    def load() -> Nomogram:
        with _open_warehouse(context, workspace) as connection:
            return load_nomogram(connection)

    def compute(folder: Path) -> Outcome:
        # matplotlib is slow to load, and most refreshes leave the chart as it is.
        from hydrocost.reports.nomogram.drawing import draw

        (folder / "nomogram.svg").write_bytes(draw(load(), "svg"))
        return Outcome()

    yield from run_if_stale(
        context, workspace, compute, state=lambda: repr(load()), state_covers_upstream=True
    )


REPORTS = [error_matrix, report, nomogram]
