"""Reads a table's file into sheets, whichever kind of file it is."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from pap_lsp.formats.registry import suffix_of
from pap_lsp.formats.tables.delimited import Delimited, read_delimited
from pap_lsp.formats.tables.markdown import Markdown, read_markdown
from pap_lsp.formats.tables.refusals import damaged, other_kind
from pap_lsp.formats.tables.sheet import Sheet
from pap_lsp.formats.tables.workbooks.workbook import is_workbook, read_workbook
from pap_lsp.source.archives import unpack
from pap_lsp.source.decoding import decode
from pap_solver.budget import Budget

_OTHER_KINDS = {
    b"%PDF-": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"{\\rtf": "a rich text document",
    b"version https://git-lfs": "a Git LFS pointer, whose content 'git lfs pull' would fetch",
}
_MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|html|table|meta|head)", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Book:
    """A workbook has no `source`. `is_legacy` means that the code page is a guess."""

    sheets: Sequence[Sheet]
    source: Delimited | Markdown | None = None
    is_legacy: bool = False

    @property
    def noun(self) -> str:
        """What a message calls one of its sheets."""
        return "section" if self.source else "sheet"

    @property
    def has_decimal_points(self) -> bool:
        """Semicolons are what spreadsheets write where the comma is the decimal mark."""
        return not isinstance(self.source, Delimited) or self.source.separator != ";"


def read_book(content: bytes | str, path: str, budget: Budget) -> Book:
    """Raises `Rejected`."""
    suffix, is_legacy = suffix_of(path), False
    claims_workbook = suffix in (".xlsx", ".xlsm", ".xls", ".ods")
    if isinstance(content, bytes):
        data = unpack(content, path, budget)
        if is_workbook(data):
            return Book(read_workbook(data, budget))
        if kind := next((kind for start, kind in _OTHER_KINDS.items() if data.startswith(start)), None):
            raise other_kind(kind)
        if claims_workbook and (not data or (b"\0\0" in data[:4096])):
            raise damaged()
        decoded = decode(data, "", budget)
        content, is_legacy = decoded.text, decoded.is_legacy
    if suffix in (".md", ".markdown"):
        return Book(*read_markdown(content, budget), is_legacy)
    if _MARKUP.match(content):
        raise other_kind("a web page or XML, whatever its name says")
    # Many programs "export to Excel" by giving tab-separated text the suffix .xls, and Excel opens it.
    if claims_workbook and not (suffix == ".xls" and "\t" in content):
        raise other_kind("text, though its name is a workbook's")
    delimited = read_delimited(content, budget)
    return Book([delimited.sheet], delimited, is_legacy)
