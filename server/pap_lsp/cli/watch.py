"""`--watch`: check again whatever changes, and whatever includes it."""

import os
import time
from collections.abc import Sequence
from contextlib import closing, suppress
from functools import cache
from typing import NoReturn

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.wording import listed
from pap_lsp.cli.changes import FolderWatch, StampingDisk
from pap_lsp.cli.checking import check_with
from pap_lsp.cli.options import Options
from pap_lsp.cli.runners.serial import run_serially
from pap_lsp.cli.tasks import Batches, Outcome, Task, tasks_for
from pap_lsp.cli.terminal import note
from pap_lsp.cli.transcript import conclude, transcribe
from pap_lsp.formats.registry import format_of
from pap_lsp.model.loader import Loader
from pap_lsp.source.discovery import discover
from pap_lsp.source.disk import stamp
from pap_solver import Budget

_MOST_WARM_MODELS = 32


def watch(options: Options) -> NoReturn:
    suite = _Suite(options)
    while True:
        suite.check_pending()
        if suite.is_settled:
            conclude([suite.outcomes[file] for file in suite.files], len(suite.files), options)
            note("watching for changes; Ctrl-C ends.")
            suite.await_change()
        note(f"{time.strftime('%H:%M:%S')} {listed(suite.news, str, 4)}")


class _Suite:
    """The watched models. A model has an outcome only while that is current."""

    def __init__(self, options: Options) -> None:
        self.files: Sequence[str] = ()
        self.outcomes: dict[str, Outcome] = {}
        self.news: Sequence[str] = ()
        self._options = options
        self._folders: Sequence[str] = ()
        self._urgent: set[str] = set()
        self._stamps: dict[str, dict[str, tuple[int, ...]]] = {}
        self._warm: dict[str, tuple[Analyser, StampingDisk]] = {}
        self._watch = FolderWatch()
        self._survey()
        self.is_settled = False

    def check_pending(self) -> None:
        """Check each model that has no outcome. A change on the way ends this early."""
        pending = [file for file in self.files if file not in self.outcomes]
        # What was just saved should not wait behind a hard model.
        pending.sort(key=lambda file: file not in self._urgent)
        tasks = tasks_for(pending, self._options)
        self.is_settled = True
        transcribe(self._until_changed(tasks), tasks, {})

    def await_change(self) -> None:
        self._follow()
        while not self._has_changed():
            pass

    def _has_changed(self) -> bool:
        return self._watch.stirs() and self._survey()

    def _follow(self) -> None:
        reached = (path for stamps in list(self._stamps.values()) for path in list(stamps))
        self._watch.follow([*self._folders, *map(os.path.dirname, (*self._options.paths, *reached))])

    def _until_changed(self, tasks: Sequence[Task]) -> Batches:
        with closing(run_serially(tasks, self._check)) as batches:
            for batch in batches:
                self.outcomes.update((tasks[index].path, outcome) for index, outcome in batch.items())
                yield batch
                if not batch:
                    self._follow()
                    if self._has_changed():
                        self.is_settled = False
                        return

    def _survey(self) -> bool:
        """Drop the outcomes that are out of date, and say whether anything has changed."""
        found = discover(self._options.paths, format_of)
        added, removed = set(found.files).difference(self.files), set(self.files).difference(found.files)
        self.files, self._folders = found.files, found.folders
        self._follow()
        stamp_now = cache(stamp)
        changed_by = {
            file: path
            for file, stamps in list(self._stamps.items())
            for path, then in reversed(list(stamps.items()))
            if stamp_now(path) != then
        }
        for file in (*removed, *changed_by):
            self.outcomes.pop(file, None)
            self._stamps.pop(file, None)
        for file in removed:
            with suppress(KeyError):
                self._warm.pop(file)[0].close()
        self._urgent = added.union(changed_by)
        causes = dict.fromkeys(changed_by.values(), "changed") | dict.fromkeys(added, "was added")
        causes |= dict.fromkeys(removed, "was removed")
        self.news = [f"{path} {cause}" for path, cause in sorted(causes.items())]
        return bool(causes)

    def _check(self, task: Task, budget: Budget) -> Outcome:
        # While in use it is out of `_warm`, where a cancelled check that is slow to stop could meet another.
        analyser, disk = self._warm.pop(task.path) if task.path in self._warm else _cold_analyser()
        disk.stamps = self._stamps[task.path] = {}
        outcome, analysis = check_with(analyser, task, budget)
        if analysis is None:
            analyser.close()
        else:
            self._warm[task.path] = analyser, disk
        if len(self._warm) > _MOST_WARM_MODELS:
            self._warm.pop(next(iter(self._warm)))[0].close()
        return outcome


def _cold_analyser() -> tuple[Analyser, StampingDisk]:
    disk = StampingDisk()
    return Analyser(Loader(disk=disk)), disk
