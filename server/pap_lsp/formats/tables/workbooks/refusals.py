"""Why a file cannot be read as a workbook."""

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
    message = f"This workbook has more cells than the limit of {limits.MAX_TABLE_CELLS:,}."
    return Rejected(message, FILE_START, code="limit")


def too_large_unpacked() -> Rejected:
    limit = limits.MAX_UNPACKED_WORKBOOK_BYTES >> 20
    return Rejected(
        f"Unpacked, this workbook is larger than the limit of {limit} MiB.", FILE_START, code="limit"
    )


def other_kind(kind: str) -> Rejected:
    message = f"This file is {kind}. Save the table as .xlsx, .ods, .xls or .csv."
    return Rejected(message, FILE_START, code="encoding")
