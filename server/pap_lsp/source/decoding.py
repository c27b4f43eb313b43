"""Decodes a file's bytes, and remembers how, so that the text can be stored again in the same way."""

import codecs
from collections.abc import Callable, Sequence
from typing import NamedTuple

from pap_lsp.source.archives import Archive, archive_of, pack, unpack
from pap_lsp.source.diagnostics import Rejected, SourceDiagnostic
from pap_lsp.source.spans import FILE_START, Span
from pap_solver.budget import Budget

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_OTHER_ARCHIVES = {
    b"PK\x03\x04": "zip",
    b"BZh91AY": "bzip2",
    b"\x28\xb5\x2f\xfd": "Zstandard",
    b"7z\xbc\xaf": "7-Zip",
    b"Rar!\x1a": "RAR",
}
_OTHER_BINARIES = {
    b"%PDF-": "a PDF document",
    b"\xd0\xcf\x11\xe0": "an old Microsoft Office document",
    b"\x89PNG": "a PNG image",
    b"\xff\xd8\xff": "a JPEG image",
    b"GIF89a": "a GIF image",
    b"SQLite format 3": "an SQLite database",
    b"\x00\x01\x00\x00Standard ": "a Microsoft Access database",
    b"\x7fELF": "a program",
}
# An office document is a zip archive, which lists its members by name.
_ZIPPED_DOCUMENTS = {
    b"word/document.xml": "a Word document",
    b"ppt/presentation.xml": "a PowerPoint presentation",
    b"visio/document.xml": "a Visio drawing",
    b"xl/workbook.bin": "a binary Excel workbook",
    b"xl/workbook.xml": "an Excel workbook that is not named .xlsx",
    b"opendocument.text": "an OpenDocument text",
}
MIXED_ENCODINGS = "This file's encoding is UTF-8, but this character is in another. Type it again."
OTHER_FORMAT = "This is {}, which pap-lsp does not read. It reads .pap models, fault trees and tables."


class Decoded(NamedTuple):
    """A file's text, with its own line ends. `is_legacy` means that its code page is a guess."""

    text: str
    encoding: str = "utf-8"
    mark: bytes = b""
    archive: Archive | None = None
    is_legacy: bool = False

    def encode(self, text: str) -> bytes:
        """The bytes of a new text, with this file's encoding, byte-order mark and compression."""
        return pack(self.mark + text.encode(self.encoding), self.archive)


def undecodable(message: str, before: str) -> Rejected:
    """The error for bytes that cannot be decoded after the text `before`, which is kept for display."""
    line = before.count("\n") + before.count("\r") - before.count("\r\n")
    column = len(before) - max(before.rfind("\n"), before.rfind("\r")) - 1
    return Rejected(message, Span(line, column, line, column + 1), code="encoding", text=before + "\ufffd")


def decode(data: bytes, path: str, budget: Budget) -> Decoded:
    """Raises `Rejected` if the bytes are no text. Check a legacy text with `legacy_diagnostic`."""
    archive, data = archive_of(data), unpack(data, path, budget)
    mark = next((mark for mark in _MARKS if data.startswith(mark)), b"")
    encoding, data = _MARKS.get(mark) or _unmarked_encoding(data), data[len(mark) :]
    try:
        return Decoded(data.decode(encoding), encoding, mark, archive)
    except UnicodeDecodeError as error:
        if encoding == "utf-8" and not mark:
            return _legacy(data, archive)
        message = (
            f"This file's encoding is {encoding.upper()}, but here it is damaged, cut short or in another "
            "encoding. Type this character again."
        )
        raise undecodable(message, data[: error.start].decode(encoding)) from None


def legacy_diagnostic(
    lines: Sequence[str], encoding: str, without_comment: Callable[[str], str], budget: Budget
) -> SourceDiagnostic | None:
    """The error for a text in an unknown code page, if its meaning depends on which page that is.

    Comments do not count, and a no-break space is the same byte in all the Windows and ISO pages.
    """
    for number, line in enumerate(lines):
        if line.isascii():
            continue
        budget.check()
        code = without_comment(line).replace("\xa0", " ")
        if (column := next((at for at, char in enumerate(code) if not char.isascii()), None)) is None:
            continue
        if _first_stray_byte([line], encoding) is None and (stray := _first_stray_byte(lines, encoding)):
            return SourceDiagnostic("encoding", MIXED_ENCODINGS, stray)
        message = (
            "This file's encoding is not UTF-8 but a legacy code page, and this character differs from "
            f"one page to another (in Windows-1252 it is {code[column]!r}). Save the file as UTF-8."
        )
        return SourceDiagnostic("encoding", message, Span(number, column, number, column + 1))
    return None


def _first_stray_byte(lines: Sequence[str], encoding: str) -> Span | None:
    """The first byte that is not valid UTF-8, in lines that were decoded with a one-byte code page."""
    for number, line in enumerate(lines):
        try:
            line.encode(encoding).decode()
        except UnicodeDecodeError as error:
            return Span(number, error.start, number, error.start + 1)
    return None


def _unmarked_encoding(data: bytes) -> str:
    binary = next((name for start, name in _OTHER_BINARIES.items() if data.startswith(start)), None)
    archive = next((name for start, name in _OTHER_ARCHIVES.items() if data.startswith(start)), None)
    if archive == "zip":
        binary = next((name for member, name in _ZIPPED_DOCUMENTS.items() if member in data), None)
    if binary:
        raise Rejected(OTHER_FORMAT.format(binary), FILE_START, code="unsupported")
    if archive:
        message = f"This is a {archive} archive, not text. Unpack it, or use gzip or xz."
        raise Rejected(message, FILE_START, code="encoding")
    if (zero := data.find(0)) < 0:
        return "utf-8"
    # Models are mostly ASCII, which in UTF-16 makes every other byte zero.
    even, odd = data[:4096:2], data[1:4096:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) // 2 and others.count(0) <= len(others) // 20:
            return encoding
    message = "This file holds a zero byte, so it is not text, or not in one encoding. Save it as UTF-8."
    raise undecodable(message, data[:zero].decode("utf-8", "replace"))


def _legacy(data: bytes, archive: Archive | None) -> Decoded:
    """Either code page encodes back to the same bytes, so reformatting is safe after a wrong guess."""
    try:
        return Decoded(data.decode("cp1252"), "cp1252", archive=archive, is_legacy=True)
    except UnicodeDecodeError:
        return Decoded(data.decode("latin-1"), "latin-1", archive=archive, is_legacy=True)
