"""One file's content, from wherever it came, to its document."""

from contextlib import suppress
from dataclasses import replace
from itertools import chain

from pap_lsp.language.decoding import Undecodable, decode, legacy_fault
from pap_lsp.language.document import Document
from pap_lsp.language.formats import format_of, guess_format
from pap_lsp.language.pap.reader import chunks
from pap_lsp.language.parsing import Parser, parse, unreadable
from pap_lsp.language.spans import Rejected, split_lines
from pap_lsp.language.statements import Format
from pap_solver.budget import Budget


class Source:
    """Reads one version of a file after another.

    It compares content, since a time stamp can stay the same through two quick saves.
    """

    def __init__(self) -> None:
        self._parser = Parser()
        self._last: tuple[tuple[object, ...], Document] | None = None

    def read(self, content: str | bytes, path: str, format: Format | None, budget: Budget) -> Document:
        if isinstance(content, str):
            return self._parser.parse(content, path, format, budget)
        version = (content, path, format)
        if not self._last or self._last[0] != version:
            self._last = version, self._read_bytes(content, path, format or format_of(path), budget)
        return self._last[1]

    def _read_bytes(self, data: bytes, path: str, format: Format | None, budget: Budget) -> Document:
        try:
            decoded = decode(data, path, budget)
        except Rejected as rejection:
            text = rejection.text if isinstance(rejection, Undecodable) else ""
            return unreadable(path, format or "pap", rejection.fault, text)
        document = self._parser.parse(decoded.text, path, format, budget)
        if decoded.is_legacy and (
            fault := legacy_fault(document.lines, decoded.encoding, document.format, budget)
        ):
            return replace(document, faults=(fault.placed(path, 0),), draft=None)
        return document


class IncludesOnly(Source):
    """Gives a document with the file's includes and nothing else, at little cost."""

    def read(self, content: str | bytes, path: str, format: Format | None, budget: Budget) -> Document:
        format, text = format or format_of(path), ""
        if format in ("pap", None):
            with suppress(Rejected):
                text = content if isinstance(content, str) else decode(content, path, budget).text
        lines = split_lines(text if (format or guess_format(text)) == "pap" else "")
        kept = (
            lines[start:stop]
            for start, stop in chunks(lines, 0, len(lines))
            if "include" in lines[start].lower()
        )
        return parse("\n".join(chain.from_iterable(kept)), path, "pap", budget=budget)
