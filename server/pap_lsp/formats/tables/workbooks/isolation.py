"""Reads a workbook in a process of its own.

Calamine is native code. On a damaged file it may panic, or ask for gigabytes and abort, and it cannot be
interrupted. None of that may take a language server with it.
"""

import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress

from pap_lsp.formats.tables.grid import Sheet
from pap_lsp.formats.tables.workbooks.refusals import damaged
from pap_lsp.source import limits
from pap_lsp.source.diagnostics import Rejected, SourceDiagnostic
from pap_lsp.source.spans import FILE_START
from pap_solver.budget import Budget

_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")
# A process fills about 100 MB in this time, which is how far it can overshoot the limit.
_SECONDS_BETWEEN_CHECKS = 0.05


def is_workbook(data: bytes) -> bool:
    """Whether the data is in one of the containers that workbooks use, whatever the file's name."""
    return data.startswith(_SIGNATURES)


def read_workbook(data: bytes, budget: Budget) -> list[Sheet]:
    """Raises `Rejected`."""
    # -P keeps the working folder, where a model's author may have put anything, off the path.
    command = [sys.executable, "-P", "-m", f"{__package__}.cells"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    pipe, no_window = subprocess.PIPE, getattr(subprocess, "CREATE_NO_WINDOW", 0)
    with (
        subprocess.Popen(
            command, stdin=pipe, stdout=pipe, stderr=pipe, env=environment, creationflags=no_window
        ) as child,
        ThreadPoolExecutor(1) as pool,
    ):
        exchange = pool.submit(child.communicate, data)
        try:
            while wait([exchange], _SECONDS_BETWEEN_CHECKS).not_done:
                budget.check()
                if _memory_of(child.pid) > limits.MAX_WORKBOOK_MEMORY:
                    raise _too_much_memory()
        finally:
            child.kill()
        output, complaints = exchange.result()
    if child.returncode:
        raise _failure(complaints.decode(errors="replace"))
    answer: list[Sheet] | SourceDiagnostic = pickle.loads(output)
    if isinstance(answer, SourceDiagnostic):
        raise Rejected(answer.message, answer.span, code=answer.code)
    return answer


def _memory_of(pid: int) -> int:
    """With its children, since on Windows a virtual environment's Python only launches the real one."""
    import psutil  # noqa: PLC0415

    with suppress(psutil.Error):
        process = psutil.Process(pid)
        family = [process, *process.children()] if os.name == "nt" else [process]
        return sum(each.memory_info().rss for each in family)
    return 0


def _failure(complaints: str) -> Rejected:
    last_line = complaints.strip().rpartition("\n")[2]
    if last_line.startswith(("ImportError", "ModuleNotFoundError")):
        message = f"Workbooks cannot be read until pap-lsp is installed again ({last_line})."
        return Rejected(message, FILE_START, code="unsupported")
    return (
        _too_much_memory() if "memory allocation" in complaints or "MemoryError" in last_line else damaged()
    )


def _too_much_memory() -> Rejected:
    limit = limits.MAX_WORKBOOK_MEMORY >> 20
    message = f"This workbook needs more memory than the limit of {limit:,} MiB. It may be damaged."
    return Rejected(message, FILE_START, code="limit")
