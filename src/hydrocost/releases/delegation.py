"""Lets workers write under the lock of the run that sent them their steps, and only while it holds it.

A step can outlive its run: in the broker's queue, or on a worker after the orchestrator was killed. So each
step shows the run's token, and the next run withdraws the token and waits for the steps that are under way.
"""

import shutil
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock

from hydrocost.errors import HydrocostError
from hydrocost.workspace import Workspace


def _folder(workspace: Workspace) -> Path:
    return workspace.root / ".steps"


def _token_file(workspace: Workspace, token: str) -> Path:
    return _folder(workspace) / f"{token}.token"


def start_delegation(workspace: Workspace) -> str:
    """Needs the workspace's lock. Gives the token."""
    token = uuid.uuid4().hex
    _folder(workspace).mkdir(exist_ok=True)
    _token_file(workspace, token).touch()
    return token


def end_delegation(workspace: Workspace) -> None:
    """Needs the workspace's lock. Once it returns, no step of an earlier run is writing, or will."""
    for token_file in _folder(workspace).glob("*.token"):
        token_file.unlink()
    for step in _folder(workspace).glob("*.lock"):
        with FileLock(step):
            pass
    shutil.rmtree(_folder(workspace), ignore_errors=True)


@contextmanager
def delegated_step(
    workspace: Workspace, token: str, is_running: Callable[[Workspace], bool]
) -> Iterator[None]:
    def require_run() -> None:
        if not (_token_file(workspace, token).exists() and is_running(workspace)):
            raise HydrocostError(
                f"This worker finds no such run in {workspace.root}. Either the run has ended, "
                "or that folder is not shared with this machine under the same path."
            )

    require_run()
    with FileLock(_folder(workspace) / f"{uuid.uuid4().hex}.lock"):
        # The token may have been withdrawn before this lock could be seen.
        require_run()
        yield
