from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import hydrocost
from hydrocost.cli import site_options as site
from hydrocost.cli.options import JsonOption, WorkspaceOption
from hydrocost.cli.output import show, show_csv, show_json, show_table, tell_warnings
from hydrocost.display import round_estimate
from hydrocost.errors import InputError
from hydrocost.workspace import Workspace

if TYPE_CHECKING:
    from hydrocost.models.estimating import Estimate


def register(app: typer.Typer) -> None:
    app.command()(estimate)


def _show_comparisons(result: "Estimate") -> None:
    money = f"{result.currency} of {result.year}"
    for title, rows, columns in (
        (
            f"Nearest real projects, in {money}",
            result.nearest_projects,
            ["project_name", "country", "capacity_kw", "price_year", "basis", "source_id"],
        ),
        (f"Published equations, in {money}", result.equations, ["equation_id", "status", "in_range"]),
    ):
        if rows:
            show(f"\n{title}")
            cells = [[*(row[name] for name in columns), round_estimate(row["cost_per_kw"])] for row in rows]
            show_table([*columns, "cost_per_kw"], cells)


def _estimate_file(path: Path, defaults: dict[str, Any], home: Workspace, as_json: bool) -> None:
    from hydrocost.models.estimating import Estimator
    from hydrocost.models.site_files import COLUMNS, estimate_file
    from hydrocost.warehouse.connection import open_warehouse

    with open_warehouse(home) as connection:
        rows = estimate_file(Estimator(connection), path, defaults)
    if as_json:
        show_json(rows)
    else:
        flat = (row | {"warnings": " ".join(row["warnings"])} for row in rows)
        show_csv(COLUMNS, ([row[name] for name in COLUMNS] for row in flat))
    if failed := [row for row in rows if row["error"]]:
        raise InputError(
            f"{path}: {len(failed):,} of {len(rows):,} sites got no estimate; the column `error` says why. "
            f"The first is row {failed[0]['row']}: {failed[0]['error']}"
        )


def estimate(
    capacity: site.Capacity = None,
    country: site.Country = None,
    scope: site.Scope = None,
    head: site.Head = None,
    flow: site.Flow = None,
    turbine: site.Turbine = None,
    currency: Annotated[str | None, typer.Option(help="The currency wanted. Default: USD.")] = None,
    year: Annotated[
        str | None, typer.Option(help="The year whose prices are wanted. Default: the base year.")
    ] = None,
    model: site.Model = None,
    efficiency: site.Efficiency = None,
    sites: Annotated[
        Path | None,
        typer.Option(
            "--sites", "--file", metavar="FILE", help="A table of sites; the options fill its gaps."
        ),
    ] = None,
    as_json: JsonOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Estimate a plant's cost, with its range and the evidence behind it."""
    given = site.drop_unset(
        capacity=capacity, country=country, scope=scope, head=head, flow=flow, turbine=turbine
    )
    given |= site.drop_unset(currency=currency, year=year, model=model, efficiency=efficiency)
    home = Workspace.locate(workspace)
    if sites:
        _estimate_file(sites, given, home, as_json)
        return
    result = hydrocost.estimate(workspace=home, **given)
    overview = result.overview()
    tell_warnings(overview.warnings)
    if as_json:
        show_json(result.to_dict())
        return
    show(overview.to_text(with_warnings=False))
    _show_comparisons(result)
