"""Printing reports in the order of their files, in whatever order they come in, and summing them up."""

import math
import sys
import time
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import is_dataclass, replace
from importlib import import_module
from typing import TYPE_CHECKING, Any, Self

from pap_lsp.analysis.result import Result
from pap_lsp.analysis.wording import suggestion
from pap_lsp.cli import host
from pap_lsp.cli.checking import Report
from pap_lsp.cli.digest import Digest
from pap_lsp.cli.exit_status import ExitStatus, status_of, warnings_in
from pap_lsp.cli.flags import Flags
from pap_lsp.cli.terminal import Terminal, Tone, columns_of, counted, note, terminal_of, write
from pap_lsp.cli.text_report import text_report
from pap_lsp.formats.notation import quoted

if TYPE_CHECKING:
    from rich.progress import Progress

# Loading rich takes longer than checking a small model does.
_PATIENCE_SECONDS = 0.5
# Redrawing this often looks smooth and costs little.
_SECONDS_BETWEEN_DRAWS = 0.1
# The gravest comes first.
_WORDS: dict[ExitStatus, tuple[str, Tone]] = {
    ExitStatus.UNUSABLE: ("unreadable", "error"),
    ExitStatus.FAILED: ("failed", "error"),
    ExitStatus.UNDECIDED: ("undecided", "warning"),
    ExitStatus.PASSED: ("passed", "good"),
}


class Transcript:
    """Prints each report in its turn, and on leaving, those whose turn never came.

    A run that keeps someone at a terminal waiting gets a progress bar on stderr. It is drawn only when a
    batch is added, as a thread of its own would make it unsafe to fork workers.
    """

    def __init__(self, paths: Sequence[str], flags: Flags) -> None:
        self._paths, self._flags = paths, flags
        self._terminal = terminal_of(sys.stdout)
        self._reports: dict[int, Report] = {}
        self._turn = 0
        self._annotated: set[str] = set()
        self._start = time.monotonic()
        self._next_draw = self._start + (
            _PATIENCE_SECONDS if columns_of(sys.stderr) is not None else math.inf
        )
        self._bar: Progress | None = None
        self._held: list[str] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        try:
            for report in self.reports[self._turn :]:
                self._show(report)
        finally:
            self._make_way()

    @property
    def reports(self) -> list[Report]:
        return [self._reports[index] for index in sorted(self._reports)]

    def add(self, batch: Mapping[int, Report], cases_done: int = 0, cases_known: int = 0) -> None:
        """Progress counts files, or else cases if more of those have been shared out."""
        self._reports.update(batch)
        while self._turn in self._reports:
            self._turn += 1
            self._show(self._reports[self._turn - 1])
        if self._turn < len(self._paths) and time.monotonic() >= self._next_draw:
            if cases_known > len(self._paths):
                self._draw_bar(cases_done, cases_known)
            else:
                self._draw_bar(len(self._reports), len(self._paths))

    def _show(self, report: Report) -> None:
        if report.passages:
            self._held.append(text_report(report.result, report.passages, self._terminal))
        if self._flags.format == "github":
            # Every model that includes a faulty file reports the same diagnostic.
            lines = [line for line in _ci_reports().annotations(report.result) if line not in self._annotated]
            self._annotated.update(lines)
            self._held += lines
        if report.complaint:
            self._make_way()
            note(report.complaint)
        # Text for the bar's own terminal waits for the next draw, to avoid flicker.
        elif not (self._bar and columns_of(sys.stdout) is not None):
            self._write_held()

    def _draw_bar(self, done: int, total: int) -> None:
        if self._held:
            self._make_way()
        bar = self._bar = self._bar or _new_bar()
        awaited = Terminal(encoding=sys.stderr.encoding).plain(self._paths[self._turn])
        elapsed = time.monotonic() - self._start
        bar.update(bar.task_ids[0], completed=done, total=total, description=awaited, elapsed=elapsed)
        bar.start()
        bar.refresh()
        self._next_draw = time.monotonic() + _SECONDS_BETWEEN_DRAWS

    def _make_way(self) -> None:
        if self._bar:
            self._bar.stop()
        self._write_held()

    def _write_held(self) -> None:
        held, self._held = self._held, []
        write("".join(held))


def conclude(reports: Sequence[Report], total: int, flags: Flags) -> None:
    """Print the summary, after the document if the format is one."""
    results = [report.result for report in reports]
    for name in _unknown_cases(reports, flags) if len(reports) == total else ():
        known = (case for report in reports for case in report.cases)
        note(f"there is no case named {quoted(name)}.{suggestion(name, known)}")
    if flags.format in ("text", "github"):
        write(_summary(results, total, flags.strict, terminal_of(sys.stdout)) + "\n")
    else:
        write(_document(reports, len(reports) == total, flags))
        print(_summary(results, total, flags.strict, terminal_of(sys.stderr)), file=sys.stderr, flush=True)


def _ci_reports() -> Any:
    """The CI reports load pathlib and urllib, which the other formats should not wait for."""
    return import_module("pap_lsp.cli.ci_reports")


def _document(reports: Sequence[Report], is_whole: bool, flags: Flags) -> str:
    results = [report.result for report in reports]
    if flags.format in ("csv", "html"):
        # Each format has a module with a function of its name. It loads late, since Jinja is slow.
        name = f"{flags.format}_report"
        return str(getattr(import_module(f"pap_lsp.cli.{name}"), name)(_diagnoses(reports), is_whole))
    if flags.format == "sarif":
        return str(_ci_reports().sarif_log(results, is_whole))
    if flags.format == "junit":
        return str(_ci_reports().junit_report(results, is_whole, flags.strict))
    from pap_lsp.analysis.serialising import exact_json  # noqa: PLC0415

    files = results if sys.getfilesystemencoding() == "utf-8" else _with_paths_as_written(results)
    return exact_json({"version": 1, **({} if is_whole else {"interrupted": True}), "files": files}, 2) + "\n"


def _diagnoses(reports: Sequence[Report]) -> list[tuple[Result, Digest]]:
    """Beside cases, the statements outside them count only if there is something to say of them."""
    found = []
    for report in reports:
        own, digest = replace(report.result, cases=()), report.digests[0]
        has_news = digest.seen or digest.answers or own.procedure or own.errors or own.warnings
        if has_news or not report.result.cases:
            found.append((own, digest))
        found += zip(report.result.cases, report.digests[1:], strict=True)
    return found


def _with_paths_as_written(value: Any) -> Any:
    if is_dataclass(value) and not isinstance(value, type):
        members = {
            key: host.as_written(item) if key == "path" else _with_paths_as_written(item)
            for key, item in vars(value).items()
        }
        return replace(value, **members)
    return list(map(_with_paths_as_written, value)) if isinstance(value, list | tuple) else value


def _unknown_cases(reports: Sequence[Report], flags: Flags) -> list[str]:
    """The names after `--case` that no file has. There are none if a file could not be read."""
    if any(report.result.status in ("invalid", "timeout") and not report.cases for report in reports):
        return []
    return [name for name in flags.options.cases if not any(name in report.cases for report in reports)]


def exit_status(reports: Sequence[Report], flags: Flags) -> ExitStatus:
    if any(report.complaint for report in reports) or _unknown_cases(reports, flags):
        return ExitStatus.UNUSABLE
    statuses = {status_of(report.result, flags.strict) for report in reports}
    return next((status for status in _WORDS if status in statuses), ExitStatus.PASSED)


def _summary(results: Sequence[Result], total: int, strict: bool, terminal: Terminal) -> str:
    """For instance `3 models: 1 failed, 2 passed; 6 cases: 1 failed, 5 passed; 4 warnings`."""
    line = _tally(results, total, "model", strict, terminal)
    if cases := [case for result in results for case in result.cases]:
        line += f"; {_tally(cases, len(cases), 'case', strict, terminal)}"
    if warnings := sum(map(warnings_in, results)):
        line += f"; {terminal.paint(counted(warnings, 'warning'), 'warning')}"
        line += ", which --strict counts as failure" if strict else ""
    return line


def _tally(results: Sequence[Result], total: int, noun: str, strict: bool, terminal: Terminal) -> str:
    counts = Counter(status_of(result, strict) for result in results)
    parts = [
        terminal.paint(f"{counts[status]:,} {word}", tone)
        for status, (word, tone) in _WORDS.items()
        if counts[status]
    ]
    if skipped := total - len(results):
        parts.append(terminal.paint(f"{skipped:,} not checked", "warning"))
    return counted(total, noun) + ": " * bool(parts) + ", ".join(parts)


def _new_bar() -> "Progress":
    from rich.console import Console  # noqa: PLC0415
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn  # noqa: PLC0415
    from rich.table import Column  # noqa: PLC0415

    console = Console(stderr=True)
    bar = Progress(
        BarColumn(bar_width=20),
        MofNCompleteColumn(),
        TextColumn("{task.fields[elapsed]:.0f} s"),
        TextColumn(
            "{task.description}", markup=False, table_column=Column(no_wrap=True, overflow="crop", ratio=1)
        ),
        console=console,
        auto_refresh=False,
        transient=True,
        expand=True,
        redirect_stdout=False,
        redirect_stderr=False,
        disable=not console.is_interactive,
    )
    bar.add_task("", elapsed=0)
    return bar
