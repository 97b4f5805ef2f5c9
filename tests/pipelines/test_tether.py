"""Starting and stopping the server's processes, without what Windows lacks."""

import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

from hydrocost.pipelines import serving

TETHER = """
import os, select, signal, sys
from hydrocost.pipelines import tether
for module, name in (os, "killpg"), (os, "setpgid"), (os, "setsid"), (select, "select"), (signal, "SIGHUP"):
    vars(module).pop(name, None)
tether._GRACE_S = 1
tether.main(sys.argv[1:])
"""
STUBBORN = """
import os, signal, time
signal.signal(signal.SIGTERM, signal.SIG_IGN)
print(os.getppid(), os.getpid(), flush=True)
time.sleep(120)
"""
LEADER = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {STUBBORN!r}])"


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.parametrize("cause", ["the input closes", "the leader is killed"])
def test_a_grandchild_that_ignores_the_request_is_ended_too(cause):
    command = [sys.executable, "-c", TETHER, sys.executable, "-c", LEADER]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as tether:
        leader, grandchild = (psutil.Process(int(pid)) for pid in tether.stdout.readline().split())
        if cause == "the input closes":
            tether.stdin.close()
        else:
            # The tether looks for new descendants four times a second.
            time.sleep(2)
            leader.kill()
        assert tether.wait(60) == 0
    assert (has_ended(leader), has_ended(grandchild)) == (True, True)


def test_ctrl_c_stops_the_server_where_there_is_no_hang_up(monkeypatch):
    monkeypatch.delattr(signal, "SIGHUP", raising=False)
    with serving._stop_signals() as stop:
        signal.raise_signal(signal.SIGINT)
        assert stop.is_set()
