"""Printing reports in the order of their files, in whatever order they come in, and summing them up."""

import math
import sys
import time
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Self

from pap_lsp.analysis.result import Result
from pap_lsp.cli.checking import Report
from pap_lsp.cli.exit_status import ExitStatus
from pap_lsp.cli.flags import Flags
from pap_lsp.cli.machine_reports import annotations, document
from pap_lsp.cli.terminal import Terminal, Tone, columns_of, counted, note, terminal_of, write

if TYPE_CHECKING:
    from rich.progress import Progress

# Loading rich takes longer than checking a small model does.
_PATIENCE_SECONDS = 0.5
# Smooth to the eye, and cheap.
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

    def add(self, batch: Mapping[int, Report]) -> None:
        self._reports.update(batch)
        while self._turn in self._reports:
            self._turn += 1
            self._show(self._reports[self._turn - 1])
        if self._turn < len(self._paths) and time.monotonic() >= self._next_draw:
            self._draw_bar()

    def _show(self, report: Report) -> None:
        self._held.append(report.text)
        if self._flags.format == "github":
            # Every model that includes a faulty file reports the same mistake.
            lines = [line for line in annotations(report.result) if line not in self._annotated]
            self._annotated.update(lines)
            self._held += lines
        if report.complaint:
            self._make_way()
            note(report.complaint)
        # Text for the bar's own terminal waits for the next draw, to avoid flicker.
        elif not (self._bar and columns_of(sys.stdout) is not None):
            self._write_held()

    def _draw_bar(self) -> None:
        if self._held:
            self._make_way()
        bar = self._bar = self._bar or _new_bar(len(self._paths))
        awaited = Terminal(encoding=sys.stderr.encoding).plain(self._paths[self._turn])
        elapsed = time.monotonic() - self._start
        bar.update(bar.task_ids[0], completed=len(self._reports), description=awaited, elapsed=elapsed)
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
    if flags.format in ("text", "github"):
        write(_summary(results, total, flags.strict, terminal_of(sys.stdout)) + "\n")
    else:
        write(document(flags.format, results, is_whole=len(reports) == total))
        print(_summary(results, total, flags.strict, terminal_of(sys.stderr)), file=sys.stderr, flush=True)


def _status_of(result: Result, strict: bool) -> ExitStatus:
    if any(found.code == "unreadable" for found in result.errors):
        return ExitStatus.UNUSABLE
    if result.errors or (strict and _warnings_in(result)):
        return ExitStatus.FAILED
    return ExitStatus.UNDECIDED if result.undecided else ExitStatus.PASSED


def _warnings_in(result: Result) -> int:
    """A time-out has an exit status of its own, also under --strict."""
    return sum(found.code != "timeout" for found in result.warnings)


def exit_status(reports: Sequence[Report], strict: bool) -> ExitStatus:
    if any(report.complaint for report in reports):
        return ExitStatus.UNUSABLE
    statuses = {_status_of(report.result, strict) for report in reports}
    return next((status for status in _WORDS if status in statuses), ExitStatus.PASSED)


def _summary(results: Sequence[Result], total: int, strict: bool, terminal: Terminal) -> str:
    """For instance `3 models: 1 failed, 2 passed, 4 warnings`."""
    counts = Counter(_status_of(result, strict) for result in results)
    parts = [
        terminal.paint(f"{counts[status]:,} {word}", tone)
        for status, (word, tone) in _WORDS.items()
        if counts[status]
    ]
    if skipped := total - len(results):
        parts.append(terminal.paint(f"{skipped:,} not checked", "warning"))
    line = counted(total, "model") + ": " * bool(parts) + ", ".join(parts)
    if warnings := sum(map(_warnings_in, results)):
        line += f"; {terminal.paint(counted(warnings, 'warning'), 'warning')}"
        line += ", which --strict counts as failure" if strict else ""
    return line


def _new_bar(total: int) -> "Progress":
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn
    from rich.table import Column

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
    bar.add_task("", total=total, elapsed=0)
    return bar
