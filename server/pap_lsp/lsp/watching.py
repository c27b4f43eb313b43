"""Noticing that included files change on disk: through the client where it can, else with watchfiles."""

import asyncio
import logging
import os
from collections.abc import Callable, Iterable
from pathlib import Path

from lsprotocol import types

from pap_lsp.formats.registry import MODEL_SUFFIXES
from pap_lsp.source.archives import ARCHIVE_SUFFIXES

_SUFFIXES = (*MODEL_SUFFIXES, *ARCHIVE_SUFFIXES)
_RECHECK_MILLISECONDS = 2000

CLIENT_WATCHING = types.Registration(
    id="pap-files",
    method=types.WORKSPACE_DID_CHANGE_WATCHED_FILES,
    register_options=types.DidChangeWatchedFilesRegistrationOptions(
        [types.FileSystemWatcher(f"**/*{suffix}") for suffix in _SUFFIXES]
    ),
)

log = logging.getLogger(__name__)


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
