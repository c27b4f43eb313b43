"""Why a file cannot be read as a workbook."""

from pap_lsp.source.spans import FILE_START, Rejected


def damaged() -> Rejected:
    message = "This workbook is damaged or cut short. Copy it again, or open it and save it under a new name."
    return Rejected(message, FILE_START, code="encoding")


def locked() -> Rejected:
    message = "This workbook is protected by a password. Save a copy without one."
    return Rejected(message, FILE_START, code="encoding")


def other_kind(kind: str) -> Rejected:
    message = f"This file is {kind}. Save the table as .xlsx, .ods, .xls or .csv."
    return Rejected(message, FILE_START, code="encoding")
