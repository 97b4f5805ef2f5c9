"""Pipes and redirected files are UTF-8, whatever the system's code page."""

import io
import sys

from hydrocost.errors import InputError


def use_utf8_output() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A terminal keeps its encoding, and gets an escape for a character that it lacks.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")


def read_input() -> str:
    """Reads standard input as a text file is read: UTF-8 or UTF-16, with or without a byte order mark."""
    from hydrocost.reading.decoding import as_utf8

    if not isinstance(sys.stdin, io.TextIOWrapper):
        return sys.stdin.read().removeprefix("\ufeff")
    try:
        return as_utf8(sys.stdin.buffer.read(), None)[0].decode()
    except InputError:
        raise InputError("The input is not UTF-8 text. Save it as UTF-8.") from None
