"""One file's content, from wherever it came, to its document."""

from dataclasses import replace

from pap_lsp.language.decoding import decode, legacy_fault
from pap_lsp.language.document import Document
from pap_lsp.language.formats import format_of
from pap_lsp.language.parsing import Parser, unreadable
from pap_lsp.language.spans import Rejected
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
            return unreadable(path, format or "pap", rejection.fault)
        document = self._parser.parse(decoded.text, path, format, budget)
        if decoded.is_legacy and (fault := legacy_fault(document.lines, document.format, budget)):
            return replace(document, faults=(fault.placed(path, 0),))
        return document
