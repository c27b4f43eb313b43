"""Why a file cannot be read as a table at all."""

from pap_lsp.source import limits
from pap_lsp.source.diagnostics import Rejected
from pap_lsp.source.spans import FILE_START


def damaged() -> Rejected:
    message = "This workbook is damaged or cut short. Copy it again, or open it and save it under a new name."
    return Rejected(message, FILE_START, code="encoding")


def locked() -> Rejected:
    message = "This workbook is protected by a password. Save a copy without one."
    return Rejected(message, FILE_START, code="encoding")


def too_many_cells() -> Rejected:
    message = f"This file has more cells than the limit of {limits.MAX_TABLE_CELLS:,}."
    return Rejected(message, FILE_START, code="limit")


def check_size(text: str, separator: str) -> None:
    """Refuses a text that has too many lines or cells, before it is parsed."""
    rows = max(text.count("\n"), text.count("\r"))
    if rows > limits.MAX_TABLE_ROWS:
        message = f"This file has more lines than the limit of {limits.MAX_TABLE_ROWS:,}."
        raise Rejected(message, FILE_START, code="limit")
    if rows + text.count(separator) > limits.MAX_TABLE_CELLS:
        raise too_many_cells()


def too_large_unpacked(what: str, limit: int) -> Rejected:
    message = f"Unpacked, {what} is larger than the limit of {limit >> 20} MiB."
    return Rejected(message, FILE_START, code="limit")


def other_kind(kind: str) -> Rejected:
    message = f"This file is {kind}. Save the table as .xlsx, .ods, .xls or .csv."
    return Rejected(message, FILE_START, code="encoding")
