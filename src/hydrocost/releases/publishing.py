"""What may be published, and when. Each function here needs the workspace's lock."""

from dataclasses import dataclass

from hydrocost.errors import InputError
from hydrocost.releases.checkouts import check_out, is_intact, sweep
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
    if not is_intact(workspace, number):
        check_out(workspace, number)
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


def _require_rows_kept(workspace: Workspace, old: Manifest, new: Manifest, limit_pct: float) -> None:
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
    if not allow_row_loss and (current := current_release(workspace)):
        _require_rows_kept(workspace, current, manifest, settings.max_row_loss_pct)
    keep_build(build, manifest)
    make_current(workspace, manifest.release)
    return Publication(manifest.release, is_new=True)
