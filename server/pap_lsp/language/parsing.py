"""Text to a document, reusing the last version. Nothing in a text makes it raise."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from pap_lsp.language import limits
from pap_lsp.language.archives import too_large
from pap_lsp.language.colour_codes import blame_colour_codes
from pap_lsp.language.document import Document
from pap_lsp.language.formats import format_of, guess_format
from pap_lsp.language.pap.reader import PapReader
from pap_lsp.language.reading import Reader, reread
from pap_lsp.language.spans import FILE_START, Fault, split_lines
from pap_lsp.language.statements import Format
from pap_lsp.language.table import StopReading, Table
from pap_solver.budget import Budget

_SPARE_REMEMBERED_CHARACTERS = 50_000
_MANY_NEW_OBJECTS = 20_000


class Parser:
    """Parses one version of a file after another. An interrupted parse still speeds up the next."""

    def __init__(self, previous: Document | None = None) -> None:
        self._previous = previous
        self._reader = previous.reader if previous else None

    def parse(self, text: str, path: str, format: Format | None, budget: Budget) -> Document:
        format = format or format_of(path) or guess_format(text)
        previous = self._previous
        if (
            previous
            and previous.draft
            and (previous.path, previous.format, previous.text) == (path, format, text)
        ):
            return previous
        if fault := _size_fault(text):
            return unreadable(path, format, fault)
        budget.check()
        lines = split_lines(text)
        reader = self._reader_for(format, lines, len(text))
        with _collector_paused():
            table, is_whole = self._read(reader, lines, budget)
            finished = reader.finish(lines, table)
        faults = _placed_faults(finished, path, lines)
        if format != "pap" and not text.strip():
            faults.append(
                Fault("truncated", "This file is empty. It may be cut short.", FILE_START, path=path)
            )
        draft = table if is_whole else None
        self._previous = Document(path, format, text, lines, capped(faults), reader, finished, draft)
        return self._previous

    def _reader_for(self, format: Format, lines: Sequence[str], size: int) -> Reader:
        """The last reader, unless it reads another dialect or mostly remembers text that is gone."""
        fresh, last = _new_reader(format, lines), self._reader
        if (
            last
            and last.dialect == fresh.dialect
            and last.remembered <= 2 * size + _SPARE_REMEMBERED_CHARACTERS
        ):
            return last
        self._reader = fresh
        return fresh

    def _read(self, reader: Reader, lines: Sequence[str], budget: Budget) -> tuple[Table, bool]:
        """The table, and whether it covers every line."""
        previous = self._previous
        if previous and previous.draft and previous.reader.dialect == reader.dialect:
            with suppress(StopReading):
                table = reread(reader, previous.lines, previous.draft, lines, budget)
                if len(table.faults.lines) <= limits.MAX_ERRORS:
                    return table, True
        table = Table.empty()
        try:
            reader.read(lines, 0, len(lines), table, budget)
        except StopReading:
            return table, False
        return table, True


def parse(
    text: str,
    path: str = "",
    format: Format | None = None,
    previous: Document | None = None,
    budget: Budget | None = None,
) -> Document:
    """One file, without its includes. With `previous`, only what differs from that version is read."""
    return Parser(previous).parse(text, path, format, budget or Budget())


def unreadable(path: str, format: Format, fault: Fault, text: str = "") -> Document:
    """A document with this fault and no statements."""
    faults = (fault.placed(path, 0),)
    return Document(path, format, text, split_lines(text), faults, PapReader(), Table.empty(), None)


def capped(faults: list[Fault]) -> tuple[Fault, ...]:
    """The faults, with one `limit` in place of those past the limit. Each file's are in source order."""
    paths = {path: rank for rank, path in enumerate(dict.fromkeys(fault.path for fault in faults))}
    faults = sorted(faults, key=lambda fault: (paths[fault.path], fault.span))
    if len(faults) <= limits.MAX_ERRORS:
        return tuple(faults)
    first_left_out = faults[limits.MAX_ERRORS]
    message = (
        f"There are more errors than the limit of {limits.MAX_ERRORS}. Those from here on are not shown."
    )
    return (
        *faults[: limits.MAX_ERRORS],
        Fault("limit", message, first_left_out.span, path=first_left_out.path),
    )


def _placed_faults(table: Table, path: str, lines: Sequence[str]) -> list[Fault]:
    faults = zip(table.faults.values, table.faults.lines, strict=True)
    return blame_colour_codes([fault.placed(path, line) for fault, line in faults], lines)


def _new_reader(format: Format, lines: Sequence[str]) -> Reader:
    # Each reader compiles patterns on import, which a small check should not wait for.
    if format == "abd":
        from pap_lsp.language.abd import AbdReader

        return AbdReader(lines)
    if format == "atms":
        from pap_lsp.language.atms import AtmsReader

        return AtmsReader()
    return PapReader()


def _size_fault(text: str) -> Fault | None:
    if len(text) > limits.MAX_FILE_BYTES:
        return too_large("This text")
    if len(text) >= limits.MAX_LINES and max(text.count("\n"), text.count("\r")) >= limits.MAX_LINES:
        return Fault("limit", f"This file has more lines than the limit of {limits.MAX_LINES:,}.", FILE_START)
    return None


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes no cycles, and the collector's passes over all the new tuples would double its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        # This files the new objects with the oldest, which spares two more passes.
        if gc.get_count()[0] > _MANY_NEW_OBJECTS and not gc.get_freeze_count():
            gc.freeze()
            gc.unfreeze()
        if was_enabled:
            gc.enable()
