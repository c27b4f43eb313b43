"""Printing reports in the order of their files, in whatever order they come in."""

import math
import sys
import time
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Self

from pap_lsp.cli.checking import Report, Tally
from pap_lsp.cli.flags import Flags
from pap_lsp.cli.terminal import Terminal, columns_of, note, terminal_of, write
from pap_lsp.cli.text_report import text_report

if TYPE_CHECKING:
    from rich.progress import Progress

# Loading rich takes longer than checking a small model does.
_PATIENCE_SECONDS = 0.5
# Redrawing this often looks smooth and costs little.
_SECONDS_BETWEEN_DRAWS = 0.1


class Transcript:
    """Prints each report in its turn, and on leaving, those whose turn never came.

    A run that keeps someone at a terminal waiting gets a progress bar on stderr. It is drawn only when a
    batch is added, as a thread of its own would make it unsafe to fork workers.
    """

    def __init__(self, paths: Sequence[str], flags: Flags) -> None:
        self._paths, self._flags = paths, flags
        self._terminal = terminal_of(sys.stdout)
        self._reports: dict[int, Report] = {}
        self.tally = Tally()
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
        """Progress counts files, or else cases if more of those are known."""
        self._reports.update(batch)
        while self._turn in self._reports:
            self._turn += 1
            self._show(self._reports[self._turn - 1])
        if self._turn < len(self._paths) and time.monotonic() >= self._next_draw:
            if self.tally.known > len(self._paths):
                self._draw_bar(self.tally.done, self.tally.known)
            else:
                self._draw_bar(len(self._reports), len(self._paths))

    def _show(self, report: Report) -> None:
        if report.passage:
            passages = [each.passage for each in (report, *report.cases) if each.passage]
            self._held.append(text_report(report.result, passages, self._terminal))
        if self._flags.format == "github":
            from pap_lsp.cli.ci_reports import annotations  # Loads urllib.  # noqa: PLC0415

            # Every model that includes a faulty file reports the same diagnostic.
            lines = [line for line in annotations(report.result) if line not in self._annotated]
            self._annotated.update(lines)
            self._held += lines
        if report.complaint:
            self._make_way()
            note(report.complaint)
        # Text for the bar's own terminal waits for the next draw, to avoid flicker.
        elif not (self._bar and columns_of(sys.stdout) is not None):
            self._write_held()

    def _draw_bar(self, done: int, total: int) -> None:
        from pap_lsp.cli.progress import new_bar  # noqa: PLC0415

        if self._held:
            self._make_way()
        bar = self._bar = self._bar or new_bar()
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
