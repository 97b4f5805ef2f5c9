"""The lock that every publishing run holds, and the record of how the recent runs ended."""

import json
import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Literal

from filelock import FileLock, Timeout

from hydrocost.releases.delegation import end_delegation
from hydrocost.releases.publishing import Publication
from hydrocost.releases.store import now
from hydrocost.workspace import Workspace, write_atomically

REFRESH, RETRAIN, MODELS, FETCH = "refresh", "retrain", "models", "fetch"
RUNS_KEPT = 200
_KILLED = "The run was stopped before it ended."
# The thread and workspace of each lock that this process holds.
_holders: set[tuple[int, Path]] = set()


@dataclass(frozen=True)
class Run:
    job: str
    # UTC, in ISO 8601.
    time: str
    outcome: Literal["published", "unchanged", "fetched", "failed"]
    release: int | None = None
    error: str | None = None


def _lock(workspace: Workspace) -> FileLock:
    return FileLock(workspace.root / ".lock")


def _journal(workspace: Workspace) -> Path:
    return workspace.root / "runs.json"


def _marker(workspace: Workspace) -> Path:
    return workspace.root / ".running"


def _read(path: Path) -> list[Run]:
    try:
        return [Run(**run) for run in json.loads(path.read_text(encoding="utf-8"))]
    except (OSError, ValueError, TypeError):
        return []


def _write(path: Path, runs: list[Run]) -> None:
    # On a full disk the run's own error is the one to report.
    with suppress(OSError):
        write_atomically(path, json.dumps([asdict(run) for run in runs[-RUNS_KEPT:]], indent=1))


def _append(workspace: Workspace, runs: list[Run]) -> None:
    _write(_journal(workspace), [*_read(_journal(workspace)), *runs])


def record_success(workspace: Workspace, job: str, publication: Publication) -> None:
    outcome: Literal["published", "unchanged"] = "published" if publication.is_new else "unchanged"
    _append(workspace, [Run(job, now(), outcome, publication.release)])


def record_fetch(workspace: Workspace) -> None:
    _append(workspace, [Run(FETCH, now(), "fetched")])


@contextmanager
def record_failure(workspace: Workspace, job: str) -> Iterator[None]:
    """A failure that was recorded further in, by this process or a worker, is not recorded again."""
    before = _read(_journal(workspace))
    try:
        yield
    except BaseException as error:
        runs = _read(_journal(workspace))
        if runs == before or not runs or runs[-1].outcome != "failed":
            message = (str(error) or repr(error)) if isinstance(error, Exception) else _KILLED
            _append(workspace, [Run(job, now(), "failed", error=message)])
        raise


def is_running(workspace: Workspace) -> bool:
    if not _marker(workspace).exists():
        return False
    try:
        with _lock(workspace).acquire(blocking=False):
            return False
    except Timeout:
        return True


def recent_runs(workspace: Workspace) -> list[Run]:
    """Oldest first. A run that was killed counts as failed."""
    return [*_read(_journal(workspace)), *([] if is_running(workspace) else _read(_marker(workspace)))]


@contextmanager
def lock_workspace(workspace: Workspace, job: str) -> Iterator[None]:
    """Waits for any other run. Unlike a concurrency pool's slot, a file lock is freed by a kill."""
    holder = (threading.get_ident(), workspace.root.resolve())
    if holder in _holders:
        yield
        return
    lock = _lock(workspace.create())
    try:
        lock.acquire(blocking=False)
    except Timeout:
        logging.getLogger("hydrocost.progress").warning("Waiting for another run in this workspace to end")
        lock.acquire()
    try:
        _holders.add(holder)
        end_delegation(workspace)
        # The marker holds the entry that this run will get if it is killed.
        if killed := _read(_marker(workspace)):
            _append(workspace, killed)
        _write(_marker(workspace), [Run(job, now(), "failed", error=_KILLED)])
        yield
    finally:
        _holders.discard(holder)
        with suppress(PermissionError):
            _marker(workspace).unlink(missing_ok=True)
        lock.release()
