"""The keeper's commands on single costs."""

from typing import TYPE_CHECKING, Annotated

import typer

import hydrocost
from hydrocost.cli.options import JsonOption, WorkspaceOption
from hydrocost.cli.output import show, show_json, show_table, tell_warnings
from hydrocost.workspace import Workspace

if TYPE_CHECKING:
    from hydrocost.api.edits import EditResult

IdArgument = Annotated[str, typer.Argument(metavar="ID", help="The cost's observation_id.")]
ReasonOption = Annotated[str, typer.Option(metavar="TEXT", help="Why, and on what evidence.")]


def register(app: typer.Typer) -> None:
    for command in (correct, exclude, edits, add_plant):
        app.command()(command)


def _show_result(result: "EditResult", as_json: bool) -> None:
    tell_warnings(result.warnings)
    if as_json:
        show_json(result.to_dict())
    else:
        show(result.overview().to_text(with_warnings=False))
        show(f"See {result.file}. `hydrocost refresh` publishes the change.")


def correct(
    observation_id: IdArgument,
    values: Annotated[
        list[str],
        typer.Argument(
            metavar="COLUMN=VALUE...",
            help='Columns of costs and their right values, as amount=5000000 or "capacity_kw=12 MW".',
        ),
    ],
    reason: ReasonOption,
    as_json: JsonOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Correct one cost of any source. The correction outlasts the source's later editions."""
    _show_result(hydrocost.correct(observation_id, values, reason=reason, workspace=workspace), as_json)


def exclude(
    observation_id: IdArgument,
    reason: ReasonOption,
    as_json: JsonOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Keep one cost from training and scoring. It stays in costs, with the reason."""
    _show_result(hydrocost.exclude(observation_id, reason=reason, workspace=workspace), as_json)


def edits(
    undo: Annotated[
        str | None,
        typer.Option(metavar="ID", help="Take back this cost's edits or, if it has none, an added plant."),
    ] = None,
    as_json: JsonOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """List the corrections and exclusions, and whether each is applied."""
    from hydrocost.api.edits import undo_edits
    from hydrocost.operations.edit_states import COLUMNS, list_edit_states

    home = Workspace.locate(workspace)
    if undo is not None:
        _show_result(undo_edits(undo, home), as_json)
        return
    listed = list_edit_states(home)
    if as_json:
        show_json({"edits": listed})
    elif listed:
        show_table(COLUMNS, [[text or "" for text in edit.values()] for edit in listed])
    else:
        show("No cost is corrected or excluded.")


def add_plant(
    name: Annotated[str, typer.Argument(help="The plant's name.")],
    capacity: Annotated[str, typer.Option(help='With its unit, as "12 MW".')],
    cost: Annotated[str, typer.Option(help='The whole amount, as 2400000000 or "240 crore".')],
    currency: Annotated[str, typer.Option(help="The currency of the cost.")],
    year: Annotated[str, typer.Option(help="The year of its prices.")],
    country: Annotated[str, typer.Option(help="Where the plant stands.")],
    scope: Annotated[str, typer.Option(help="What the cost covers.")] = "whole_project",
    basis: Annotated[
        str, typer.Option(help="The kind of figure, such as budget, contract or actual.")
    ] = "estimate",
    head: Annotated[str | None, typer.Option(help="In m, or with its unit.")] = None,
    url: Annotated[str | None, typer.Option(help="Where the figures were read.")] = None,
    as_json: JsonOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Add one cost, as from a news item."""
    result = hydrocost.add_plant(
        name,
        capacity=capacity,
        cost=cost,
        currency=currency,
        year=year,
        country=country,
        scope=scope,
        basis=basis,
        head=head,
        url=url,
        workspace=workspace,
    )
    _show_result(result, as_json)
