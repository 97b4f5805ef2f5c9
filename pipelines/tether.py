"""Runs a command, and ends it with all its descendants once this process's input is closed.

The input also closes when the parent is killed outright, which no signal handler in the parent could see.
Windows has no process groups to signal and no `select` on a pipe, so neither is used on any system.
"""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress

import psutil

_POLL_S, _GRACE_S, _REAPING_S = 0.25, 15, 2


def _find_living(known: list[psutil.Process]) -> list[psutil.Process]:
    """Finds those that still run, and their descendants. One that was seen stays known as an orphan."""
    living: list[psutil.Process] = []
    for process in known:
        if process not in living and _is_alive(process):
            living.append(process)
            with suppress(psutil.Error):
                living += filter(_is_alive, process.children(recursive=True))
    return list(dict.fromkeys(living))


def _is_alive(process: psutil.Process) -> bool:
    try:
        # is_running also tells a process from a later one that has its id.
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


def _end_all(
    known: list[psutil.Process], end: Callable[[psutil.Process], None], wait_s: float
) -> list[psutil.Process]:
    """Ends each process once, also those that start meanwhile, and gives those that outlast the wait."""
    deadline, ended = time.monotonic() + wait_s, set[psutil.Process]()
    while (known := _find_living(known)) and time.monotonic() < deadline:
        for process in set(known) - ended:
            with suppress(psutil.Error):
                end(process)
        ended.update(known)
        time.sleep(_POLL_S)
    return known


def _wait_for_end_of_input(stop: threading.Event) -> None:
    # Not through sys.stdin, whose lock this thread would still hold when the interpreter exits.
    with suppress(OSError):
        os.read(0, 1)
    stop.set()


def main(command: list[str]) -> None:
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    leader = subprocess.Popen(command, stdin=subprocess.DEVNULL)
    family = [psutil.Process(leader.pid)]
    threading.Thread(target=_wait_for_end_of_input, args=(stop,), daemon=True).start()
    while leader.poll() is None and not stop.is_set():
        family = _find_living(family)
        time.sleep(_POLL_S)
    family = _end_all(family, psutil.Process.terminate, _GRACE_S)
    _end_all(family, psutil.Process.kill, _REAPING_S)
    leader.poll()


if __name__ == "__main__":
    main(sys.argv[1:])
