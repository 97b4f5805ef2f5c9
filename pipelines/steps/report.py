from hydrocost.pipelines.step import Step
from hydrocost.warehouse.build import Build
from hydrocost.warehouse.connection import Connection


def _write_page(connection: Connection, build: Build) -> None:
    from hydrocost.reports.page.rendering import render_page

    (build.reports / "index.html").write_bytes(render_page(connection).encode())


def _write_nomogram(connection: Connection, build: Build) -> None:
    # Loading the definitions must not load matplotlib.
    from hydrocost.reports.nomogram.content import load_nomogram
    from hydrocost.reports.nomogram.drawing import draw

    (build.reports / "nomogram.svg").write_bytes(draw(load_nomogram(connection), "svg"))


STEPS = (
    Step(
        "report",
        group="reports",
        description="The report: one HTML file that needs no network.",
        reads="warehouse",
        compute=_write_page,
    ),
    Step(
        "nomogram",
        group="reports",
        description="The nomogram of Pudasaini (2022), drawn from the fitted models as an A4 sheet.",
        reads="warehouse",
        compute=_write_nomogram,
    ),
)
