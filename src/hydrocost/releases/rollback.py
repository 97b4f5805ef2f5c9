"""Going back to a kept release, and keeping a schedule from undoing that."""

from contextlib import suppress
from pathlib import Path

from hydrocost.errors import InputError
from hydrocost.files import require_closed
from hydrocost.releases.checkouts import list_outdated
from hydrocost.releases.inputs import changed_inputs, current_inputs, digest_of
from hydrocost.releases.journal import lock_workspace, record_success
from hydrocost.releases.publishing import Publication, make_current
from hydrocost.releases.store import (
    Manifest,
    current_release,
    kept_release,
    published_release,
    release_before,
)
from hydrocost.workspace import WAREHOUSE, Workspace, write_atomically

ROLLBACK = "rollback"


def _hold_file(workspace: Workspace) -> Path:
    return workspace.root / ".held"


def roll_back(workspace: Workspace, number: int | None = None) -> tuple[Manifest, list[str]]:
    """By default to the release that the current one replaced. Also gives the inputs that differ from it."""
    if not workspace.releases.exists():
        published_release(workspace)
    with lock_workspace(workspace, ROLLBACK):
        manifest = (
            release_before(workspace, published_release(workspace))
            if number is None
            else kept_release(workspace, number)
        )
        if not (workspace.release(manifest.release) / WAREHOUSE).exists():
            raise InputError(f"{workspace.release(manifest.release)} has lost its {WAREHOUSE}")
        require_closed(workspace.root / name for name in list_outdated(workspace, manifest.release))
        differing = []
        # A raw/ that cannot even be listed must not stand in the way of a rollback.
        with suppress(InputError):
            inputs = current_inputs(workspace)
            differing = changed_inputs(manifest.inputs, inputs)
            write_atomically(_hold_file(workspace), digest_of(inputs))
        make_current(workspace, manifest.release)
        record_success(workspace, ROLLBACK, Publication(manifest.release, is_new=True))
    return manifest, differing


def is_held(workspace: Workspace) -> bool:
    """Whether a refresh now would only publish again the very inputs that were rolled back."""
    current = current_release(workspace)
    if current is None or not _hold_file(workspace).exists():
        return False
    inputs = current_inputs(workspace)
    return inputs != current.inputs and _hold_file(workspace).read_text(encoding="utf-8") == digest_of(inputs)
