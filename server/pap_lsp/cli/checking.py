"""Checking one file. Whatever goes wrong with it becomes its report, so that the other files go on."""

import os
import stat
import sys
from collections.abc import Callable, Generator, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeAlias

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.api import check_file
from pap_lsp.analysis.options import UnknownName
from pap_lsp.analysis.outcome import Analysis, unread
from pap_lsp.analysis.result import Diagnostic, Result
from pap_lsp.cli import host
from pap_lsp.cli.background import Background, keep_until_exit, within
from pap_lsp.cli.exit_status import describe_failure
from pap_lsp.cli.flags import Flags
from pap_lsp.cli.terminal import Terminal, note, terminal_of
from pap_lsp.cli.text_report import text_report
from pap_lsp.model.loader import Loader
from pap_lsp.source.discovery import STDIN
from pap_lsp.source.disk import Disk
from pap_lsp.source.limits import MAX_FILE_BYTES
from pap_solver import Budget, Interrupted

STDIN_NAME = "<stdin>"
# What a pipe holds.
_BYTES_IN_A_READ = 2**16


class Task(NamedTuple):
    """`content` stands in for the file at `path`, and `disk` for this machine's files."""

    path: str
    flags: Flags
    terminal: Terminal
    content: bytes | None = None
    disk: Disk | None = None
    has_stalled: bool = False
    """The file is a pipe that did not end in time."""


class Report(NamedTuple):
    """What comes back from whoever checked a task. `text` is for people, if the format is.

    A `complaint` is a line for stderr: the path cannot be read, or a flag names nothing in it.
    """

    result: Result
    text: str = ""
    complaint: str | None = None


Batches: TypeAlias = Generator[Mapping[int, Report], None, None]
"""Each heartbeat, the new reports by their task's position. Closing a runner's batches stops its work."""


def tasks_for(files: Iterable[str], flags: Flags) -> list[Task]:
    """Stdin and other pipes are read now: only this process can, and no budget ends a stalled read."""
    terminal = terminal_of(sys.stdout)
    shared = flags._replace(paths=())
    tasks = (Task(file, shared, terminal) for file in files)
    return [_with_content(task) if task.path == STDIN or _is_pipe(task.path) else task for task in tasks]


def _is_pipe(path: str) -> bool:
    with suppress(OSError, ValueError):
        return stat.S_ISFIFO(os.stat(path).st_mode) and os.access(path, os.R_OK)
    return False


def _with_content(task: Task) -> Task:
    is_stdin = task.path == STDIN
    # Someone who types is not hurried.
    seconds = 0 if is_stdin and sys.stdin.isatty() else task.flags.timeout
    task = task._replace(path=STDIN_NAME) if is_stdin else task
    try:
        read = read_stdin if is_stdin else partial(Disk().read, task.path, Budget())
        return task._replace(content=within(seconds, read))
    except Interrupted:
        return task._replace(has_stalled=True)


def read_stdin() -> bytes:
    if sys.stdin.isatty():
        note(f"reading a model from the keyboard: end it with {host.end_of_input_keys()}.")
    # A stalled read of the buffered stream would hold a lock, which a forked worker would wait for.
    stream = getattr(sys.stdin.buffer, "raw", sys.stdin.buffer)
    data = bytearray()
    # One byte past the limit is enough for the loader to refuse it.
    while len(data) <= MAX_FILE_BYTES and (block := stream.read(_BYTES_IN_A_READ)):
        data += block
    return bytes(data)


def check_task(task: Task, budget: Budget, is_last: bool = False) -> Report:
    analyser = Analyser(Loader(disk=task.disk))
    report, analysis = check_with(analyser, task, budget)
    if is_last:
        keep_until_exit(analysis, analyser.close)
    else:
        analyser.close()
    return report


def check_with(analyser: Analyser, task: Task, budget: Budget) -> tuple[Report, Analysis | None]:
    """There is no analysis if the check itself failed."""
    try:
        analysis, complaint = _analyse(analyser, task, budget)
        return _report_of(task, analysis.result, analysis, complaint), analysis
    except OSError as error:
        cause = error.strerror or str(error)
        result = _failure(task, "unreadable", f"Cannot read this file: {cause}.")
        return Report(result, complaint=f"cannot read {task.path}: {cause}"), None
    except Exception as error:
        return failed_report(task, describe_failure(error)), None


def failed_report(task: Task, message: str) -> Report:
    return _report_of(task, _failure(task, "internal-error", message))


def _analyse(analyser: Analyser, task: Task, budget: Budget) -> tuple[Analysis, str | None]:
    if task.has_stalled:
        return unread(task.path), None
    questions = task.flags.questions
    try:
        return check_file(analyser, task.path, task.content, questions, budget), None
    except UnknownName as error:
        nameless = replace(questions, explain=None, why_not=None)
        return check_file(analyser, task.path, task.content, nameless, budget), f"{task.path}: {error}"


def _failure(task: Task, code: str, message: str) -> Result:
    diagnostic = Diagnostic(code, "error", message, task.path, 1, 1, 1, 1)
    return Result(task.path, "invalid", None, None, None, (), (diagnostic,))


def _report_of(
    task: Task, result: Result, analysis: Analysis | None = None, complaint: str | None = None
) -> Report:
    text = text_report(result, analysis, task.terminal) if task.flags.format == "text" else ""
    return Report(result, text, complaint)


def run_serially(tasks: Iterable[Task], check: Callable[[Task, Budget], Report] = check_task) -> Batches:
    for index, task in enumerate(tasks):
        with Background(partial(check, task), task.flags.timeout) as work:
            while not work.finishes_soon():
                yield {}
        yield {index: work.result()}
