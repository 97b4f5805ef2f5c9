"""The files of reports/, each drawn from the finished warehouse."""

from pathlib import Path

import dagster as dg

from hydrocost.pipelines.steps import WAREHOUSE, Step
from hydrocost.reports.error_matrix import write_error_matrix
from hydrocost.reports.nomogram.content import load_nomogram
from hydrocost.reports.page.rendering import render_page
from hydrocost.warehouse.connection import Connection


def _report_spec(name: str, description: str, *kinds: str) -> dg.AssetSpec:
    return dg.AssetSpec(name, deps=[WAREHOUSE], description=description, group_name="reports", kinds={*kinds})


@Step([_report_spec("error_matrix", "The errors of models against datasets.", "markdown", "csv")])
def error_matrix(connection: Connection, folder: Path) -> Path:
    write_error_matrix(connection, folder)
    return folder


@Step([_report_spec("report", "The report: one HTML file that needs no network.")])
def report(connection: Connection, folder: Path) -> Path:
    (folder / "index.html").write_bytes(render_page(connection).encode())
    return folder


@Step(
    [_report_spec("nomogram", "The nomogram, drawn from the fitted models as an A4 sheet.", "matplotlib")],
    narrow=lambda connection: repr(load_nomogram(connection)),
)
def nomogram(connection: Connection, folder: Path) -> Path:
    # matplotlib is slow to load, and most refreshes leave the chart as it is.
    from hydrocost.reports.nomogram.drawing import draw

    (folder / "nomogram.svg").write_bytes(draw(load_nomogram(connection), "svg"))
    return folder


REPORTS = [error_matrix, report, nomogram]
