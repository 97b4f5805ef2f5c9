"""`hydrocost serve`: runs Dagster's daemon and web UI, and keeps their definitions up to date."""

import os
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import dagster as dg
import requests
from filelock import FileLock, Timeout

from hydrocost.errors import HydrocostError, InputError
from hydrocost.pipelines.cluster.settings import cluster_settings
from hydrocost.pipelines.history import dagster_home, fail_unfinished_runs
from hydrocost.pipelines.schedules import schedule_settings
from hydrocost.releases.journal import Run, recent_runs
from hydrocost.sources.folders import find_sources
from hydrocost.workspace import ENVIRONMENT_VARIABLE, Workspace

HOST = "127.0.0.1"
_DEFINITIONS = "hydrocost.pipelines.definitions"
_RELOAD = (
    f'mutation {{ reloadRepositoryLocation(repositoryLocationName: "{_DEFINITIONS}") {{ __typename }} }}'
)
_LOADED = "{ repositoriesOrError { ... on RepositoryConnection { nodes { name } } } }"
_POLL_S, _START_S, _RELOAD_S = 1, 300, 200
# The tether must outlive this process, so it gets no Ctrl-C from this terminal and does not close with it.
if sys.platform == "win32":
    _DETACHED: dict[str, Any] = {
        "creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
    }
else:
    _DETACHED: dict[str, Any] = {"start_new_session": True}

Tell = Callable[[str], None]


@contextmanager
def _only_server(workspace: Workspace) -> Iterator[None]:
    lock = FileLock(workspace.create().root / ".serve.lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise HydrocostError(f"Another `hydrocost serve` is running on {workspace.root}.") from None
    try:
        yield
    finally:
        lock.release()


def _require_free(port: int) -> None:
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        cause = str(error.strerror).partition(" (while")[0]
        raise InputError(f"Port {port} cannot be used: {cause}. Choose another with --port.") from None


@contextmanager
def _stop_signals() -> Iterator[threading.Event]:
    stop = threading.Event()
    # Windows has Ctrl-Break and no hang-up. Under nohup a hang-up is ignored, and stays so.
    others = [getattr(signal, name) for name in ("SIGHUP", "SIGBREAK") if hasattr(signal, name)]
    heeded = [number for number in others if signal.getsignal(number) != signal.SIG_IGN]
    earlier = {
        number: signal.signal(number, lambda *_: stop.set())
        for number in (signal.SIGINT, signal.SIGTERM, *heeded)
    }
    try:
        yield stop
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)


@contextmanager
def _dagster(workspace: Workspace, log: Path, port: int) -> Iterator[subprocess.Popen[bytes]]:
    dev = [
        "dagster",
        "dev",
        "-m",
        _DEFINITIONS,
        "--host",
        HOST,
        "--port",
        str(port),
        "--log-level",
        "warning",
    ]
    command = [sys.executable, "-m", "hydrocost.pipelines.tether", sys.executable, "-m", *dev]
    environment = os.environ | {
        "DAGSTER_HOME": str(log.parent),
        ENVIRONMENT_VARIABLE: str(workspace.root),
        "PYTHONIOENCODING": "utf-8:backslashreplace",
    }
    # A log that is open in another program cannot be moved on Windows, and is continued.
    with suppress(FileNotFoundError, PermissionError):
        log.replace(log.with_suffix(".earlier.log"))
    with (
        log.open("ab") as output,
        # Leaving this block closes the tether's input, and waits for it to have stopped all the rest.
        subprocess.Popen(
            command,
            cwd=log.parent,
            env=environment,
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            **_DETACHED,
        ) as tether,
    ):
        yield tether


def _ask(port: int, query: str, timeout_s: float) -> dict[str, Any]:
    """Empty if the web server gives no answer."""
    with suppress(requests.RequestException, KeyError), requests.Session() as session:
        session.trust_env = False  # No proxy.
        reply = session.post(f"http://{HOST}:{port}/graphql", json={"query": query}, timeout=timeout_s)
        return reply.json()["data"] or {}
    return {}


def _shape(workspace: Workspace) -> object | None:
    """All that the definitions are made from. None while some of it is wrong: those that are loaded stay."""
    try:
        return [source.id for source in find_sources(workspace)], schedule_settings(workspace)
    except (InputError, OSError):
        return None


def _describe(run: Run) -> str:
    detail = run.error or (f"release {run.release}" if run.release else "done")
    return f"{run.time}  {run.job} {run.outcome}: {detail}"


def serve(workspace: Workspace, port: int, tell: Tell) -> None:
    """Returns after SIGINT or SIGTERM, once every process that it started has ended."""
    settings = schedule_settings(workspace)
    if settings.use_cluster:
        cluster_settings(workspace)
    with _stop_signals() as stop, _only_server(workspace):
        _require_free(port)
        log = dagster_home(workspace) / "server.log"
        with dg.DagsterInstance.from_config(str(log.parent)) as instance:
            fail_unfinished_runs(instance)
        tell(f"Starting Dagster on {workspace.root}; its log is {log}")
        loaded, told = _shape(workspace), set(recent_runs(workspace))
        with _dagster(workspace, log, port) as dagster:
            ready, deadline = False, time.monotonic() + _START_S
            while not stop.wait(_POLL_S):
                if dagster.poll() is not None or (not ready and time.monotonic() > deadline):
                    raise HydrocostError(f"Dagster {'stopped' if ready else 'did not start'}. See {log}")
                if not ready:
                    if ready := bool(_ask(port, _LOADED, 5).get("repositoriesOrError", {}).get("nodes")):
                        crons = "".join(f"\n  {name}: {cron}" for name, cron in settings.crons.items())
                        tell(
                            f"Schedules, in {settings.time_zone}:{crons or ' none'}\nWatching {workspace.raw}"
                        )
                        tell(f"Serving on http://{HOST}:{port} (Ctrl-C stops it)")
                elif (shape := _shape(workspace)) not in (None, loaded):
                    # A reload takes seconds, in which a signal must still be heeded.
                    threading.Thread(target=_ask, args=(port, _RELOAD, _RELOAD_S), daemon=True).start()
                    loaded = shape
                runs = recent_runs(workspace)
                for run in runs:
                    if run not in told:
                        tell(_describe(run))
                told = set(runs)
            tell("Stopping")
