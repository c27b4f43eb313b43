"""A sheet of text cells, which is what both delimited text and workbooks come to. Places count from 0."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from pap_lsp.formats.notation import normalize

Row: TypeAlias = Sequence[str]

UNCALCULATED = "#UNCALCULATED!"
"""Stands for a formula whose result the file does not hold."""

# Pasted from web pages, and never seen by whoever types the name again.
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u2060\ufeff"))


class GridPlace(NamedTuple):
    row: int
    column: int

    def __str__(self) -> str:
        return f"{letters_of(self.column)}{self.row + 1}"


class Merge(NamedTuple):
    """Cells shown as one. The text is in `first`, and `last` is included."""

    first: GridPlace
    last: GridPlace


class Sheet(NamedTuple):
    """Each row ends at its last cell with text. Delimited text is one sheet, with no name."""

    name: str | None
    rows: Sequence[Row]
    merges: Sequence[Merge] = ()
    is_hidden: bool = False


class CellFlaw(NamedTuple):
    """What is wrong with a table, at one of its cells."""

    message: str
    place: GridPlace
    code: str = "table"


class Unreadable(Exception):
    """A flaw that leaves nothing of the table to read."""

    def __init__(self, message: str, place: GridPlace, code: str = "table") -> None:
        super().__init__(message)
        self.flaw = CellFlaw(message, place, code)


def letters_of(column: int) -> str:
    before, last = divmod(column, 26)
    return (letters_of(before - 1) if before else "") + chr(ord("A") + last)


def cell(row: Row, column: int) -> str:
    return row[column] if column < len(row) else ""


def filled(row: Row) -> int:
    return len(row) - row.count("")


def tidy(text: str) -> str:
    """A cell's text as a name: on one line, with white space trimmed and collapsed."""
    if not text.isascii():
        text = normalize(text.translate(_INVISIBLE))
    return " ".join(text.split())


def trimmed(cells: list[str]) -> Row:
    while cells and not cells[-1]:
        cells.pop()
    return tuple(cells)
