"""Why a file cannot be read as a table at all."""

from pap_lsp.source import limits
from pap_lsp.source.diagnostics import Rejected, past_limit
from pap_lsp.source.spans import FILE_START


def damaged() -> Rejected:
    message = "This workbook is damaged or cut short. Copy it again, or open it and save it under a new name."
    return Rejected(message, FILE_START, code="encoding")


def locked() -> Rejected:
    message = "This workbook is protected by a password. Save a copy without one."
    return Rejected(message, FILE_START, code="encoding")


def other_kind(kind: str) -> Rejected:
    message = f"This file is {kind}. Save the table as .xlsx, .ods, .xls or .csv."
    return Rejected(message, FILE_START, code="encoding")


def check_cells(count: int, most: int = limits.MAX_TABLE_CELLS) -> None:
    """A count of something else, such as tags, has its own `most`, which only too many cells can pass."""
    if count > most:
        raise past_limit(f"This file has more cells than the limit of {limits.MAX_TABLE_CELLS:,}.")


def check_text(text: str, separator: str) -> None:
    """Refuse a text that has too many lines or cells, before it is parsed."""
    if (rows := max(text.count("\n"), text.count("\r"))) > limits.MAX_TABLE_ROWS:
        raise past_limit(f"This file has more lines than the limit of {limits.MAX_TABLE_ROWS:,}.")
    check_cells(rows + text.count(separator))


def check_unpacked(what: str, size: int, limit: int = limits.MAX_UNPACKED_WORKBOOK_BYTES) -> None:
    if size > limit:
        raise past_limit(f"Unpacked, {what} is larger than the limit of {limit >> 20} MiB.")
