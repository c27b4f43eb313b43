"""Noticing that files have changed. Events only say when to look: the files' stamps say what changed."""

import os
import time
from collections.abc import Generator, Iterable

import watchfiles

from pap_lsp.cli.background import HEARTBEAT_SECONDS
from pap_lsp.cli.terminal import note
from pap_lsp.source.disk import Disk, stamp

_SECONDS_BETWEEN_POLLS = 1.0
_LONGEST_BURST_MILLISECONDS = 400


class StampingDisk(Disk):
    """Stamps each file that a model reaches for before it is read, so that no later change is missed."""

    def __init__(self) -> None:
        self.stamps: dict[str, tuple[int, ...]] = {}

    def real_path(self, path: str) -> str:
        real = super().real_path(path)
        for name in (path, real):
            self.stamps.setdefault(name, stamp(name))
        return real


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
