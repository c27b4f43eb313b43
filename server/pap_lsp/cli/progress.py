"""A progress bar on stderr, for runs that keep someone at a terminal waiting."""

import sys
import time
from typing import TYPE_CHECKING, Self

from pap_lsp.cli.terminal import Style, note, write

if TYPE_CHECKING:
    from rich.progress import Progress

# Loading rich takes longer than checking a small model does.
_PATIENCE_SECONDS = 0.5
_SECONDS_BETWEEN_DRAWS = 0.1


class ProgressBar:
    """Drawn only when told to, as a thread of its own would make it unsafe to fork workers."""

    def __init__(self, total: int) -> None:
        self._total = total
        self._wanted = sys.stderr.isatty()
        self._start = time.monotonic()
        self._next_draw = self._start + _PATIENCE_SECONDS
        self._bar: Progress | None = None
        self._held: list[str] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._make_way()

    def write(self, results: str) -> None:
        """Write to stdout. Text for the bar's own terminal waits for the next draw, to avoid flicker."""
        if self._bar and sys.stdout.isatty():
            self._held.append(results)
        else:
            write(results)

    def note(self, message: str) -> None:
        self._make_way()
        note(message)

    def advance_to(self, done: int, awaited_path: str) -> None:
        if not self._wanted or time.monotonic() < self._next_draw:
            return
        if self._held:
            self._make_way()
        bar = self._bar = self._bar or _new_bar(self._total)
        bar.update(
            bar.task_ids[0],
            completed=done,
            description=Style(encoding=sys.stderr.encoding).plain(awaited_path),
            elapsed=time.monotonic() - self._start,
        )
        bar.start()
        bar.refresh()
        self._next_draw = time.monotonic() + _SECONDS_BETWEEN_DRAWS

    def _make_way(self) -> None:
        if self._bar:
            self._bar.stop()
        held, self._held = self._held, []
        write("".join(held))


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
