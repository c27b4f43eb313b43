"""How the command ends, and what it says when that is badly."""

import os
import sys
from enum import IntEnum

from pap_lsp.analysis.result import Result
from pap_solver.paper import Unavailable


class ExitStatus(IntEnum):
    PASSED = 0
    FAILED = 1
    UNUSABLE = 2
    UNDECIDED = 3
    PIPE_CLOSED = 141
    """A shell reports this status for a process that SIGPIPE ended."""


class UsageError(Exception):
    """The command cannot do what was asked. The message says why, in one line."""


def status_of(result: Result, strict: bool) -> ExitStatus:
    if any(found.code == "unreadable" for found in result.errors):
        return ExitStatus.UNUSABLE
    if result.errors or (strict and warnings_in(result)):
        return ExitStatus.FAILED
    return ExitStatus.UNDECIDED if result.undecided else ExitStatus.PASSED


def warnings_in(result: Result) -> int:
    """A time-out has an exit status of its own, also under --strict."""
    return sum(found.code != "timeout" for found in result.warnings)


def describe_failure(error: BaseException) -> str:
    """What went wrong inside, in a sentence. `PAP_LSP_TRACEBACK` asks for the traceback too."""
    if os.environ.get("PAP_LSP_TRACEBACK"):
        sys.__excepthook__(type(error), error, error.__traceback__)
    if isinstance(error, MemoryError):
        return "There was not enough memory for this model."
    if isinstance(error, Unavailable):
        return f"{error}."
    origin, entry = "", error.__traceback__
    while entry:
        origin, entry = f", in {entry.tb_frame.f_code.co_name}", entry.tb_next
    return f"This is a fault in pap-lsp, not in the model: {error!r:.300}{origin}."
