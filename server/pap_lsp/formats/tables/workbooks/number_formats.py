"""Writes a workbook's number as text. Its format may make it a percentage or a date, but never rounds it."""

import re
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Literal, TypeAlias

from pap_lsp.formats.tables.grid import Number

NumberFormat: TypeAlias = Literal["plain", "percent", "percent sign", "date", "duration"]
"""A "percent" shows a hundred times the number. A "percent sign" only follows it."""

_BUILT_IN: dict[int, NumberFormat] = {9: "percent", 10: "percent", 46: "duration"}
_BUILT_IN_DATES = frozenset((*range(14, 23), *range(27, 37), 45, 47, *range(50, 59)))
_LITERAL = re.compile(r'"[^"]*"|\\.')
_LAYOUT = re.compile(r"[_*].|\[[^]]*]")


def number_format(number: int, code: str | None) -> NumberFormat:
    """Excel's formats have a number, and a code unless they are built in."""
    if not code:
        return "date" if number in _BUILT_IN_DATES else _BUILT_IN.get(number, "plain")
    unquoted = _LITERAL.sub("", code).lower()
    symbols = _LAYOUT.sub("", unquoted)
    if "%" in symbols:
        return "percent"
    if any("%" in literal for literal in _LITERAL.findall(code)):
        return "percent sign"
    if re.search(r"\[(?:h+|m+|s+)]", unquoted):
        return "duration"
    return "date" if re.search("[dmyhs]", symbols) and "standard" not in symbols else "plain"


def number_text(value: float, format: NumberFormat, counts_from_1904: bool = False) -> str:
    if format in ("date", "duration"):
        # A number that no calendar reaches is shown as it is.
        with suppress(OverflowError, ValueError):
            return _moment(timedelta(seconds=round(value * 86_400)), format, counts_from_1904)
    # Spreadsheets keep 15 digits. Those after them are noise from binary arithmetic.
    digits = f"{value * 100 if format == 'percent' else value:.15g}"
    return Number(digits + "%" if format.startswith("percent") else digits)


def _moment(span: timedelta, format: NumberFormat, counts_from_1904: bool) -> str:
    if format == "duration":
        return str(span)
    moment = (datetime(1904, 1, 1) if counts_from_1904 else datetime(1899, 12, 30)) + span
    return str(moment.time() if not span.days else moment if span.seconds else moment.date())
