"""retrain, and the commands on stored versions."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from hydrocost.cli.options import JsonOption, WorkspaceOption
from hydrocost.cli.output import show, show_json, show_table, showing_progress, tell
from hydrocost.errors import InputError
from hydrocost.workspace import MODELS, Workspace

if TYPE_CHECKING:
    from hydrocost.models.registry import Registry

VersionArgument = Annotated[int, typer.Argument(help="From `hydrocost models list`.")]


def register(app: typer.Typer) -> None:
    app.command()(retrain)
    group = typer.Typer(callback=_versions, no_args_is_help=True, rich_markup_mode=None)
    group.command("list")(list_versions)
    for command in (pin, unpin, promote, rollback):
        group.command()(command)
    app.add_typer(group, name="models")


def _versions(context: typer.Context, workspace: WorkspaceOption = None) -> None:
    """List, pin and roll back the stored versions of the models."""
    if workspace:
        context.default_map = {str(context.invoked_subcommand): {"workspace": workspace}}


def _registry(home: Workspace) -> "Registry":
    from hydrocost.models.registry import Registry

    return Registry.load(home.locate_published(MODELS))


def _trained(home: Workspace) -> "Registry":
    if not (registry := _registry(home)).entries:
        raise InputError(f"There are no stored models in {home.root}. Run `hydrocost refresh` first.")
    return registry


def _show_served(registry: "Registry") -> None:
    show(f"Version {registry.served} is served{', as it is pinned' if registry.pinned else ''}.")


def retrain(as_json: JsonOption = False, workspace: WorkspaceOption = None) -> None:
    """Refit the models from the published data, and promote them if they are no worse."""
    home = Workspace.locate(workspace)
    earlier = len(_registry(home).events)
    tell(f"Retraining in {home.root}")

    from hydrocost.pipelines import jobs

    with showing_progress():
        jobs.retrain(home)
    registry = _registry(home)
    reason = "Data and settings are as they were, so there is no new version."
    outcome = {"version": registry.served, "decision": "unchanged", "reason": reason}
    if len(registry.events) > earlier:
        outcome = asdict(registry.events[-1])
        reason = "Version {version} was {decision}. {reason}".format(**outcome)
    if as_json:
        show_json(outcome | {"served": registry.served})
        return
    show(reason)
    _show_served(registry)


def list_versions(as_json: JsonOption = False, workspace: WorkspaceOption = None) -> None:
    """Show each version, and the decisions on them."""
    registry = _trained(Workspace.locate(workspace))
    if as_json:
        show_json(
            {"served": registry.served, "versions": registry.rows(), "events": asdict(registry)["events"]}
        )
        return
    columns = ["version", "served", "pinned", "outcome", "n", "seed"]
    rows = [[*(row[name] for name in columns), row["data_hash"][:12]] for row in registry.rows()]
    show_table([*columns, "data_hash"], rows)
    show()
    for event in registry.events:
        show(f"{event.time}  version {event.version} {event.decision}: {event.reason}")


def _change(
    home: Workspace, action: Literal["pin", "unpin", "promote", "roll_back"], version: int = 0
) -> None:
    # Tried on a copy first, so that a mistake is told before the slow imports.
    _trained(home).change(action, version)

    from hydrocost.pipelines import jobs
    from hydrocost.pipelines.assets.models import RegistryChange

    with showing_progress():
        jobs.retrain(home, RegistryChange(action=action, version=version))
    _show_served(_registry(home))


def pin(
    version: VersionArgument,
    workspace: WorkspaceOption = None,
) -> None:
    """Serve this version, whatever is promoted later."""
    _change(Workspace.locate(workspace), "pin", version)


def unpin(workspace: WorkspaceOption = None) -> None:
    """Serve the champion again."""
    _change(Workspace.locate(workspace), "unpin")


def promote(version: VersionArgument, workspace: WorkspaceOption = None) -> None:
    """Make a rejected version the champion, when its new costs are known to be sound."""
    _change(Workspace.locate(workspace), "promote", version)


def rollback(workspace: WorkspaceOption = None) -> None:
    """Withdraw the champion, and serve the one before it."""
    _change(Workspace.locate(workspace), "roll_back")
