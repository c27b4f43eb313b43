"""Reads a document with what it includes, and notices when those files change on disk."""

import asyncio
import logging
import os
import time
from collections.abc import Callable, Collection, Sequence
from pathlib import Path

from lsprotocol import types

from pap_lsp.formats.registry import ALL_SUFFIXES, format_of
from pap_lsp.lsp.revision import Revision
from pap_lsp.lsp.worker import Worker
from pap_lsp.model.loader import Loader
from pap_lsp.model.model import Model
from pap_lsp.source.archives import ARCHIVE_SUFFIXES
from pap_lsp.source.disk import stamp
from pap_lsp.source.stamping import StampingDisk
from pap_solver import Budget

_FORMATS: dict[str, str] = {"pap": "pap", "abd": "abd", "wcnf": "abd", "atms": "atms"}
_SUFFIXES = (*ALL_SUFFIXES, *ARCHIVE_SUFFIXES)
# A look at every included file covers what sends no events, and this often it costs next to nothing.
_RECHECK_MILLISECONDS = 2000
# A program that saves by renaming, as Excel does, leaves no file for a moment. That is no error yet.
_SAVING_SECONDS = 0.5

CLIENT_WATCHING = types.Registration(
    id="pap-files",
    method=types.WORKSPACE_DID_CHANGE_WATCHED_FILES,
    register_options=types.DidChangeWatchedFilesRegistrationOptions(
        [
            *(types.FileSystemWatcher(f"**/*{suffix}") for suffix in _SUFFIXES),
            # When a folder comes, goes or is renamed, a client reports the folder alone.
            types.FileSystemWatcher("**/*", types.WatchKind.Create | types.WatchKind.Delete),
        ]
    ),
)

log = logging.getLogger(__name__)


class ModelReader:
    def __init__(
        self, path: str, language_id: str, unsaved: Callable[[str], str | None], on_read: Callable[[], object]
    ) -> None:
        self.path = path
        self._disk = StampingDisk()
        self._missing_since: dict[str, float] = {}
        self._format = format_of(path) or _FORMATS.get(language_id.removeprefix("pap-"))
        self._unsaved, self._on_read = unsaved, on_read
        self._worker = Worker(lambda: Loader(unsaved, self._disk))
        self._last: tuple[Revision, Model] | None = None

    async def read(self, revision: Revision, budget: Budget) -> Model:
        """Parse on a thread that no solve holds up."""
        try:
            return await self._worker.run(lambda loader: self._load(loader, revision, budget), budget)
        finally:
            self._on_read()

    def close(self) -> None:
        self._worker.close()

    @property
    def includes(self) -> list[str]:
        """The other files that the model rests on, or would if they existed."""
        return [path for path in self._disk.stamps.copy() if path != self.path]

    @property
    def awaits_a_file(self) -> bool:
        return bool(self._missing_since)

    def changed_on_disk(self) -> bool:
        """Whether a file that is not open has changed since this was last asked, or it was read."""
        stamps, moment = self._disk.stamps, time.monotonic()
        now = ((path, before, stamp(path)) for path, before in stamps.copy().items())
        changed = {path: new for path, before, new in now if new != before and self._unsaved(path) is None}
        missing = {path: self._missing_since.get(path, moment) for path, new in changed.items() if not new}
        if missing and moment - min(missing.values()) < _SAVING_SECONDS:
            self._missing_since = missing
            return False
        self._missing_since = {}
        stamps.update(changed)
        freed = set(filter(_can_open, self._disk.locked.copy()))
        self._disk.locked -= freed
        return bool(changed or freed)

    def _load(self, loader: Loader, revision: Revision, budget: Budget) -> Model:
        # Requests that come while a revision is being read all wait for the one reading.
        if self._last is None or self._last[0] is not revision:
            self._disk.start_reading()
            model = loader.load(self.path, revision.buffer.text, budget, self._format)
            stamps = self._disk.stamps.copy()
            self._disk.stamps = {path: was for path, was in stamps.items() if path in model.dependencies}
            self._last = revision, model
        return self._last[1]


def _can_open(path: str) -> bool:
    try:
        with open(path, "rb"):
            return True
    except OSError:
        return False


class DiskWatcher:
    """Calls `on_change` when the watched files may have changed, and every few seconds besides."""

    def __init__(self, on_change: Callable[[], object]) -> None:
        self._on_change = on_change
        self._folders: set[Path] | None = None
        self._task: asyncio.Task[None] | None = None
        self._timer: asyncio.TimerHandle | None = None

    def watch(self, files: Collection[Path], roots: Sequence[Path]) -> None:
        """Watch these files alone. Under the roots, the client reports those that it was asked to."""
        unseen = (
            file for file in files if not (file.suffix in _SUFFIXES and any(map(file.is_relative_to, roots)))
        )
        # Folders are watched, because many programs save by renaming a new file over the old.
        folders = {file.parent for file in unseen} if files else None
        if folders != self._folders:
            if self._task:
                self._task.cancel()
            self._folders = folders
            self._task = None if folders is None else asyncio.create_task(self._follow(folders))

    def check_soon(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = asyncio.get_running_loop().call_later(_SAVING_SECONDS, self._on_change)

    async def _follow(self, folders: set[Path]) -> None:
        if existing := list(filter(os.path.isdir, folders)):
            # Slow to load, and most sessions have no need of it.
            from watchfiles import awatch  # noqa: PLC0415

            try:
                async for _ in awatch(
                    *existing,
                    watch_filter=None,
                    debounce=200,
                    recursive=False,
                    rust_timeout=_RECHECK_MILLISECONDS,
                    yield_on_timeout=True,
                ):
                    self._on_change()
            except Exception as error:
                log.warning("Cannot watch included files, so polling them: %s", error)
        while True:
            await asyncio.sleep(_RECHECK_MILLISECONDS / 1000)
            self._on_change()
