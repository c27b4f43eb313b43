"""The files that one request can see: those that are open, those in the workspace, and what they include."""

import os
from collections import defaultdict
from collections.abc import Collection, Container, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache, cached_property

from pap_lsp.formats.document import Document
from pap_lsp.formats.parsing import Source
from pap_lsp.formats.registry import FORMATS, format_of
from pap_lsp.model.loader import Buffers, Loader
from pap_lsp.model.mentions import Mention, Symbol, mentions_of
from pap_lsp.model.model import Model
from pap_lsp.source.discovery import discover
from pap_lsp.source.disk import Disk
from pap_solver import Budget


class Workspace:
    """Reads a closed file when it is first needed, and is dropped after the request, so it is never stale.

    Files are kept by their identity. Where the open models differ on a file, the last wins.
    """

    def __init__(self, folders: Sequence[str], models: Sequence[Model], budget: Budget) -> None:
        self._folders, self.budget, self._key = folders, budget, cache(_key)
        self._paths: dict[str, str] = {}
        self._targets: dict[str, list[str]] = {}
        self._loaded = {self._key(model.root.path): model.root for model in models}
        for model in reversed(models):
            self._note_includes(model)
            self._note_documents(model)

    def files(self, largest_closed: int) -> Iterator[Document]:
        """Those of the open models, then the workspace's `.pap` files of up to that many bytes."""
        yield from self._loaded.values()
        for path in self._closed:
            with suppress(OSError):
                if os.path.getsize(path) <= largest_closed:
                    yield Source().read(Disk().read(path, self.budget), path, None, self.budget)

    def mentions(self, files: Iterable[Document], symbol: Symbol) -> Iterator[Mention]:
        """Each file's `expect`s are read with what that file includes."""
        for file in files:
            model = self._documents(_reached([self._key(file.path)], self._targets))
            yield from mentions_of(file, symbol, model)

    def scope(self, start: Document, symbol: Symbol) -> list[Document]:
        """The files of every model in which the symbol is the one that it is in `start`.

        Two models share an atom only if a file that both include has it too.
        """
        naming = [self._key(start.path)]
        scope = dict.fromkeys(naming)
        while naming:
            roots = _reached(naming, self._includers)
            fresh = [key for key in _reached(roots, self._targets) if key not in scope]
            scope |= dict.fromkeys(fresh)
            naming = [key for key in fresh if any(self.mentions(self._documents([key]), symbol))]
        return self._documents(scope)

    @cached_property
    def _closed(self) -> list[str]:
        def is_wanted(name: str) -> bool:
            self.budget.check()
            return (format := format_of(name)) is not None and FORMATS[format].is_native

        found = {self._key(path): path for path in reversed(discover(self._folders, is_wanted).files)}
        return [path for key, path in reversed(found.items()) if key not in self._loaded]

    @cached_property
    def _includers(self) -> dict[str, list[str]]:
        for path in self._closed:
            if self._key(path) not in self._targets:
                with suppress(OSError):
                    loader = Loader(self._skipping(self._targets))
                    self._note_includes(loader.load(path, budget=self.budget))
        includers = defaultdict(list)
        for key, targets in self._targets.items():
            for target in targets:
                includers[target].append(key)
        return includers

    def _documents(self, keys: Collection[str]) -> list[Document]:
        for key in keys:
            if key not in self._loaded:
                with suppress(OSError):
                    loader = Loader(self._skipping(self._loaded))
                    self._note_documents(loader.load(self._paths[key], budget=self.budget))
        return [self._loaded[key] for key in keys if key in self._loaded]

    def _skipping(self, known: Container[str]) -> Buffers:
        """Has a loader take these files as empty, so that a library of many models is read once."""
        return lambda path: "" if self._key(path) in known else None

    def _note_includes(self, model: Model) -> None:
        for path, file in model.documents.items():
            targets = [self._key(model.targets[each]) for each in file.includes if each in model.targets]
            self._targets.setdefault(self._key(path), targets)
            self._paths.setdefault(self._key(path), path)

    def _note_documents(self, model: Model) -> None:
        for path, file in model.documents.items():
            self._loaded.setdefault(self._key(path), file)


def _key(path: str) -> str:
    return os.path.normcase(os.path.realpath(path))


def _reached(starts: Iterable[str], following: Mapping[str, list[str]]) -> list[str]:
    """The starts, and all that can be reached from them, nearest first."""
    reached = list(starts)
    seen = set(reached)
    for key in reached:
        for other in following.get(key, ()):
            if other not in seen:
                seen.add(other)
                reached.append(other)
    return reached
