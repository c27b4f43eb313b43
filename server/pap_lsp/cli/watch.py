"""`--watch`: check again whatever changes, and whatever includes it."""

import os
import time
from collections.abc import Generator, Iterable, Sequence
from contextlib import closing, suppress
from functools import cache
from typing import NoReturn

import watchfiles

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.cli.background import HEARTBEAT_SECONDS
from pap_lsp.cli.checking import Report, Tally, Task, check_with, run_serially, tasks_for
from pap_lsp.cli.conclusion import conclude
from pap_lsp.cli.flags import Flags
from pap_lsp.cli.terminal import note
from pap_lsp.cli.transcript import Transcript
from pap_lsp.formats.notation import listed
from pap_lsp.formats.registry import is_model
from pap_lsp.model.joining import join_trees
from pap_lsp.model.loader import Loader
from pap_lsp.source.discovery import discover
from pap_lsp.source.disk import stamp
from pap_lsp.source.stamping import StampingDisk
from pap_solver import Budget

_SECONDS_BETWEEN_POLLS = 1.0
_LONGEST_BURST_MILLISECONDS = 400
_MOST_WARM_MODELS = 32


def watch(flags: Flags) -> NoReturn:
    suite = _Suite(flags)
    while True:
        suite.check_pending()
        if suite.is_settled:
            conclude([suite.reports[file] for file in suite.files], len(suite.files), flags)
            note("watching for changes; Ctrl-C ends.")
            suite.await_change()
        note(f"{time.strftime('%H:%M:%S')} {listed(suite.news, str, 4)}")


class _Suite:
    """The watched models. A model has a report only while that is current."""

    def __init__(self, flags: Flags) -> None:
        self.files: dict[str, tuple[str, ...]] = {}
        self._named: Sequence[str] = ()
        self.reports: dict[str, Report] = {}
        self.news: Sequence[str] = ()
        self._flags = flags
        self._folders: Sequence[str] = ()
        self._urgent: set[str] = set()
        self._stamps: dict[str, dict[str, tuple[int, ...]]] = {}
        self._warm: dict[str, tuple[Analyser, StampingDisk]] = {}
        self._watch = FolderWatch()
        self._survey()
        self.is_settled = False

    def check_pending(self) -> None:
        """Check each model that has no report. A change on the way ends this early."""
        pending = [file for file in self.files if file not in self.reports]
        # What was just saved should not wait behind a hard model.
        pending.sort(key=lambda file: file not in self._urgent)
        tasks = tasks_for(pending, self._flags, self.files)
        self.is_settled = True
        with (
            Transcript(pending, self._flags) as transcript,
            closing(run_serially(tasks, self._check)) as batches,
        ):
            for batch in batches:
                self.reports.update((pending[index], report) for index, report in batch.items())
                transcript.add(batch)
                if not batch:
                    self._follow()
                    if self._has_changed():
                        self.is_settled = False
                        return

    def await_change(self) -> None:
        self._follow()
        while not self._has_changed():
            pass

    def _has_changed(self) -> bool:
        return self._watch.stirs() and self._survey()

    def _follow(self) -> None:
        reached = (path for stamps in list(self._stamps.values()) for path in list(stamps))
        self._watch.follow([*self._folders, *map(os.path.dirname, (*self._flags.paths, *reached))])

    def _survey(self) -> bool:
        """Drop the reports that are out of date, and say whether anything has changed."""
        found = discover(self._flags.paths, is_model)
        files = self.files if found.files == self._named else join_trees(found.files)
        added = {file for file, _ in files.items() - self.files.items()}
        removed = {file for file, _ in self.files.items() - files.items()}
        self.files, self._named, self._folders = files, found.files, found.folders
        self._follow()
        stamp_now = cache(stamp)
        changed_by = {
            file: path
            for file, stamps in list(self._stamps.items())
            for path, then in reversed(list(stamps.items()))
            if stamp_now(path) != then
        }
        for file in (*removed, *changed_by):
            self.reports.pop(file, None)
            self._stamps.pop(file, None)
        for file in removed:
            with suppress(KeyError):
                self._warm.pop(file)[0].close()
        self._urgent = added.union(changed_by)
        causes = dict.fromkeys(changed_by.values(), "changed") | dict.fromkeys(added, "was added")
        causes |= dict.fromkeys(removed, "was removed")
        self.news = [f"{path} {cause}" for path, cause in sorted(causes.items())]
        return bool(causes)

    def _check(self, task: Task, budget: Budget) -> Report:
        # While in use it is out of `_warm`, where a cancelled check that is slow to stop could meet another.
        analyser, disk = self._warm.pop(task.path) if task.path in self._warm else _cold_analyser(task)
        disk.start_reading()
        disk.stamps = self._stamps[task.path] = {}
        report, analysis = check_with(analyser, task, budget, Tally())
        if analysis is None:
            analyser.close()
        else:
            self._warm[task.path] = analyser, disk
        if len(self._warm) > _MOST_WARM_MODELS:
            self._warm.pop(next(iter(self._warm)))[0].close()
        return report


def _cold_analyser(task: Task) -> tuple[Analyser, StampingDisk]:
    disk = StampingDisk()
    return Analyser(Loader(disk=disk, joined=task.joined)), disk


class FolderWatch:
    """Watches folders, not files, because many editors save by renaming a new file over the old."""

    def __init__(self) -> None:
        self._folders: set[str] = set()
        self._events: Generator[set[tuple[watchfiles.Change, str]], None, None] | None = None
        self._is_polling = False

    def follow(self, folders: Iterable[str]) -> None:
        """A folder that does not exist yet is awaited in the nearest one that does."""
        existing = set(map(_nearest_existing, set(folders)))
        if existing != self._folders:
            self._folders, self._events = existing, None

    def stirs(self) -> bool:
        """Wait a moment, and say whether something may have changed."""
        if self._is_polling:
            time.sleep(_SECONDS_BETWEEN_POLLS)
            return True
        is_new = self._events is None
        self._events = self._events or watchfiles.watch(
            *self._folders,
            watch_filter=None,
            recursive=False,
            debounce=_LONGEST_BURST_MILLISECONDS,
            rust_timeout=round(HEARTBEAT_SECONDS * 1000),
            yield_on_timeout=True,
        )
        try:
            paths = {path for _, path in next(self._events)}
        except FileNotFoundError:
            paths = self._folders
        except (OSError, RuntimeError) as error:
            note(f"cannot watch for changes, so looking every second instead: {error}")
            self._is_polling = True
            return True
        # A folder that was deleted and made again is no longer watched.
        if not paths.isdisjoint(self._folders):
            self._events = None
        # Changes from before a watch began have sent no event.
        return is_new or bool(paths)


def _nearest_existing(folder: str) -> str:
    folder = os.path.realpath(folder)
    while not os.path.isdir(folder) and folder != os.path.dirname(folder):
        folder = os.path.dirname(folder)
    return folder
