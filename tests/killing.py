"""Kills this process as it makes a chosen change to a folder. Tests load it in a process of their own."""

import os
import signal
import sys
import threading
from itertools import count

EVENTS = {"os.rename", "os.mkdir", "os.utime", "os.remove", "shutil.rmtree", "shutil.copyfile"}


def kill_at_change(root, fatal, delay=0.0):
    """Logs each change that Python makes under `root`, and dies at the one numbered `fatal`, from 1.

    A delay lets the kill fall inside DuckDB's or Arrow's own writing, which Python does not see.
    """
    root, numbers = str(root), count(1)

    def watch(event, arguments):
        if event not in EVENTS:
            return
        paths = [str(path).removeprefix(root) for path in arguments if str(path).startswith(root)]
        # A file renamed to itself is only asked whether it is open.
        if not paths or paths[1:] == paths[:1]:
            return
        print(event, *paths, file=sys.stderr, flush=True)
        if next(numbers) != fatal:
            return
        if delay:
            threading.Timer(delay, os.kill, [os.getpid(), signal.SIGKILL]).start()
        else:
            os.kill(os.getpid(), signal.SIGKILL)

    sys.addaudithook(watch)
