from typing import Annotated

import typer

import hydrocost
from hydrocost.cli.options import JsonOption, WorkspaceOption
from hydrocost.cli.output import show, show_json, show_records, showing_progress, tell
from hydrocost.workspace import Workspace


def register(app: typer.Typer) -> None:
    app.command()(refresh)


def refresh(
    force: Annotated[bool, typer.Option("--force", help="Redo all work, also what has not changed.")] = False,
    allow_row_loss: Annotated[
        bool, typer.Option("--allow-row-loss", help="Publish even if a source has lost many rows.")
    ] = False,
    unattended: Annotated[
        bool,
        typer.Option(
            "--unattended", help="As the schedule does: take in dropped files, and leave a rollback alone."
        ),
    ] = False,
    cluster: Annotated[bool, typer.Option("--cluster", help="Run the steps on Celery workers.")] = False,
    as_json: JsonOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Build the warehouse, models and reports from all sources."""
    home = Workspace.locate(workspace)
    tell(f"Refreshing {home.root}")
    with showing_progress():
        summary = hydrocost.refresh(
            force=force, allow_row_loss=allow_row_loss, unattended=unattended, cluster=cluster, workspace=home
        )
    if as_json:
        show_json(summary.to_dict())
        return
    show("Rows by source")
    show_records(summary.sources)
    method = "" if summary.money_method == "usd_cpi" else f", by the method {summary.money_method}"
    show(f"\n{summary.costs:,} costs, in US$ of {summary.base_year}{method}.")
    if summary.unconverted_costs:
        show(f"{summary.unconverted_costs:,} could not be converted: see costs.unconverted_reason.")
    if summary.repeated_costs:
        show(f"{summary.repeated_costs:,} repeat another cost of their plant: see costs.flag_reasons.")
    if refused := sum(source["refused"] for source in summary.sources):
        show(f'{refused:,} rows were refused: hydrocost sql "FROM quarantine"')
    if differing := summary.rate_disagreements:
        show(f'{differing:,} exchange rates differ between sources: hydrocost sql "FROM rate_disagreements"')
    if summary.absent_public_sources:
        show("\nPublic sources that are absent (`hydrocost fetch` gets all; --from FILE takes your own copy)")
        show_records(summary.absent_public_sources)
    show("\nErrors on plants that the model had not seen, for the model with the lowest mean")
    labels = {"mdape_pct": "median_error_pct", "mape_pct": "mean_error_pct"}
    show_records([{labels.get(key, key): value for key, value in row.items()} for row in summary.best_models])
    show(f"\n{summary.overview().title}")
    show(f"Warehouse: {home.warehouse}\nReports:   {home.reports}")
