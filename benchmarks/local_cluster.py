"""Redis, PostgreSQL and Celery workers on this machine, which last as long as a measurement."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

START_SECONDS = 120


def find_program(name: str) -> Path:
    found = shutil.which(name) or max(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), default=None)
    return Path(found or sys.exit(f"--cluster needs {name}, which is not installed."))


def find_free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def serving(log: Path, greeting: str, *command: object, **options: Any) -> Iterator[None]:
    """Starts the command, and waits for the greeting in its log."""
    with (
        log.open("w") as output,
        subprocess.Popen([*map(str, command)], stdout=output, stderr=output, **options) as process,
    ):
        try:
            deadline = time.monotonic() + START_SECONDS
            while greeting not in log.read_text():
                if process.poll() is not None or time.monotonic() > deadline:
                    sys.exit(f"{command} did not start:\n{log.read_text()}")
                time.sleep(0.2)
            yield
        finally:
            process.send_signal(signal.SIGINT)


@contextmanager
def local_cluster(workers: int) -> Iterator[list[str]]:
    """Gives the start of a command line that runs its program with this cluster's addresses."""
    redis_port, postgres_port = find_free_port(), find_free_port()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        options: dict[str, Any] = {"cwd": folder}
        if os.geteuid() == 0:
            # PostgreSQL refuses to run as root.
            shutil.chown(folder, options.setdefault("user", "nobody"))
        create = [find_program("initdb"), "-D", "data", "-U", "hydrocost", "-A", "trust", "-E", "UTF8"]
        subprocess.run([*create, "--no-locale"], check=True, capture_output=True, **options)
        servers = {
            "postgres": ["-D", "data", "-h", "127.0.0.1", "-p", postgres_port, "-k", folder],
            "redis-server": ["--bind", "127.0.0.1", "--port", redis_port],
        }
        for name, arguments in servers.items():
            command = (find_program(name), *arguments)
            stack.enter_context(serving(folder / f"{name}.log", "to accept connections", *command, **options))
        addresses = [
            "env",
            f"HYDROCOST_REDIS_URL=redis://127.0.0.1:{redis_port}/0",
            f"HYDROCOST_POSTGRES_URL=postgresql://hydrocost@127.0.0.1:{postgres_port}/postgres",
        ]
        for number in range(workers):
            worker = (sys.executable, "-m", "hydrocost", "worker", "--name", number, "--workspace", folder)
            stack.enter_context(serving(folder / f"worker-{number}.log", "is ready", *addresses, *worker))
        yield addresses
