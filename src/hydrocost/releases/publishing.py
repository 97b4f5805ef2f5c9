"""What may be published, and when. Each function here needs the workspace's lock."""

from dataclasses import dataclass

from hydrocost.errors import InputError
from hydrocost.releases.checkouts import check_out, sweep
from hydrocost.releases.durable import discard, flush
from hydrocost.releases.inputs import Inputs, current_inputs, folder_digest
from hydrocost.releases.settings import ReleaseSettings
from hydrocost.releases.store import (
    Manifest,
    current_release,
    describe_build,
    keep_build,
    prune,
)
from hydrocost.sources.folders import was_removed
from hydrocost.warehouse.build import Build
from hydrocost.workspace import MODELS, WAREHOUSE, Workspace

# In a table of a few rows, any edit is a large share.
MIN_ROWS_LOST = 5


class RowLossError(InputError):
    """A source has shrunk by more than the settings allow."""


@dataclass(frozen=True)
class Publication:
    release: int
    is_new: bool


def make_current(workspace: Workspace, number: int) -> None:
    keep = workspace.settings("releases", ReleaseSettings).keep
    with check_out(workspace, number):
        workspace.mark_current(number)
        flush(workspace.releases)
    prune(workspace, keep, sweep(workspace) | {number})


def _release_made_from(workspace: Workspace, inputs: Inputs) -> Manifest | None:
    current = current_release(workspace)
    if current and current.inputs == inputs and (workspace.release(current.release) / WAREHOUSE).exists():
        return current
    return None


def confirm_unchanged(workspace: Workspace) -> Publication | None:
    """None if there is work to do. Otherwise it puts back any published file that was edited or deleted."""
    if (current := _release_made_from(workspace, current_inputs(workspace))) is None:
        return None
    make_current(workspace, current.release)
    return Publication(current.release, is_new=False)


def _require_rows_kept(workspace: Workspace, new: Manifest, limit_pct: float) -> None:
    if (old := current_release(workspace)) is None:
        raise RowLossError(
            f"Nothing was published: the manifest of release {new.replaced} cannot be read, so a loss of "
            "rows would go unseen. Roll back, or run `hydrocost refresh --allow-row-loss`."
        )
    losses = []
    for source_id, before in old.rows_by_source.items():
        after = new.rows_by_source.get(source_id, 0)
        large = before - after >= MIN_ROWS_LOST and 100 * (before - after) > limit_pct * before
        if large and not was_removed(workspace, source_id):
            losses.append(f"{source_id} would go from {before:,} rows to {after:,}")
    if losses:
        raise RowLossError(
            f"Nothing was published: {'; '.join(losses)}. That is a loss of more than {limit_pct:g}%. "
            "If it is meant, run `hydrocost refresh --allow-row-loss`."
        )


def publish(
    build: Build, inputs: Inputs, made_by: str, allow_row_loss: bool = False, force: bool = False
) -> Publication:
    """Makes the build the current release, unless the current one has the same inputs and models."""
    workspace = build.workspace
    settings = workspace.settings("releases", ReleaseSettings)
    same = None if force else _release_made_from(workspace, inputs)
    if same and folder_digest(workspace.release(same.release) / MODELS) == folder_digest(build.models):
        make_current(workspace, same.release)
        return Publication(same.release, is_new=False)
    manifest = describe_build(build, inputs, made_by)
    if not allow_row_loss and manifest.replaced:
        _require_rows_kept(workspace, manifest, settings.max_row_loss_pct)
    keep_build(build, manifest)
    try:
        make_current(workspace, manifest.release)
    finally:
        if workspace.current_number != manifest.release:
            discard(workspace.release(manifest.release))
    return Publication(manifest.release, is_new=True)
