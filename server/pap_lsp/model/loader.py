"""Follows includes from a root file to a whole model."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import TypeAlias

from pap_lsp.formats.document import Document
from pap_lsp.formats.notation import excerpt, normalize, quote
from pap_lsp.formats.parsing import IncludesOnly, Source, capped
from pap_lsp.formats.registry import MODEL_SUFFIXES, format_of
from pap_lsp.formats.statements import Include, Statement
from pap_lsp.model.model import Model, Stretch
from pap_lsp.source import limits
from pap_lsp.source.disk import Disk, Recording
from pap_lsp.source.spans import Mistake, Rejected, Related, replacement
from pap_solver.budget import Budget

Buffers: TypeAlias = Callable[[str], str | None]
"""The unsaved text of the file at an absolute path, if an editor has it open."""

_LONGEST_PATH_SHOWN = 200
_SPARE_SOURCES = 8


class Loader:
    """Loads one version of a model after another, reading only what changed. For one thread at a time."""

    def __init__(self, buffers: Buffers | None = None, disk: Disk | None = None) -> None:
        self._disk = disk or Disk()
        self._buffers = buffers or (lambda _: None)
        self._sources: dict[str, Source] = defaultdict(Source)

    def load(
        self,
        path: str,
        content: str | bytes | None = None,
        budget: Budget | None = None,
        format: str | None = None,
    ) -> Model:
        """The model at this path, or in `content`. Raises `Interrupted`, or `OSError` for the root file."""
        walk = _Walk(self._buffers, self._disk, self._sources, budget or Budget())
        model = walk.load(path, content, format)
        # A few spare files outlive an include line that is being retyped.
        for key in [key for key in self._sources if key not in walk.paths][:-_SPARE_SOURCES]:
            del self._sources[key]
        return model


def load(
    path: str, content: str | bytes | None = None, budget: Budget | None = None, format: str | None = None
) -> Model:
    return Loader().load(path, content, budget, format)


def record(path: str, content: str | bytes | None = None) -> Disk:
    """All that loading this model would ask of the disk, to pickle. Only its include lines are parsed."""
    recording = Recording()
    with suppress(OSError):
        _Walk(lambda _: None, recording, defaultdict(IncludesOnly), Budget()).load(path, content, None)
    recording.close()
    return recording


class _Walk:
    """One pass over the includes. A file's key is its real path, so a link to it is the same file."""

    def __init__(self, buffers: Buffers, disk: Disk, sources: dict[str, Source], budget: Budget) -> None:
        self.buffers, self.disk, self.sources, self.budget = buffers, disk, sources, budget
        self.paths: dict[str, str] = {}
        self.trail: list[str] = []
        self.documents: dict[str, Document] = {}
        self.mistakes: list[Mistake] = []
        self.included_by: dict[str, Include] = {}
        self.targets: dict[Include, str] = {}
        self.dependencies: set[str] = set()
        self.stretches: list[Stretch] = []

    def load(self, path: str, content: str | bytes | None, format: str | None) -> Model:
        key = self.depend_on(path)
        if content is None and (content := self.buffered(path, key)) is None:
            content = self.disk.read(path, self.budget)
        self.visit(path, key, content, format, None)
        self.mistakes += islice(_duplicate_labels(self.stretches), limits.MAX_ERRORS + 1)
        return Model(
            self.documents[path],
            self.documents,
            capped(self.mistakes),
            self.included_by,
            self.targets,
            frozenset(self.dependencies),
            tuple(self.stretches),
        )

    def depend_on(self, path: str) -> str:
        key = self.disk.real_path(path)
        self.dependencies.update((os.path.abspath(path), key))
        return os.path.normcase(key)

    def buffered(self, path: str, key: str) -> str | None:
        text = self.buffers(os.path.abspath(path))
        return self.buffers(key) if text is None else text

    def visit(
        self, path: str, key: str, content: str | bytes, format: str | None, entry: Include | None
    ) -> None:
        document = self.documents[path] = self.sources[key].read(content, path, format, self.budget)
        self.paths[key] = path
        self.mistakes += document.mistakes
        self.trail.append(key)
        start = 0
        for include in document.includes:
            self.budget.check()
            if len(self.mistakes) > limits.MAX_ERRORS:
                break
            self.stretches.append(Stretch(document, start, include.span.line))
            start = include.span.line
            try:
                self.follow(include, entry or include)
            except Rejected as rejection:
                self.mistakes.append(rejection.mistake.placed(path, 0))
        self.stretches.append(Stretch(document, start, len(document.lines)))
        self.trail.pop()

    def follow(self, include: Include, entry: Include) -> None:
        if not (format := format_of(include.target)):
            raise _refusal(
                include, f"only {', '.join(MODEL_SUFFIXES)} files can be included, compressed or not"
            )
        try:
            path = _resolve(include, self.disk)
            key = self.depend_on(path)
        except ValueError:
            raise _refusal(include, "no file can have this name") from None
        if key in self.trail:
            cycle = [self.paths[each] for each in (*self.trail[self.trail.index(key) :], key)]
            raise _refusal(include, f"the includes form a cycle, {' -> '.join(map(_shown, cycle))}")
        if key not in self.paths:
            if len(self.trail) > limits.MAX_INCLUDE_DEPTH:
                message = f"Includes are nested deeper than the limit of {limits.MAX_INCLUDE_DEPTH} files."
                raise Rejected(message, include.target_span, code="limit")
            content = self.buffered(path, key)
            self.visit(path, key, self.stored(include, path) if content is None else content, format, entry)
            self.included_by[path] = entry
        self.targets[include] = self.paths[key]

    def stored(self, include: Include, path: str) -> bytes:
        try:
            if not self.disk.is_regular(path):
                raise _refusal(include, "it is not a regular file")
            return self.disk.read(path, self.budget)
        except FileNotFoundError:
            raise _not_found(include, path, self.disk) from None
        except OSError as error:
            raise _refusal(include, (error.strerror or "it cannot be read").lower()) from None


def _resolve(include: Include, disk: Disk) -> str:
    """The path in its shortest form, unless a linked folder gives `..` another meaning."""
    joined = os.path.join(os.path.dirname(include.path), include.target)
    short = os.path.normpath(joined)
    return short if ".." not in joined or disk.real_path(short) == disk.real_path(joined) else joined


def _shown(path: str) -> str:
    return excerpt(path, _LONGEST_PATH_SHOWN)


def _refusal(include: Include, cause: str, meant: str | None = None) -> Rejected:
    fix = replacement(f"Change to {_shown(meant)}", include.target_span, quote(meant)) if meant else None
    return Rejected(f"Cannot include {_shown(include.target)}: {cause}.", include.target_span, fix, "include")


def _not_found(include: Include, path: str, disk: Disk) -> Rejected:
    """Paths written on Windows may have backslashes, or the wrong letter case."""
    folder, name = os.path.split(include.target.replace("\\", "/"))
    try:
        names = disk.names_in(os.path.join(os.path.dirname(include.path), folder) or ".")
    except OSError:
        names = []
    alike = [
        os.path.join(folder, each) for each in names if normalize(each).lower() == normalize(name).lower()
    ]
    if len(alike) == 1 and alike[0] != include.target:
        return _refusal(include, f"there is no such file, but there is {_shown(alike[0])}", alike[0])
    return _refusal(include, f"there is no file {_shown(path)}")


def _duplicate_labels(stretches: Sequence[Stretch]) -> Iterator[Mistake]:
    columns = [document.ledger.labels.values for document in {stretch.document for stretch in stretches}]
    if len(set(chain.from_iterable(columns))) == sum(map(len, columns)):
        return
    first_uses: dict[str, tuple[Document, int]] = {}
    for document, start, stop in stretches:
        labels = document.ledger.labels
        for index in labels.between(start, stop):
            label, use = labels.values[index], (document, labels.lines[index])
            if (first_use := first_uses.setdefault(label, use)) is not use:
                first, again = _statement_on(*first_use), _statement_on(*use)
                related = Related(first.path, first.name_span, "It is first used here.")
                message = f"The label {excerpt(label)} is already in use. Each label names one statement."
                yield Mistake(
                    "duplicate-label", message, again.name_span, path=again.path, related=(related,)
                )


def _statement_on(document: Document, line: int) -> Statement:
    return next(document.statements(line, line))
