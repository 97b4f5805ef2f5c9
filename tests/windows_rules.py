"""Lays Windows' file rules over this system, through Python's audit events.

There are no links. A file that is held cannot be written, renamed, replaced or deleted, nor can its folders
be renamed. That goes for the files named in `held`, and on Linux for those that this process has open.
"""

import errno
import os
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

_active = []


def _locate(path, folder_descriptor=-1):
    if folder_descriptor not in (-1, None):
        path = Path(f"/proc/self/fd/{folder_descriptor}").readlink() / os.fsdecode(path)
    return Path(os.path.abspath(os.fsdecode(path)))  # noqa: PTH100


def _own_open_files():
    for descriptor in Path("/proc/self/fd").glob("*"):
        with suppress(OSError):
            if (file := descriptor.readlink()).is_file():
                yield file


def _enforce(event, arguments):
    if not _active or event not in ("open", "os.rename", "os.remove", "os.link", "os.symlink"):
        return
    root, held, touched = _active[-1]
    if event in ("os.link", "os.symlink"):
        raise OSError(errno.EPERM, "A required privilege is not held by the client")
    if event == "open":
        is_writing = arguments[2] & (os.O_WRONLY | os.O_RDWR) and not isinstance(arguments[0], int)
        paths = [_locate(arguments[0])] if is_writing else []
    else:
        half = len(arguments) // 2
        paths = [*map(_locate, arguments[:half], arguments[half:])]
    if not any(path.is_relative_to(root) for path in paths):
        return
    touched.update(paths)
    open_files = {*held, *(_own_open_files() if event != "open" else ())}
    if any(file.is_relative_to(path) for file in open_files for path in paths):
        names = [str(path) for path in paths]
        raise PermissionError(errno.EACCES, "Access is denied", names[0], None, *names[1:])


sys.addaudithook(_enforce)


@contextmanager
def windows_rules(root, held=()):
    """Applies the rules under `root`. Gives the set of paths that are written, moved or deleted meanwhile."""
    _active.append((root, set(held), touched := set()))
    try:
        yield touched
    finally:
        _active.pop()
