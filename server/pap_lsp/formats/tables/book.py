"""Reads a table's file into sheets, whichever kind of file it is."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from pap_lsp.formats.registry import suffix_of
from pap_lsp.formats.tables.delimited import Delimited, read_delimited
from pap_lsp.formats.tables.markdown import Markdown, read_markdown
from pap_lsp.formats.tables.refusals import damaged, other_kind
from pap_lsp.formats.tables.sheet import Sheet, finished
from pap_lsp.formats.tables.workbooks import ods, xlsx
from pap_lsp.formats.tables.workbooks.package import Package
from pap_lsp.source.archives import unpack
from pap_lsp.source.decoding import decode
from pap_lsp.source.diagnostics import Rejected
from pap_solver.budget import Budget, Interrupted

_ZIP, _COMPOUND_FILE = (b"PK\x03\x04", b"PK\x05\x06"), b"\xd0\xcf\x11\xe0"
_OTHER_KINDS = {
    b"%PDF-": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"{\\rtf": "a rich text document",
    b"version https://git-lfs": "a Git LFS pointer, whose content 'git lfs pull' would fetch",
}
_OTHER_PACKAGES = {
    "xl/workbook.bin": "a binary workbook (.xlsb)",
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a presentation",
    "index/document.iwa": "a Numbers document",
    "content.xml": "an OpenDocument file that is no spreadsheet",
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
    """A workbook is known by its content, whatever its name. Raises `Rejected`."""
    suffix, is_legacy = suffix_of(path), False
    claims_workbook = suffix in (".xlsx", ".xlsm", ".xls", ".ods")
    if isinstance(content, bytes):
        data = unpack(content, path, budget)
        if data.startswith((*_ZIP, _COMPOUND_FILE)):
            try:
                return Book(finished(_workbook_sheets(data, budget)))
            except (Rejected, Interrupted, MemoryError, ImportError):
                raise
            except Exception as error:
                # The readers of zip archives, XML and .xls each fail in many ways on damaged bytes.
                raise damaged() from error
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


def _workbook_sheets(data: bytes, budget: Budget) -> Iterable[Sheet]:
    if data.startswith(_COMPOUND_FILE):
        # Few files need xlrd and olefile, which take as long to load as a small workbook takes to read.
        from pap_lsp.formats.tables.workbooks import xls  # noqa: PLC0415

        return xls.read_sheets(data, budget)
    package = Package(data, budget)
    if xlsx.WORKBOOK_PART in package.parts:
        return xlsx.read_sheets(package)
    if package.read("mimetype").startswith(ods.MEDIA_TYPE):
        return ods.read_sheets(package)
    kinds = (kind for part, kind in _OTHER_PACKAGES.items() if part in package.parts)
    raise other_kind(next(kinds, "a zip archive that is no workbook"))
