"""Parses a file into a document, reusing the last version. Bad content gives diagnostics and never raises."""

import gc
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import NamedTuple

from pap_lsp.formats.document import Document, capped
from pap_lsp.formats.editable import EditableDocument
from pap_lsp.formats.foreign import foreign_text
from pap_lsp.formats.item_table import ItemTable, StopReading
from pap_lsp.formats.pap.reader import split_chunks
from pap_lsp.formats.pap.tokens import scan
from pap_lsp.formats.reading import Reader
from pap_lsp.formats.registry import FORMATS, format_by_signature, format_of, guess_format
from pap_lsp.source import limits
from pap_lsp.source.archives import check_size
from pap_lsp.source.decoding import decode, legacy_diagnostic
from pap_lsp.source.diagnostics import Rejected, SourceDiagnostic, past_limit
from pap_lsp.source.spans import FILE_START, Edit, Fix, Span, split_lines
from pap_solver.alignment import common_ends
from pap_solver.budget import Budget

_SPARE_REMEMBERED_CHARACTERS = 50_000
_MANY_NEW_OBJECTS = 20_000


class Unlinked(NamedTuple):
    """What an importer read. It becomes a document once the model's other files are known."""

    format: str
    content: object


class FileParser:
    """Parses one version of a file after another. An interrupted parse still speeds up the next.

    It compares content, since a time stamp can stay the same through two quick saves.
    """

    def __init__(self, previous: EditableDocument | None = None) -> None:
        self._previous = previous if previous and previous.draft else None
        self._reader = self._previous and self._previous.reader
        self._last: tuple[tuple[object, ...], Document | Unlinked] | None = None

    def read(
        self, content: str | bytes, path: str, format: str | None, budget: Budget
    ) -> Document | Unlinked:
        format = format or format_of(path) or format_by_signature(content)
        if self._last and self._last[0] == (content, path, format):
            return self._last[1]
        if format and FORMATS[format].is_imported:
            found = _import(content, path, format, budget)
        elif isinstance(content, str):
            found = self.parse(content, path, format, budget)
        else:
            found = self.parse_bytes(content, path, format, budget)
        self._last = (content, path, format), found
        return found

    def parse(self, text: str, path: str, format: str | None, budget: Budget) -> EditableDocument:
        is_named = bool(format or format_of(path))
        format = format or format_of(path) or guess_format(text)
        try:
            _check_limits(text)
        except Rejected as rejection:
            return _unreadable(path, format, rejection.diagnostic)
        budget.check()
        lines = _lines_after_edit(self._previous, text) if self._previous else split_lines(text)
        reader = self._reader_for(format, lines, len(text))
        with collector_paused():
            items, is_whole = self._read(reader, lines, budget)
            finished = reader.finish(lines, items)
        found = zip(finished.diagnostics.values, finished.diagnostics.lines, strict=True)
        diagnostics = _blame_colour_codes([each.placed(path, line) for each, line in found], lines)
        if not FORMATS[format].is_native and not text.strip():
            message = "This file is empty. It may be cut short."
            diagnostics.append(SourceDiagnostic("truncated", message, FILE_START, path))
        if diagnostics and (foreign := foreign_text(text, path, is_named, finished)):
            return _unreadable(path, format, foreign, text)
        draft = items if is_whole else None
        new_document: type[EditableDocument] = FORMATS[format].load().new_document
        document = new_document(path, format, text, lines, capped(diagnostics), finished, reader, draft)
        self._previous = document if is_whole else None
        return document

    def parse_bytes(self, data: bytes, path: str, format: str | None, budget: Budget) -> Document:
        try:
            decoded = decode(data, path, budget)
        except Rejected as rejection:
            return _unreadable(path, format or "pap", rejection.diagnostic, rejection.text)
        document = self.parse(decoded.text, path, format, budget)
        if decoded.is_legacy and all(each.code != "unsupported" for each in document.diagnostics):
            code_of = partial(_without_comment, document)
            if diagnostic := legacy_diagnostic(document.lines, decoded.encoding, code_of, budget):
                return replace(document, diagnostics=(diagnostic.placed(path, 0),), draft=None)
        return document

    def _reader_for(self, format: str, lines: Sequence[str], size: int) -> Reader:
        """The last reader is kept, unless it reads another dialect or mostly remembers text that is gone."""
        fresh: Reader = FORMATS[format].load().new_reader(lines)
        last, most = self._reader, 2 * size + _SPARE_REMEMBERED_CHARACTERS
        self._reader = last if last and last.dialect == fresh.dialect and last.remembered <= most else fresh
        return self._reader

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
    return FileParser(previous).parse(text, path, format, budget or Budget())


def _lines_after_edit(old: Document, text: str) -> Sequence[str]:
    """Only the changed lines are split. The others stay the same objects, which compare at once."""
    if "\r" in text or "\r" in old.text:
        return split_lines(text)
    head, tail = common_ends(old.text, text)
    start, end = text.rfind("\n", 0, head) + 1, text.find("\n", len(text) - tail)
    first, lines = text.count("\n", 0, head), list(old.lines)
    replaced = old.text.count("\n", head, len(old.text) - tail) + 1
    lines[first : first + replaced] = text[start : None if end < 0 else end].split("\n")
    return lines


def _unreadable(path: str, format: str, diagnostic: SourceDiagnostic, text: str = "") -> EditableDocument:
    """A document with this diagnostic and no statements."""
    lines, diagnostics = split_lines(text), (diagnostic.placed(path, 0),)
    module = FORMATS[format].load()
    new_document: type[EditableDocument] = module.new_document
    return new_document(
        path, format, text, lines, diagnostics, ItemTable.empty(), module.new_reader(()), None
    )


def _check_limits(text: str) -> None:
    check_size(text, "This text")
    if len(text) >= limits.MAX_LINES and max(text.count("\n"), text.count("\r")) >= limits.MAX_LINES:
        raise past_limit(f"This file has more lines than the limit of {limits.MAX_LINES:,}.")


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause the garbage collector. Reading makes no cycles, and passes over its tuples double its time."""
    was_enabled, earlier = gc.isenabled(), gc.get_count()[0]
    gc.disable()
    try:
        yield
    finally:
        # Freezing and unfreezing moves the new objects to the oldest generation, which spares two passes.
        # The freeze count is asked last, since it is slow.
        if gc.get_count()[0] - earlier > _MANY_NEW_OBJECTS and not gc.get_freeze_count():
            gc.freeze()
            gc.unfreeze()
        if was_enabled:
            gc.enable()


def _import(content: str | bytes, path: str, format: str, budget: Budget) -> Document | Unlinked:
    try:
        with collector_paused():
            return Unlinked(format, FORMATS[format].load().read(content, path, budget))
    except Rejected as rejection:
        from pap_lsp.formats.importing import refused  # The importer has loaded it.  # noqa: PLC0415

        return refused(path, format, rejection)


def _without_comment(document: Document, line: str) -> str:
    if document.traits.is_native and '"' in line:
        return line[: next((token.column for token in scan(line, 0) if token.kind == "comment"), None)]
    for marker in document.traits.comment_marks:
        line = line.partition(marker)[0]
    return line


class IncludesOnly(FileParser):
    """A parser that reads only a file's `include` lines, which is much faster."""

    def read(self, content: str | bytes, path: str, format: str | None, budget: Budget) -> Document:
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


def _blame_colour_codes(diagnostics: list[SourceDiagnostic], lines: Sequence[str]) -> list[SourceDiagnostic]:
    """On a line that was pasted with a terminal's colour codes, one error replaces the syntax errors."""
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
