"""For tests that start servers. Each binds loopback, each wait is bounded, and all is stopped afterwards."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import pytest


@pytest.fixture(scope="session")
def free_port():
    def find():
        with socket.create_server(("127.0.0.1", 0)) as listener:
            return listener.getsockname()[1]

    return find


@pytest.fixture(scope="session")
def wait_for():
    """wait_for(condition, log) gives the condition's first true value, or fails showing the log."""

    def wait(condition, log=None, seconds=240):
        deadline = time.monotonic() + seconds
        while not (value := condition()):
            logged = log.read_text() if log else ""
            assert "Traceback" not in logged, logged
            assert time.monotonic() < deadline, f"waited {seconds} s\n{logged}"
            time.sleep(0.2)
        return value

    return wait


@pytest.fixture(scope="session")
def started():
    """with started(log, command...) runs it in the background, in a process group of its own."""

    @contextmanager
    def start(log, *command, stop=signal.SIGTERM, **options):
        if command[0] == "hydrocost":
            command = (sys.executable, "-m", *command)
        with log.open("w") as output:
            process = subprocess.Popen(
                list(map(str, command)), stdout=output, stderr=output, start_new_session=True, **options
            )
        try:
            yield process
        finally:
            process.send_signal(stop)
            with suppress(subprocess.TimeoutExpired):
                process.wait(60)
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    return start
