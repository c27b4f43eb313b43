"""The files that one request can see: those that are open, those in the workspace, and what they include."""

import os
from collections import Counter, defaultdict
from collections.abc import Collection, Container, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from copy import copy
from functools import cache, cached_property
from glob import escape, iglob

from pap_lsp.formats.document import Document
from pap_lsp.formats.parsing import FileParser
from pap_lsp.formats.registry import FORMATS, format_of
from pap_lsp.formats.statements import Include
from pap_lsp.ide.cursor import Cursor
from pap_lsp.model.loader import Buffers, Loader
from pap_lsp.model.mentions import Mention, lines_mentioning, mention_at, mentions_of
from pap_lsp.model.model import Model
from pap_lsp.model.names import Scopes, Symbol
from pap_lsp.source.discovery import discover
from pap_lsp.source.disk import Disk
from pap_solver import Budget


class Project:
    """It reads a closed file when first needed, and lives for one request, so it is never stale.

    A file's key is its identity, with the settings of its include line, since one workbook may give each
    model other names. Where the open models differ on a file, the last wins.
    """

    def __init__(self, folders: Sequence[str], models: Sequence[Model], budget: Budget) -> None:
        self._folders, self.budget, self._key = folders, budget, cache(Disk().identity)
        # For each key, these have the path to load it by, and the keys of the files that it includes.
        self._paths: dict[str, str] = {}
        self._targets: dict[str, list[str]] = {}
        # One loader serves all, so that the models which include one tree or table have it read once.
        self._loader = Loader()
        self._loaded = {self._key(model.root.path): model.root for model in models}
        for model in reversed(models):
            self._note_includes(model)
            self._note_documents(model)

    def with_versions(self, files: Iterable[Document]) -> "Project":
        """The workspace as it would be with these versions of its files, which include what they did."""
        changed = copy(self)
        changed._loaded = self._loaded | {self._key(file.path): file for file in files}
        return changed

    def files(self, largest_closed: int) -> Iterator[Document]:
        """The files of the open models, then the workspace's `.pap` files of up to that many bytes."""
        yield from dict.fromkeys(self._loaded.values())
        for path in self._closed:
            with suppress(OSError):
                if os.path.getsize(path) <= largest_closed:
                    yield FileParser().parse_bytes(Disk().read(path, self.budget), path, None, self.budget)

    def mention_at(self, cursor: Cursor) -> Mention | None:
        """In an included file, a dotted name may start with an instance that only its includers declare."""
        mention = cursor.mention()
        if mention and "." in mention.whole.name:
            found = (
                mention_at(cursor.file, cursor.line, cursor.column, each)
                for each in self._scopes(cursor.file)
            )
            return max(filter(None, found), key=lambda each: len(each.reading), default=None)
        return mention

    def mentions(self, files: Iterable[Document], symbol: Symbol) -> Iterator[Mention]:
        """The mentions in any model. One that another model resolves differently is marked ambiguous."""
        for file in files:
            if symbol.space != "label" and next(lines_mentioning(file, symbol), None) is None:
                continue
            first, *others = (mentions_of(file, symbol, scopes) for scopes in self._scopes(file))
            if not others:
                yield from first
                continue
            found = [mention for each in (first, *others) for mention in each]
            counts = Counter(mention.span for mention in found)
            for span, mention in sorted({each.span: each for each in found}.items()):
                yield mention._replace(is_ambiguous=mention.is_ambiguous or counts[span] <= len(others))

    def files_sharing(self, start: Document, symbol: Symbol) -> list[Document]:
        """The files of every model in which the symbol is the one that it is in `start`.

        Two models share a name only if a file that both include has it too.
        """
        naming = [self._key(start.path)]
        scope = dict.fromkeys(naming)
        while naming:
            roots = _reached(naming, self._includers)
            fresh = [key for key in _reached(roots, self._targets) if key not in scope]
            scope |= dict.fromkeys(fresh)
            naming = [key for key in fresh if any(self.mentions(self._documents([key]), symbol))]
        return self._documents(scope)

    def _scopes(self, file: Document) -> list[Scopes]:
        """The models that include the file may declare different instances, so each has its own scopes."""
        keys = [key for key, each in self._loaded.items() if each is file] or [self._key(file.path)]
        roots = [key for key in _reached(keys, self._includers) if key not in self._includers] or keys
        models = (self._documents(_reached([root], self._targets)) for root in roots)
        arounds = dict.fromkeys(tuple(filter(_may_declare, model)) for model in models)
        own = self._documents(_reached(keys, self._targets))
        return [Scopes(own, around) for around in arounds]

    @cached_property
    def _closed(self) -> list[str]:
        def is_wanted(name: str) -> bool:
            self.budget.check()
            return _is_native(name)

        found = {self._key(path): path for path in reversed(discover(self._folders, is_wanted).files)}
        return [path for key, path in reversed(found.items()) if key not in self._loaded]

    def _neighbours(self) -> Iterator[str]:
        """The `.pap` files near an open model's files that lie outside the workspace, as a sample's do.

        They are in the same folder, or one above or below it. That folder may be a home, too large to walk.
        """
        roots = tuple(os.path.join(self._key(folder), "") for folder in self._folders)
        outside = [file for key, file in self._loaded.items() if not key.startswith(roots)]
        paths = (file.path for file in outside if file.traits.is_native)
        for folder in dict.fromkeys(os.path.dirname(path) for path in paths if os.path.isabs(path)):
            for pattern in ("*", os.path.join("*", "*"), os.path.join(os.pardir, "*")):
                for found in iglob(os.path.join(escape(folder), pattern)):
                    self.budget.check()
                    if _is_native(found) and os.path.isfile(found):
                        yield os.path.normpath(found)

    @cached_property
    def _includers(self) -> dict[str, list[str]]:
        loader = Loader(self._skipping(self._targets), includes_only=True)
        for path in (*self._closed, *self._neighbours()):
            if self._key(path) not in self._targets:
                with suppress(OSError):
                    self._note_includes(loader.load(path, budget=self.budget))
        includers = defaultdict(list)
        for key, targets in self._targets.items():
            for target in targets:
                includers[target].append(key)
        return dict(includers)

    def _documents(self, keys: Collection[str]) -> list[Document]:
        for key in keys:
            if key not in self._loaded:
                with suppress(OSError):
                    self._loader.buffers = self._skipping(self._loaded)
                    self._note_documents(self._loader.load(self._paths[key], budget=self.budget))
        return list(dict.fromkeys(self._loaded[key] for key in keys if key in self._loaded))

    def _skipping(self, known: Container[str]) -> Buffers:
        """Buffers in which the known `.pap` files are empty, so that a shared file is parsed only once."""
        return lambda path: "" if self._key(path) in known and _is_native(path) else None

    def _target_key(self, include: Include, path: str) -> str:
        return self._key(path) + (repr(include.settings) if include.settings.given else "")

    def _note_includes(self, model: Model) -> None:
        for path, file in model.documents.items():
            followed = (each for each in file.includes if each in model.targets)
            targets = [self._target_key(each, model.targets[each]) for each in followed]
            self._targets.setdefault(self._key(path), targets)
        self._paths.setdefault(self._key(model.root.path), model.root.path)
        for include, path in model.targets.items():
            # Any other file is read through its includer, which says how.
            through = path if _is_native(path) else include.path
            self._paths.setdefault(self._target_key(include, path), through)

    def _note_documents(self, model: Model) -> None:
        self._loaded.setdefault(self._key(model.root.path), model.root)
        for include, path in model.targets.items():
            self._loaded.setdefault(self._target_key(include, path), model.documents[path])


def _is_native(path: str) -> bool:
    return (format := format_of(path)) is not None and FORMATS[format].is_native


def _may_declare(file: Document) -> bool:
    """Whether the file may have a component or an instance, which would change how dotted names are read."""
    return bool(file.components or file.broken_lines or file.items.instances.lines)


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
