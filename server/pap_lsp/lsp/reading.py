"""Reads a document with what it includes, and notices when those files change on disk."""

import asyncio
import logging
import os
from collections.abc import Callable, Iterable
from pathlib import Path

from lsprotocol import types

from pap_lsp.formats.registry import MODEL_SUFFIXES, format_of
from pap_lsp.lsp.revision import Revision
from pap_lsp.lsp.worker import Worker
from pap_lsp.model.loader import Loader
from pap_lsp.model.model import Model
from pap_lsp.source.archives import ARCHIVE_SUFFIXES
from pap_lsp.source.disk import stamp
from pap_solver import Budget

_FORMATS: dict[str, str] = {"pap": "pap", "abd": "abd", "wcnf": "abd", "atms": "atms"}
_SUFFIXES = (*MODEL_SUFFIXES, *ARCHIVE_SUFFIXES)
_RECHECK_MILLISECONDS = 2000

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


class Reader:
    """`stamps` names the other files that the model rests on, each as it was just before it was read."""

    def __init__(
        self, path: str, language_id: str, unsaved: Callable[[str], str | None], on_read: Callable[[], object]
    ) -> None:
        self.path = path
        self.stamps: dict[str, tuple[int, ...]] = {}
        self._format = format_of(path) or _FORMATS.get(language_id.removeprefix("pap-"))
        self._unsaved, self._on_read = unsaved, on_read
        self._worker = Worker(lambda: Loader(self._buffer))
        self._last: tuple[object, Model] | None = None

    async def read(self, revision: Revision, budget: Budget) -> Model:
        """Parse on a thread that no solve holds up."""
        try:
            return await self._worker.run(lambda loader: self._load(loader, revision, budget), budget)
        finally:
            self._on_read()

    def close(self) -> None:
        self._worker.close()

    def changed_on_disk(self) -> bool:
        """Whether a file that is not open has changed since this was last asked, or it was read."""
        changed = False
        for path, before in self.stamps.copy().items():
            if (now := stamp(path)) != before and self._unsaved(path) is None:
                self.stamps[path], changed = now, True
        return changed

    def _load(self, loader: Loader, revision: Revision, budget: Budget) -> Model:
        # Requests that come while a revision is being read all wait for the one reading.
        if self._last is None or self._last[0] is not revision.token:
            model = loader.load(self.path, revision.buffer.text, budget, self._format)
            self.stamps = {path: was for path, was in self.stamps.items() if path in model.dependencies}
            self._last = revision.token, model
        return self._last[1]

    def _buffer(self, path: str) -> str | None:
        # Noted before it is read, so that a change during the reading is not missed.
        self.stamps[path] = stamp(path)
        return self._unsaved(path)


def client_sees(path: Path, roots: Iterable[Path]) -> bool:
    """Whether `CLIENT_WATCHING` covers the file: clients watch only their workspace folders."""
    return path.suffix in _SUFFIXES and any(path.is_relative_to(root) for root in roots)


class DiskWatcher:
    """Calls `on_change` when the watched files may have changed.

    It also calls it every few seconds, which covers folders that do not exist yet or send no events.
    """

    def __init__(self, on_change: Callable[[], object]) -> None:
        self._on_change = on_change
        self._folders: set[Path] = set()
        self._task: asyncio.Task[None] | None = None

    def watch(self, files: Iterable[Path]) -> None:
        """Watch these files and no others."""
        # Folders are watched, because many editors save by renaming a new file over the old.
        folders = {file.parent for file in files}
        if folders == self._folders:
            return
        self._folders = folders
        if self._task:
            self._task.cancel()
        self._task = asyncio.create_task(self._follow(folders)) if folders else None

    async def _follow(self, folders: set[Path]) -> None:
        # Slow to load, and most sessions have no need of it.
        from watchfiles import awatch

        try:
            async for _ in awatch(
                *filter(os.path.isdir, folders),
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
