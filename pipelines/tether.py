"""Runs a command, and ends it with all its descendants once this process's input is closed.

The input also closes when the parent is killed outright, which no signal handler in the parent could see.
"""

import os
import select
import signal
import subprocess
import sys
import time
from contextlib import suppress

_POLL_S, _GRACE_S, _REAPING_S = 0.2, 15, 2


def _signal_group(leader: subprocess.Popen[bytes], number: int, wait_s: float) -> None:
    deadline = time.monotonic() + wait_s
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(leader.pid, number)
        while time.monotonic() < deadline:
            time.sleep(_POLL_S)
            leader.poll()
            os.killpg(leader.pid, 0)


def main(command: list[str]) -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    leader = subprocess.Popen(command, stdin=subprocess.DEVNULL, process_group=0)
    with suppress(KeyboardInterrupt):
        while leader.poll() is None and not select.select([sys.stdin], [], [], _POLL_S)[0]:
            pass
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    _signal_group(leader, signal.SIGTERM, _GRACE_S)
    _signal_group(leader, signal.SIGKILL, _REAPING_S)


if __name__ == "__main__":
    main(sys.argv[1:])
