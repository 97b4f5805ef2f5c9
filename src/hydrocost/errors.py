"""Failures that a user is told about in one message, with no traceback."""


class HydrocostError(Exception):
    """The work could not be done, through no fault in the input."""

    exit_code = 1


class InputError(HydrocostError):
    """A file, option or query is at fault. The message names it, the cause and, where known, the remedy."""

    exit_code = 2
