"""How the command ends."""

from enum import IntEnum


class ExitStatus(IntEnum):
    PASSED = 0
    FAILED = 1
    UNUSABLE = 2
    UNDECIDED = 3
    # As a shell reports a process that SIGINT, SIGPIPE or SIGTERM ended.
    INTERRUPTED = 130
    PIPE_CLOSED = 141
    TERMINATED = 143


class UsageError(Exception):
    """The command cannot do what was asked. The message says why, in one line."""
