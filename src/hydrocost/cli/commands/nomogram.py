from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from hydrocost.cli.options import JsonOption, WorkspaceOption
from hydrocost.cli.output import show, show_json, tell
from hydrocost.display import round_estimate
from hydrocost.errors import InputError
from hydrocost.workspace import Workspace

FORMATS = ("svg", "png", "pdf")


def register(app: typer.Typer) -> None:
    app.command()(nomogram)


def _destination(output: Path | None, asked: str | None) -> tuple[Path, str]:
    """The file and its format."""
    if asked is not None and (asked := asked.lower()) not in FORMATS:
        raise InputError(f"The format must be svg, png or pdf, not {asked[:60]!r}.")
    path = (output or Path(f"nomogram.{asked or 'pdf'}")).expanduser()
    ending = path.suffix.lower().removeprefix(".")
    if path.is_dir() or ending not in FORMATS:
        raise InputError(f"{path}: name a file that ends in .svg, .png or .pdf.")
    if asked not in (None, ending):
        raise InputError(f"{path} does not end in .{asked}. Rename it, or leave --format out.")
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist. Create it, or choose another.")
    return path, ending


def nomogram(
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="A .svg, .png or .pdf. Default: nomogram.pdf."),
    ] = None,
    file_format: Annotated[
        str | None, typer.Option("--format", help="svg, png or pdf. Default: as the file's name ends.")
    ] = None,
    micro: Annotated[
        bool, typer.Option("--micro", help="Draw the one for micro-hydro, as for any site up to 100 kW.")
    ] = False,
    currency: Annotated[str | None, typer.Option(help="The currency of the lines. Default: USD.")] = None,
    year: Annotated[
        str | None,
        typer.Option(help="The year of their prices. Default: the source's; with --currency, the base year."),
    ] = None,
    capacity: Annotated[str | None, typer.Option(help="With its unit, such as 5MW or '60 kW'.")] = None,
    head: Annotated[str | None, typer.Option(help="Net head, in m unless a unit is given.")] = None,
    turbine: Annotated[str | None, typer.Option(help="Read the site off this turbine's lines alone.")] = None,
    as_json: JsonOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Draw lines of equal equipment cost over head and capacity. --capacity and --head mark your site."""
    path, ending = _destination(output, file_format)

    from hydrocost.reading import values
    from hydrocost.reports.nomogram.content import load_nomogram
    from hydrocost.sources.surveys.sites import MICRO_KW
    from hydrocost.warehouse.connection import open_warehouse

    point = None
    if capacity is not None and head is not None:
        point = values.read_length_m(head), values.read_power_kw(capacity)
        micro = micro or 0 < point[1] <= MICRO_KW[1]
    elif any(value is not None for value in (capacity, head, turbine)):
        raise InputError("To mark a site, give both --capacity and --head.")
    with open_warehouse(Workspace.locate(workspace)) as connection:
        chart = load_nomogram(
            connection,
            micro=micro,
            currency=None if currency is None else values.read_currency(currency, "NPL"),
            year=None if year is None else values.read_year(year),
        )
    readings = chart.readings(*point, turbine and values.read_turbine(turbine)) if point else []

    from hydrocost.reports.nomogram.drawing import draw

    path.write_bytes(draw(chart, ending, point, readings))
    if chart.provisional:
        tell(f"Warning: the money of {chart.year} is provisional, as the year was not complete.")
    for reading in readings:
        if reading.extrapolated:
            tell(f"Warning: the site lies beyond the {reading.turbine} plants, so that cost is extrapolated.")
    if as_json:
        costs = [asdict(reading) for reading in readings]
        show_json({"file": path, "currency": chart.currency, "year": chart.year, "readings": costs})
        return
    for reading in readings:
        per_kw, cost = round_estimate(reading.cost_per_kw), round_estimate(reading.cost)
        show(f"{reading.turbine}: {cost:,} {chart.currency} of {chart.year} ({per_kw:,} per kW)")
    show(f"Wrote {path}")
