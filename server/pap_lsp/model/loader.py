"""Loads a model by following the includes of its root file."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any, TypeAlias

from pap_lsp.formats.document import Document
from pap_lsp.formats.import_settings import ImportSettings
from pap_lsp.formats.notation import excerpt, quote
from pap_lsp.formats.parsing import FileParser, IncludesOnly, Unlinked, collector_paused
from pap_lsp.formats.registry import ALL_SUFFIXES, FORMATS, Imported, format_of
from pap_lsp.formats.statements import Include
from pap_lsp.model.assembly import Assembler
from pap_lsp.model.model import Model
from pap_lsp.source import limits
from pap_lsp.source.diagnostics import Rejected, SourceDiagnostic, past_limit
from pap_lsp.source.disk import Disk, Recording
from pap_lsp.source.spans import FILE_START, replacement
from pap_solver.budget import Budget

Buffers: TypeAlias = Callable[[str], str | None]
"""The unsaved text of the file at an absolute path, if an editor has it open."""

_LONGEST_PATH_SHOWN = 200
# This many files stay cached when nothing includes them, in case an include line is being retyped.
_SPARE_SOURCES = 8
_NO_SETTINGS = ImportSettings()


class Loader:
    """Loads one version of a model after another, reading only what changed. It is not thread-safe.

    With `includes_only` it gives models with their files and no statements, and keeps all that it has read.
    `joined` are fault trees that it reads beside the root file, as if that included them.
    """

    def __init__(
        self,
        buffers: Buffers | None = None,
        disk: Disk | None = None,
        includes_only: bool = False,
        joined: Sequence[str] = (),
    ) -> None:
        self.disk = disk or Disk()
        self.buffers = buffers or (lambda _: None)
        self.sources: dict[str, FileParser] = defaultdict(IncludesOnly if includes_only else FileParser)
        self._joined = joined
        self._includes_only = includes_only
        self._linked: dict[str, tuple[list[Imported[Any]], Sequence[Document]]] = {}
        self._assembler = Assembler()

    def load(
        self,
        path: str,
        content: str | bytes | None = None,
        budget: Budget | None = None,
        format: str | None = None,
        settings: ImportSettings = _NO_SETTINGS,
    ) -> Model:
        """The model at this path, or in `content`. Raises `Interrupted`, or `OSError` for the root file."""
        walk = _Walk(self, budget or Budget())
        walk.start(path, content, format, settings)
        for other in self._joined:
            walk.start(other, None, None, settings)
        linked = {document.path: document for document in self._link(walk)}
        documents = {
            path: file if isinstance(file, Document) else linked[path] for path, file in walk.files.items()
        }
        diagnostics = (*(each for file in documents.values() for each in file.diagnostics), *walk.errors())
        dependencies = frozenset(walk.dependencies)
        files = Model(documents[path], documents, diagnostics, walk.included_by, walk.targets, dependencies)
        if self._includes_only:
            return files
        for key in [key for key in self.sources if key not in walk.paths][:-_SPARE_SOURCES]:
            del self.sources[key]
        with collector_paused():
            return self._assembler.assemble(files, walk.order, walk.budget)

    def _link(self, walk: "_Walk") -> Iterator[Document]:
        """The documents of the imported files, made again only if a file or its settings have changed."""
        groups: dict[str, list[Imported[Any]]] = defaultdict(list)
        root = next(iter(walk.files))
        for path, file in walk.files.items():
            if isinstance(file, Unlinked):
                groups[file.format].append(
                    Imported(path, file.content, tuple(walk.settings[path]), path == root)
                )
        for format, files in groups.items():
            if format not in self._linked or self._linked[format][0] != files:
                with collector_paused():
                    self._linked[format] = files, FORMATS[format].load().link(files, walk.budget)
            yield from self._linked[format][1]


def load(
    path: str,
    content: str | bytes | None = None,
    budget: Budget | None = None,
    format: str | None = None,
    settings: ImportSettings = _NO_SETTINGS,
) -> Model:
    return Loader().load(path, content, budget, format, settings)


def record(
    path: str, content: str | bytes | None = None, joined: Sequence[str] = (), log: str | None = None
) -> Disk:
    """A disk that can be pickled, with all that loading this model reads. Only includes are parsed."""
    recording = Recording()
    with suppress(OSError):
        Loader(disk=recording, includes_only=True, joined=joined).load(path, content)
        if log is not None:
            recording.read(log, Budget())
    recording.close()
    return recording


class _Walk:
    """One pass over the includes. A file counts once, under the first path that reaches it."""

    def __init__(self, loader: Loader, budget: Budget) -> None:
        self.buffers, self.disk, self.sources = loader.buffers, loader.disk, loader.sources
        self.budget = budget
        self.paths: dict[str, str] = {}
        self.files: dict[str, Document | Unlinked] = {}
        self.settings: dict[str, dict[ImportSettings, None]] = defaultdict(dict)
        self.included_by: dict[str, Include] = {}
        self.targets: dict[Include, str] = {}
        self.dependencies: set[str] = set()
        self.order: list[tuple[str, range]] = []
        self._trail: list[str] = []
        self._followed: set[tuple[Include, str]] = set()
        self._errors: dict[Include | None, SourceDiagnostic] = {}

    def errors(self) -> list[SourceDiagnostic]:
        """An include in a file with several links to it is an error only if it fails from all of them."""
        return [diagnostic for include, diagnostic in self._errors.items() if include not in self.targets]

    def start(
        self, path: str, content: str | bytes | None, format: str | None, settings: ImportSettings
    ) -> None:
        key = self._depend_on(path)
        if content is None and (content := self._buffered(path)) is None:
            content = self.disk.read(path, self.budget)
        self._visit(path, key, content, format, None)
        self.settings[path][settings] = None
        if message := _inapplicable(settings, self.files[path].format):
            self._errors[None] = SourceDiagnostic(
                "include", f"{message[0].upper()}{message[1:]}.", FILE_START, path
            )

    def _depend_on(self, path: str) -> str:
        self.dependencies.update((os.path.abspath(path), self.disk.real_path(path)))
        return self.disk.identity(path)

    def _buffered(self, path: str) -> str | None:
        text = self.buffers(os.path.abspath(path))
        return self.buffers(self.disk.real_path(path)) if text is None else text

    def _visit(
        self, path: str, key: str, content: str | bytes, format: str | None, entry: Include | None
    ) -> None:
        file = self.files[path] = self.sources[key].read(content, path, format, self.budget)
        self.paths[key], start = path, 0
        for include in file.includes if isinstance(file, Document) else ():
            self.order.append((path, range(start, start := include.span.line)))
            self._follow(include, path, key, entry or include)
        self.order.append((path, range(start, limits.MAX_FILE_BYTES)))

    def _follow(self, include: Include, including: str, key: str, entry: Include) -> None:
        """Follow an include of the file with this key, which was reached as `including`."""
        self.budget.check()
        if len(self._errors) > limits.MAX_ERRORS:
            return
        self._trail.append(key)
        try:
            self._include(include, including, entry)
        except Rejected as rejection:
            self._errors.setdefault(include, rejection.diagnostic.placed(include.path, 0))
        self._trail.pop()

    def _include(self, include: Include, including: str, entry: Include) -> None:
        if not (format := format_of(include.target)):
            raise _refusal(
                include, f"only {', '.join(ALL_SUFFIXES)} files can be included, compressed or not"
            )
        if message := _inapplicable(include.settings, format):
            raise _refusal(include, message)
        path, key = self._located(include, including)
        if (include, key) in self._followed:
            return
        self._followed.add((include, key))
        if key in self._trail:
            cycle = [self.paths[each] for each in (*self._trail[self._trail.index(key) :], key)]
            raise _refusal(include, f"the includes form a cycle, {' -> '.join(map(_shown, cycle))}")
        if len(self._trail) > limits.MAX_INCLUDE_DEPTH and key not in self.paths:
            message = f"Includes are nested deeper than the limit of {limits.MAX_INCLUDE_DEPTH} files."
            raise past_limit(message, include.target_span)
        if key not in self.paths:
            text = self._buffered(path)
            content = self._stored(include, including, path) if text is None else text
            self._visit(path, key, content, format, entry)
            self.included_by[path] = entry
        elif path != self.paths[key] and isinstance(file := self.files[self.paths[key]], Document):
            # Another link to the file may have includes beside it that are not beside the file itself.
            for inner in file.includes:
                self._follow(inner, path, key, entry)
        self.targets.setdefault(include, self.paths[key])
        self.settings[self.paths[key]][include.settings] = None

    def _located(self, include: Include, including: str) -> tuple[str, str]:
        """The path that the include leads to, and its key."""
        try:
            places = [(path, self._depend_on(path)) for path in self.disk.locate(including, include.target)]
        except ValueError:
            raise _refusal(include, "no file can have this name") from None
        except OSError as error:
            raise _refusal(include, (error.strerror or "it cannot be found").lower()) from None
        return next(filter(self._exists, places), places[0]) if len(places) > 1 else places[0]

    def _exists(self, place: tuple[str, str]) -> bool:
        with suppress(OSError):
            return self._buffered(place[0]) is not None or self.disk.is_regular(place[0])
        return False

    def _stored(self, include: Include, including: str, path: str) -> bytes:
        try:
            if not self.disk.is_regular(path):
                raise _refusal(include, "it is not a regular file")
            return self.disk.read(path, self.budget)
        except FileNotFoundError:
            alike = self.disk.respellings(including, include.target)
        except OSError as error:
            raise _refusal(include, (error.strerror or "it cannot be read").lower()) from None
        if len(alike) == 1 and alike[0] != include.target:
            raise _refusal(include, f"there is no such file, but there is {_shown(alike[0])}", alike[0])
        raise _refusal(include, f"there is no file {_shown(path)}")


def _inapplicable(settings: ImportSettings, format: str) -> str | None:
    """The error for a setting that does not apply to this format, if there is one."""
    for word in settings.given:
        if word not in FORMATS[format].settings:
            heeding = next(other for other in FORMATS.values() if word in other.settings)
            return f"'{word}' applies only to {', '.join(heeding.suffixes)} files, or to their include lines"
    return None


def _shown(path: str) -> str:
    return excerpt(path, _LONGEST_PATH_SHOWN)


def _refusal(include: Include, cause: str, meant: str | None = None) -> Rejected:
    fix = replacement(f"Change to {_shown(meant)}", include.target_span, quote(meant)) if meant else None
    return Rejected(f"Cannot include {_shown(include.target)}: {cause}.", include.target_span, fix, "include")
