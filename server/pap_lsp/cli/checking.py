"""Checking one file. Whatever goes wrong with it becomes its report, so that the other files go on."""

import os
import stat
import sys
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.api import check_file, load_with_cases
from pap_lsp.analysis.digest import Digest, digest_of
from pap_lsp.analysis.options import UnknownName
from pap_lsp.analysis.outcome import Analysis, unread
from pap_lsp.analysis.result import Diagnostic, Result
from pap_lsp.cli import host
from pap_lsp.cli.answers import for_html
from pap_lsp.cli.background import Background, keep_until_exit, within
from pap_lsp.cli.exit_status import describe_failure
from pap_lsp.cli.flags import Flags
from pap_lsp.cli.terminal import Terminal, note, terminal_of
from pap_lsp.cli.text_report import Passage, failure_passage, passage_of
from pap_lsp.model.loader import Loader
from pap_lsp.model.model import Model
from pap_lsp.source.discovery import STDIN
from pap_lsp.source.disk import Disk
from pap_lsp.source.limits import MAX_FILE_BYTES
from pap_solver import Budget, Interrupted

STDIN_NAME = "<stdin>"
# A pipe holds this much.
_BYTES_IN_A_READ = 2**16


class Task(NamedTuple):
    """`content` stands in for the file at `path`, and `disk` for this machine's files."""

    position: int
    path: str
    flags: Flags
    terminal: Terminal
    content: bytes | None = None
    disk: Disk | None = None
    has_stalled: bool = False
    """The file is a pipe that did not end in time."""
    joined: tuple[str, ...] = ()
    """The fault trees to read beside it."""

    def asking(self, **changes: Any) -> "Task":
        return self._replace(flags=self.flags._replace(options=self.flags.options._replace(**changes)))


class Report(NamedTuple):
    """What is said of a file or of one of its cases: a `passage` for text, or a `digest` for CSV or HTML."""

    result: Result
    passage: Passage | None = None
    digest: Digest = Digest("Not checked")
    cases: "tuple[Report, ...]" = ()
    complaint: str | None = None
    """This line is for stderr. It says that the path cannot be read, or that a flag names nothing in it."""
    case_names: tuple[str, ...] = ()
    """The file has these cases, whether or not they were checked."""


class Tally:
    """The progress bar shows how many cases are known to need checking, and how many of them are done."""

    known = done = 0

    def track(self, cases: Sequence[Model]) -> Iterator[Model]:
        self.known += len(cases)
        for case in cases:
            yield case
            self.done += 1


Batches: TypeAlias = Generator[Mapping[int, Report], None, None]
"""A runner yields the new reports at each heartbeat, by task position. Closing it stops the work."""


def tasks_for(
    files: Iterable[str], flags: Flags, joined: Mapping[str, tuple[str, ...]] | None = None
) -> list[Task]:
    """Stdin and other pipes are read now: only this process can, and no budget ends a stalled read."""
    terminal = terminal_of(sys.stdout)
    shared = flags._replace(paths=())
    tasks = (
        Task(at, file, shared, terminal, joined=joined[file] if joined else ())
        for at, file in enumerate(files)
    )
    return [_with_content(task) if task.path == STDIN or _is_pipe(task.path) else task for task in tasks]


def _is_pipe(path: str) -> bool:
    with suppress(OSError, ValueError):
        return stat.S_ISFIFO(os.stat(path).st_mode) and os.access(path, os.R_OK)
    return False


def _with_content(task: Task) -> Task:
    is_stdin = task.path == STDIN
    # Someone who types is not hurried.
    seconds = 0 if is_stdin and sys.stdin.isatty() else task.flags.options.timeout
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


def check_task(task: Task, budget: Budget, tally: Tally | None = None, is_last: bool = False) -> Report:
    analyser = Analyser(Loader(disk=task.disk, joined=task.joined))
    report, analysis = check_with(analyser, task, budget, tally or Tally())
    if is_last:
        keep_until_exit(analysis, analyser.close)
    else:
        analyser.close()
    return report


def check_with(
    analyser: Analyser, task: Task, budget: Budget, tally: Tally
) -> tuple[Report, Analysis | None]:
    """There is no analysis if the check itself failed."""
    try:
        analysis, complaint = _analyse(analyser, task, budget, tally)
        names = _case_names(analysis.model) if analysis.model.valid else ()
        return _report_of(task, analysis)._replace(complaint=complaint, case_names=names), analysis
    except OSError as error:
        cause = error.strerror or str(error)
        is_log = error.filename and error.filename == task.flags.options.log
        task = task._replace(path=error.filename) if is_log else task
        result = _failure(task, "unreadable", f"Cannot read this file: {cause}.")
        return Report(result, complaint=f"cannot read {task.path}: {cause}"), None
    except Exception as error:
        return failed_report(task, describe_failure(error)), None


def failed_report(task: Task, message: str) -> Report:
    result = _failure(task, "internal-error", message)
    return Report(result, failure_passage(result, task.terminal) if task.flags.format == "text" else None)


def _analyse(analyser: Analyser, task: Task, budget: Budget, tally: Tally) -> tuple[Analysis, str | None]:
    if task.has_stalled:
        return unread(task.path), None
    options = task.flags.options
    check = partial(check_file, analyser, task.path, task.content)
    try:
        return check(options, budget, tally.track), None
    except UnknownName as error:
        model, _ = load_with_cases(analyser, task.path, task.content, options, budget)
        here = tuple(name for name in _case_names(model) if name in options.cases)
        if len(here) < len(options.cases):
            # The others may be in another file.
            task = task.asking(cases=here, share=options.share if here else range(0))
            return _analyse(analyser, task, budget, tally)
        options = options._replace(explain=None, why_not=None)
        return check(options, budget, tally.track), f"{task.path}: {error}"


def _case_names(model: Model) -> tuple[str, ...]:
    return tuple(each.case.name for each in model.cases if each.case)


def _failure(task: Task, code: str, message: str) -> Result:
    diagnostic = Diagnostic(code, "error", message, task.path, 1, 1, 1, 1)
    return Result(task.path, "invalid", None, None, None, (), (diagnostic,))


def _report_of(task: Task, analysis: Analysis) -> Report:
    report = Report(analysis.result, cases=tuple(_report_of(task, case) for case in analysis.cases))
    if task.flags.format in ("csv", "html"):
        return report._replace(digest=digest_of(analysis)._replace(answers=for_html(analysis)))
    return (
        report._replace(passage=passage_of(analysis, task.terminal))
        if task.flags.format == "text"
        else report
    )


def run_serially(tasks: Iterable[Task], check: Callable[[Task, Budget], Report] = check_task) -> Batches:
    for task in tasks:
        # The time limit is for each case, so the check keeps it.
        with Background(partial(check, task)) as work:
            while not work.finishes_soon():
                yield {}
        yield {task.position: work.result()}
