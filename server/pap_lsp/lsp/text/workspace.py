"""The files that one request can see: those that are open, those in the workspace, and what they include."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property

from pygls.exceptions import JsonRpcContentModified

from pap_lsp.formats.document import Document
from pap_lsp.formats.parsing import IncludesOnly, Source
from pap_lsp.formats.registry import format_of
from pap_lsp.lsp.server import Server
from pap_lsp.lsp.text.mentions import Mention, Symbol, mentions_of
from pap_lsp.model.model import Model
from pap_lsp.source.discovery import discover
from pap_lsp.source.disk import Disk
from pap_solver import Budget


async def open_models(server: Server) -> list[Model]:
    """The current model of each open document, with what it includes as that is on disk now."""
    server.check_disk()
    models = []
    for document in list(server.documents.values()):
        # One that is closed meanwhile is read from disk like any other.
        with suppress(JsonRpcContentModified):
            models.append((await document.parsed())[1])
    return models


class Workspace:
    """Reads a closed file when it is first needed, and is dropped after the request, so it is never stale.

    A file's key is its real path. Where models differ on a file, the last wins.
    """

    def __init__(self, server: Server, models: Sequence[Model], budget: Budget) -> None:
        self._folders, self._budget = [str(root) for root in server.roots], budget
        files = [file for model in models for file in model.documents.values()]
        files += [model.root for model in models]
        self._loaded: dict[str, Document | None] = {_key(file.path): file for file in files}
        self._paths = {key: file.path for key, file in self._loaded.items() if file}
        self._targets: dict[str, list[str]] = {}

    def files(self, largest_closed: int) -> Iterator[Document]:
        """Those of the open models, then the workspace's `.pap` files of up to that many bytes."""
        for key in self._keys:
            with suppress(OSError):
                is_wanted = key in self._loaded or os.path.getsize(key) <= largest_closed
                if is_wanted and (file := self._loaded.get(key) or self._read(key, Source())):
                    yield file

    def model_of(self, file: Document) -> list[Document]:
        """The file and all that it includes."""
        return self._documents(_reached([_key(file.path)], self._includes_of))

    def mentions(self, file: Document, symbol: Symbol) -> Iterator[Mention]:
        return mentions_of(file, symbol, self.model_of(file))

    def scope(self, start: Document, symbol: Symbol) -> list[Document]:
        """The files of every model in which the symbol is the one that it is in `start`.

        Two cases share an atom only if a file that both include has it too.
        """
        includers = defaultdict(list)
        for key in _reached(self._keys, self._includes_of):
            for target in self._includes_of(key):
                includers[target].append(key)
        naming = [_key(start.path)]
        scope = dict.fromkeys(naming)
        while naming:
            roots = _reached(naming, includers.__getitem__)
            fresh = [key for key in _reached(roots, self._includes_of) if key not in scope]
            scope |= dict.fromkeys(fresh)
            naming = [_key(file.path) for file in self._documents(fresh) if any(self.mentions(file, symbol))]
        return self._documents(scope)

    @cached_property
    def _keys(self) -> list[str]:
        def is_wanted(name: str) -> bool:
            self._budget.check()
            return format_of(name) == "pap"

        for path in discover(self._folders, is_wanted).files:
            self._paths.setdefault(_key(path), path)
        return list(self._paths)

    def _includes_of(self, key: str) -> list[str]:
        if key not in self._targets:
            is_pap = format_of(self._paths[key]) == "pap"
            file = self._loaded.get(key) or (self._read(key, IncludesOnly()) if is_pap else None)
            targets = (each.target for each in file.includes) if file else ()
            self._targets[key] = [
                self._register(os.path.join(os.path.dirname(self._paths[key]), target))
                for target in targets
                if format_of(target) and "\0" not in target
            ]
        return self._targets[key]

    def _register(self, path: str) -> str:
        key, short = _key(path), os.path.normpath(path)
        self._paths.setdefault(key, short if _key(short) == key else key)
        return key

    def _documents(self, keys: Iterable[str]) -> list[Document]:
        files = []
        for key in keys:
            if key not in self._loaded:
                self._loaded[key] = self._read(key, Source())
            files.append(self._loaded[key])
        return list(filter(None, files))

    def _read(self, key: str, source: Source) -> Document | None:
        self._budget.check()
        path, disk = self._paths[key], Disk()
        with suppress(OSError):
            if disk.is_regular(path):
                return source.read(disk.read(path, self._budget), path, None, self._budget)
        return None


def _key(path: str) -> str:
    return os.path.normcase(os.path.realpath(path))


def _reached(starts: Iterable[str], following: Callable[[str], Iterable[str]]) -> list[str]:
    """The starts, and all that can be reached from them, nearest first."""
    reached = list(starts)
    seen = set(reached)
    for key in reached:
        for other in following(key):
            if other not in seen:
                seen.add(other)
                reached.append(other)
    return reached
