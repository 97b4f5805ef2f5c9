"""The commands on kept releases."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hydrocost.cli.options import JsonOption, WorkspaceOption
from hydrocost.cli.output import show, show_json, show_records, showing_progress, tell
from hydrocost.errors import InputError
from hydrocost.workspace import Workspace

if TYPE_CHECKING:
    from hydrocost.releases.comparison import Differences


def register(app: typer.Typer) -> None:
    for command in (releases, diff, rollback):
        app.command()(command)


def releases(as_json: JsonOption = False, workspace: WorkspaceOption = None) -> None:
    """List the kept releases."""
    from hydrocost.releases.store import kept_releases, published_release

    home = Workspace.locate(workspace)
    current = published_release(home).release
    kept: list[dict[str, Any]] = [
        asdict(manifest) | {"current": number == current} for number, manifest in kept_releases(home).items()
    ]
    if as_json:
        show_json({"current": current, "releases": kept})
        return
    columns = ("release", "current", "created", "made_by", "hydrocost_version")
    show_records(
        [{name: row[name] for name in columns} | {"costs": row["rows_by_table"]["costs"]} for row in kept]
    )


def _show_differences(found: "Differences", limit: int) -> None:
    show(f"From release {found.old} to release {found.new}")
    show(f"Inputs that changed: {', '.join(found.changed_inputs) or 'none'}")
    changed = [
        {
            "observation_id": row["observation_id"],
            "project_name": row["project_name"],
            "column": name,
            "before": a,
            "after": b,
        }
        for row in found.changed
        for name, (a, b) in row["columns"].items()
    ]
    shown = ("observation_id", "column_name", "printed", "value", "state", "reason")
    edits = [{name: row[name] or "" for name in shown} for row in found.edits]
    sections = {
        "Rows of costs": found.costs,
        f"Added (the first {limit} at most)": found.added,
        f"Removed (the first {limit} at most)": found.removed,
        f"Changed (the first {limit} at most)": changed,
        f"Edits (the first {limit} at most)": edits,
        "Tables whose row count moved": found.tables,
        f"Coefficients (the {limit} that moved most)": found.coefficients,
        f"MAPE on unseen data, % (the {limit} that moved most)": found.errors,
    }
    for title, rows in sections.items():
        if rows:
            show(f"\n{title}")
            show_records(rows)
    if not any(sections.values()):
        show("Costs, row counts, coefficients and errors are the same.")


def diff(
    old: Annotated[int | None, typer.Argument(help="Default: the release that NEW replaced.")] = None,
    new: Annotated[int | None, typer.Argument(help="Default: the current release.")] = None,
    limit: Annotated[int, typer.Option(min=0, max=10**9, help="The most rows to list of each kind.")] = 20,
    as_json: JsonOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Show the costs, coefficients and errors that differ between two releases."""
    from hydrocost.releases.comparison import compare
    from hydrocost.releases.store import kept_release, published_release, release_before

    home = Workspace.locate(workspace)
    later = kept_release(home, published_release(home).release if new is None else new)
    earlier = release_before(home, later) if old is None else kept_release(home, old)
    if earlier == later:
        raise InputError(f"Both are release {later.release}. `hydrocost releases` lists the others.")
    found = compare(home, earlier, later, limit)
    if as_json:
        show_json(asdict(found))
    else:
        _show_differences(found, limit)


def rollback(
    release: Annotated[
        int | None, typer.Argument(help="Default: the release that the current one replaced.")
    ] = None,
    as_json: JsonOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Make a kept release current again: its warehouse, models and reports."""
    from hydrocost.releases.rollback import roll_back

    with showing_progress():
        manifest, held = roll_back(Workspace.locate(workspace), release)
    if held:
        tell(
            f"These still differ from that release: {', '.join(held)}. The scheduler waits until they change "
            "again, but `hydrocost refresh` publishes them as they are."
        )
    if as_json:
        show_json(asdict(manifest))
    else:
        show(f"Release {manifest.release}, of {manifest.created}, is current.")
