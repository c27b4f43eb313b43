"""Tells the kinds of workbook apart by their content, and reads each."""

from collections.abc import Iterable

from pap_lsp.formats.tables.refusals import damaged, other_kind
from pap_lsp.formats.tables.sheet import Sheet, finished
from pap_lsp.formats.tables.workbooks import ods, xlsx
from pap_lsp.formats.tables.workbooks.package import Package
from pap_lsp.source.diagnostics import Rejected
from pap_solver.budget import Budget, Interrupted

_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")
_OTHER_PACKAGES = {
    "xl/workbook.bin": "a binary workbook (.xlsb)",
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a presentation",
    "index/document.iwa": "a Numbers document",
    "content.xml": "an OpenDocument file that is no spreadsheet",
}


def is_workbook(data: bytes) -> bool:
    """Whether the data is in one of the containers that workbooks use, whatever the file's name."""
    return data.startswith(_SIGNATURES)


def read_workbook(data: bytes, budget: Budget) -> list[Sheet]:
    """Raises `Rejected`."""
    try:
        return finished(_sheets(data, budget))
    except (Rejected, Interrupted, MemoryError, ImportError):
        raise
    except Exception as error:
        # The readers of zip archives, XML and .xls each fail in many ways on damaged bytes.
        raise damaged() from error


def _sheets(data: bytes, budget: Budget) -> Iterable[Sheet]:
    if not data.startswith(b"PK"):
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
