"""Notices that a workspace's inputs have changed, from sizes and times alone: no file is read."""

import logging
import os
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from hydrocost.errors import HydrocostError
from hydrocost.releases.inputs import CODE, code_digest, digest_of
from hydrocost.workspace import Workspace

_LONGEST_WAIT_INTERVALS = 20


@dataclass(frozen=True)
class InputScan:
    fingerprint: str
    # Seconds since a file last changed.
    still_s: float


def _watched_files(workspace: Workspace) -> Iterator[Path]:
    yield from (workspace.settings_file, workspace.links_file, workspace.edits_file)
    visited = set()
    for folder, folders, files in os.walk(workspace.raw, followlinks=True):
        # A source may be a link to a folder, and a link may lead in a circle.
        if (real := os.path.realpath(folder)) in visited:
            folders.clear()
            continue
        visited.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        yield from (Path(folder, name) for name in files if not name.startswith((".", "~$")))


def scan_inputs(workspace: Workspace) -> InputScan:
    states, changes = {CODE: code_digest()}, [0.0]
    for file in _watched_files(workspace):
        with suppress(OSError):
            state = file.stat()
            # A copy can keep its original's mtime, but not its ctime. On Windows, where ctime is the time
            # of creation, only mtime shows a write.
            states[str(file)] = f"{state.st_size} {state.st_mtime_ns} {state.st_ctime_ns}"
            changes.append(max(state.st_ctime, state.st_mtime))
    return InputScan(digest_of(states), time.time() - max(changes))


def wait_until_still(workspace: Workspace, interval_s: float) -> InputScan:
    """So that a file that is being copied in is not read in part."""
    seen = scan_inputs(workspace)
    for _ in range(_LONGEST_WAIT_INTERVALS):
        if seen.still_s >= interval_s:
            return seen
        logging.getLogger("hydrocost.progress").info("Waiting for files to be still")
        # A file server's clock may be ahead, so a second glance decides.
        time.sleep(interval_s - max(seen.still_s, 0))
        earlier, seen = seen, scan_inputs(workspace)
        if seen.fingerprint == earlier.fingerprint:
            return seen
    raise HydrocostError(f"Files in {workspace.raw} keep changing, so they were not read.")
