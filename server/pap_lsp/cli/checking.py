"""Checking one file. Whatever goes wrong with it becomes its report, so that the other files go on."""

import sys
from collections.abc import Callable, Generator, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeAlias

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.api import check_file
from pap_lsp.analysis.options import UnknownName
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.result import Diagnostic, Result
from pap_lsp.cli.background import Background, keep_until_exit
from pap_lsp.cli.exit_status import describe_failure
from pap_lsp.cli.flags import Flags
from pap_lsp.cli.terminal import Terminal, note, terminal_of
from pap_lsp.cli.text_report import text_report
from pap_lsp.model.loader import Loader
from pap_lsp.source.discovery import STDIN
from pap_lsp.source.disk import Disk
from pap_lsp.source.limits import MAX_FILE_BYTES
from pap_solver import Budget

STDIN_NAME = "<stdin>"


class Task(NamedTuple):
    """`content` stands in for the file at `path`, and `disk` for this machine's files."""

    path: str
    flags: Flags
    terminal: Terminal
    content: bytes | None = None
    disk: Disk | None = None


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
    terminal = terminal_of(sys.stdout)
    shared = flags._replace(paths=())
    return [
        Task(STDIN_NAME, shared, terminal, read_stdin()) if file == STDIN else Task(file, shared, terminal)
        for file in files
    ]


def read_stdin() -> bytes:
    if sys.stdin.isatty():
        note("reading a model from the keyboard: end it with Ctrl-D.")
    # One byte past the limit is enough for the loader to refuse it.
    return sys.stdin.buffer.read(MAX_FILE_BYTES + 1)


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
