from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import hydrocost
from hydrocost.api.options import EstimateOptions
from hydrocost.cli.options import JsonOption, OutputOption, offers_options
from hydrocost.cli.output import show, show_csv, show_json, show_table, tell, tell_warnings
from hydrocost.display import describe_caveat, round_estimate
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
            caveats = {row["source_id"]: row["caveat"] for row in rows if row.get("caveat")}
            for source_id, caveat in caveats.items():
                show(describe_caveat(source_id, caveat))


def _estimate_file(
    path: Path, defaults: dict[str, Any], home: Workspace, as_json: bool, output: Path | None
) -> None:
    from hydrocost.models.estimating import Estimator
    from hydrocost.models.site_files import COLUMNS, estimate_file, format_cells
    from hydrocost.reports.exporting.table_files import Sheet, get_table_format, write_table
    from hydrocost.warehouse.connection import open_warehouse

    if output:
        get_table_format(output)
        if output.exists() and path.exists() and output.samefile(path):
            raise InputError(
                f"{output} is the list of sites, and would be overwritten. Give another --output."
            )
    with open_warehouse(home) as connection:
        rows, warnings = estimate_file(Estimator(connection), path, defaults)
    tell_warnings(warnings)
    if output:
        write_table(output, Sheet("estimates", COLUMNS, map(format_cells, rows)))
        tell(f"Wrote {output}")
    if as_json:
        show_json(rows)
    elif not output:
        show_csv(COLUMNS, map(format_cells, rows))
    if failed := [row for row in rows if row["error"]]:
        raise InputError(
            f"{path}: {len(failed):,} of {len(rows):,} sites got no estimate; the column `error` says why. "
            f"The first is row {failed[0]['row']}: {failed[0]['error']}"
        )


@offers_options(EstimateOptions)
def estimate(
    given: dict[str, Any],
    sites: Annotated[
        Path | None,
        typer.Option(
            "--sites", "--file", metavar="FILE", help="A table of sites; the options fill its gaps."
        ),
    ] = None,
    output: OutputOption = None,
    as_json: JsonOption = False,
) -> None:
    """Estimate a plant's cost, with its range and the evidence behind it."""
    home = Workspace.locate(given.pop("workspace", None))
    if sites:
        _estimate_file(sites, given, home, as_json, output)
        return
    if output:
        raise InputError("--output writes the estimates of --sites FILE. For one site, use --json.")
    result = hydrocost.estimate(workspace=home, **given)
    overview = result.overview()
    tell_warnings(overview.warnings)
    if as_json:
        show_json(result.to_dict())
        return
    show(overview.to_text(with_warnings=False))
    _show_comparisons(result)
