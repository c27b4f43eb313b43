"""A file's content to its document, reusing the last version. Nothing in the content makes it raise."""

import gc
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import NamedTuple, cast

from pap_lsp.formats.document import Document, capped
from pap_lsp.formats.editable import EditableDocument
from pap_lsp.formats.foreign import foreign_text
from pap_lsp.formats.importing import DocumentBuilder, Imported
from pap_lsp.formats.item_table import ItemTable, StopReading
from pap_lsp.formats.pap.reader import PapReader, split_chunks
from pap_lsp.formats.pap.tokens import scan
from pap_lsp.formats.reading import Reader
from pap_lsp.formats.registry import FORMATS, format_by_signature, format_of, guess_format
from pap_lsp.source import limits
from pap_lsp.source.archives import too_large
from pap_lsp.source.decoding import decode, legacy_diagnostic
from pap_lsp.source.diagnostics import Rejected, SourceDiagnostic
from pap_lsp.source.spans import FILE_START, Edit, Fix, Span, split_lines
from pap_solver.budget import Budget

_SPARE_REMEMBERED_CHARACTERS = 50_000
_MANY_NEW_OBJECTS = 20_000


class Parser:
    """Parses one version of a file after another. An interrupted parse still speeds up the next."""

    def __init__(self, previous: EditableDocument | None = None) -> None:
        self._previous = previous
        self._reader = previous.reader if previous and previous.draft else None

    def parse(self, text: str, path: str, format: str | None, budget: Budget) -> EditableDocument:
        is_named = bool(format or format_of(path))
        format = format or format_of(path) or guess_format(text)
        previous = self._previous
        if (
            previous
            and previous.draft
            and (previous.path, previous.format, previous.text) == (path, format, text)
        ):
            return previous
        if diagnostic := _size_diagnostic(text):
            return _unreadable(path, format, diagnostic)
        budget.check()
        lines = split_lines(text)
        reader = self._reader_for(format, lines, len(text))
        with collector_paused():
            items, is_whole = self._read(reader, lines, budget)
            finished = reader.finish(lines, items)
        diagnostics = _placed_diagnostics(finished, path, lines)
        if not FORMATS[format].is_native and not text.strip():
            diagnostics.append(
                SourceDiagnostic("truncated", "This file is empty. It may be cut short.", FILE_START, path)
            )
        if diagnostics and (foreign := foreign_text(text, path, is_named, finished)):
            return _unreadable(path, format, foreign, text)
        draft = items if is_whole else None
        self._previous = EditableDocument(
            path, format, text, lines, capped(diagnostics), finished, reader, draft
        )
        return self._previous

    def _reader_for(self, format: str, lines: Sequence[str], size: int) -> Reader:
        """The last reader, unless it reads another dialect or mostly remembers text that is gone."""
        fresh: Reader = FORMATS[format].load().new_reader(lines)
        last = self._reader
        if (
            last
            and last.dialect == fresh.dialect
            and last.remembered <= 2 * size + _SPARE_REMEMBERED_CHARACTERS
        ):
            return last
        self._reader = fresh
        return fresh

    def _read(self, reader: Reader, lines: Sequence[str], budget: Budget) -> tuple[ItemTable, bool]:
        """The item table, and whether it covers every line."""
        previous = self._previous
        if previous and previous.draft and previous.reader.dialect == reader.dialect:
            with suppress(StopReading):
                items = reader.reread(previous.lines, previous.draft, lines, budget)
                if len(items.diagnostics.lines) <= limits.MAX_ERRORS:
                    return items, True
        items = ItemTable.empty()
        try:
            reader.read(lines, range(len(lines)), items, budget)
        except StopReading:
            return items, False
        return items, True


def parse(
    text: str,
    path: str = "",
    format: str | None = None,
    previous: EditableDocument | None = None,
    budget: Budget | None = None,
) -> EditableDocument:
    """One file, without its includes. With `previous`, only what differs from that version is read."""
    return Parser(previous).parse(text, path, format, budget or Budget())


def _unreadable(path: str, format: str, diagnostic: SourceDiagnostic, text: str = "") -> EditableDocument:
    """A document with this diagnostic and no statements."""
    diagnostics = (diagnostic.placed(path, 0),)
    return EditableDocument(
        path, format, text, split_lines(text), diagnostics, ItemTable.empty(), PapReader(), None
    )


def _placed_diagnostics(items: ItemTable, path: str, lines: Sequence[str]) -> list[SourceDiagnostic]:
    diagnostics = zip(items.diagnostics.values, items.diagnostics.lines, strict=True)
    return blame_colour_codes([diagnostic.placed(path, line) for diagnostic, line in diagnostics], lines)


def _size_diagnostic(text: str) -> SourceDiagnostic | None:
    if len(text) > limits.MAX_FILE_BYTES:
        return too_large("This text")
    if len(text) >= limits.MAX_LINES and max(text.count("\n"), text.count("\r")) >= limits.MAX_LINES:
        return SourceDiagnostic(
            "limit", f"This file has more lines than the limit of {limits.MAX_LINES:,}.", FILE_START
        )
    return None


@contextmanager
def collector_paused() -> Iterator[None]:
    """Reading makes no cycles, and the collector's passes over all the new tuples would double its time."""
    was_enabled, earlier = gc.isenabled(), gc.get_count()[0]
    gc.disable()
    try:
        yield
    finally:
        # This files the new objects with the oldest, which spares two passes. Counting the frozen is slow.
        if gc.get_count()[0] - earlier > _MANY_NEW_OBJECTS and not gc.get_freeze_count():
            gc.freeze()
            gc.unfreeze()
        if was_enabled:
            gc.enable()


class Unlinked(NamedTuple):
    """What an importer read. It becomes a document once the model's other files are known."""

    format: str
    content: object


class Source:
    """Reads one version of a file after another.

    It compares content, since a time stamp can stay the same through two quick saves.
    """

    def __init__(self) -> None:
        self._parser = Parser()
        self._last: tuple[tuple[object, ...], Document | Unlinked] | None = None

    def read(self, content: str | bytes, path: str, format: str | None, budget: Budget) -> Document:
        """A fault tree or table is read as if it were a model's only file."""
        found = self.read_unlinked(content, path, format, budget)
        if isinstance(found, Document):
            return found
        document: Document = (
            FORMATS[found.format].load().link([Imported(path, found.content, is_root=True)], budget)[0]
        )
        return document

    def read_unlinked(
        self, content: str | bytes, path: str, format: str | None, budget: Budget
    ) -> Document | Unlinked:
        format = format or format_of(path) or format_by_signature(content)
        is_imported = format is not None and FORMATS[format].is_imported
        if isinstance(content, str) and not is_imported:
            return self._parser.parse(content, path, format, budget)
        version = (content, path, format)
        if not self._last or self._last[0] != version:
            if format and is_imported:
                self._last = version, _import(content, path, format, budget)
            else:
                self._last = version, self._read_bytes(cast(bytes, content), path, format, budget)
        return self._last[1]

    def _read_bytes(self, data: bytes, path: str, format: str | None, budget: Budget) -> Document:
        try:
            decoded = decode(data, path, budget)
        except Rejected as rejection:
            return _unreadable(path, format or "pap", rejection.diagnostic, rejection.text)
        document = self._parser.parse(decoded.text, path, format, budget)
        is_foreign = any(each.code == "unsupported" for each in document.diagnostics)
        if (
            decoded.is_legacy
            and not is_foreign
            and (
                diagnostic := legacy_diagnostic(
                    document.lines, decoded.encoding, partial(_without_comment, document), budget
                )
            )
        ):
            return replace(document, diagnostics=(diagnostic.placed(path, 0),), draft=None)
        return document


def _import(content: str | bytes, path: str, format: str, budget: Budget) -> Document | Unlinked:
    try:
        with collector_paused():
            return Unlinked(format, FORMATS[format].load().read(content, path, budget))
    except Rejected as rejection:
        builder = DocumentBuilder(path, format, rejection.text)
        builder.report(rejection.diagnostic)
        return builder.build()


def _without_comment(document: Document, line: str) -> str:
    if document.traits.is_native and '"' in line:
        return line[: next((token.column for token in scan(line, 0) if token.kind == "comment"), None)]
    for marker in document.traits.comment_marks:
        line = line.partition(marker)[0]
    return line


class IncludesOnly(Source):
    """Gives a document with the file's includes and nothing else, at little cost."""

    def read_unlinked(self, content: str | bytes, path: str, format: str | None, budget: Budget) -> Document:
        format, text = format or format_of(path), ""
        if format is None or FORMATS[format].is_native:
            with suppress(Rejected):
                text = content if isinstance(content, str) else decode(content, path, budget).text
        lines = split_lines(text if FORMATS[format or guess_format(text)].is_native else "")
        kept = (
            lines[start:stop]
            for start, stop in split_chunks(lines, 0, len(lines))
            if "include" in lines[start].lower()
        )
        return parse("\n".join(chain.from_iterable(kept)), path, "pap", budget=budget)


def blame_colour_codes(diagnostics: list[SourceDiagnostic], lines: Sequence[str]) -> list[SourceDiagnostic]:
    """The diagnostics, with one that names the cause in place of the syntax errors on each coloured line."""
    kept, coloured = [], set()
    for diagnostic in diagnostics:
        line = diagnostic.span.line
        if diagnostic.code != "syntax" or "\x1b[" not in lines[line]:
            kept.append(diagnostic)
        elif line not in coloured:
            coloured.add(line)
            codes = re.finditer(r"\x1b\[[0-9;]*[A-Za-z]?", lines[line])
            edits = tuple(Edit(Span(line, code.start(), line, code.end()), "") for code in codes)
            message, fix = "This line holds a terminal's colour codes.", Fix("Remove the colour codes", edits)
            kept.append(SourceDiagnostic("syntax", message, edits[0].span, diagnostic.path, fixes=(fix,)))
    return kept
