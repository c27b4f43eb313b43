"""A sheet of cells as their reader sees them, which is what every kind of table file comes to.

Places count from 0.
"""

from collections.abc import Collection, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple, TypeAlias

from pap_lsp.formats.notation import normalize

Row: TypeAlias = Sequence[str]

UNCALCULATED = "#UNCALCULATED!"
"""Stands for a formula whose result the file does not hold."""

# These are pasted from web pages, and never seen by whoever types the name again.
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u2060\ufeff"))


class Number(str):
    """A cell that a workbook holds as a number. Its point is a decimal point, whatever other cells have."""

    __slots__ = ()


class Multiline(str):
    """A cell with line breaks, which may part the items of a list. Its text has spaces for them."""

    lines: Sequence[str]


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
    hidden_columns: Collection[int] = ()
    hidden_rows: Collection[int] = ()
    struck: Mapping[int, Mapping[int, str]] = MappingProxyType({})
    """The text of the cells that are wholly struck out, by row and column. In `rows` they are blank."""
    partly_struck: Sequence[GridPlace] = ()
    covered: Sequence[GridPlace] = ()
    """The cells whose values lie under a merge, and are left out."""
    has_text_boxes: bool = False
    is_one_table: bool = False
    """Whether the file itself says that the first row with text is the only header, as Markdown does."""


def letters_of(column: int) -> str:
    before, last = divmod(column, 26)
    return (letters_of(before - 1) if before else "") + chr(ord("A") + last)


def column_of(letters: str) -> int:
    number = 0
    for letter in letters:
        number = number * 26 + int(letter, 36) - 9
    return number - 1


def cell(row: Row, column: int) -> str:
    return row[column] if column < len(row) else ""


def filled(row: Row) -> int:
    return len(row) - row.count("")


def tidy(text: str) -> str:
    """A cell's text as a name: on one line, with white space trimmed and collapsed."""
    if not text.isascii():
        text = normalize(text.translate(_INVISIBLE))
    if "_x000D_" in text:
        # This is Excel's escape for a carriage return, which programs that copy cells leave in their text.
        text = text.replace("_x000D_", "\r")
    name = " ".join(text.split())
    if ("\n" in text or "\r" in text) and len(
        lines := [each for each in text.splitlines() if each.strip()]
    ) > 1:
        name = Multiline(name)
        name.lines = [" ".join(line.split()) for line in lines]
    return name


def trimmed(cells: list[str]) -> Row:
    while cells and not cells[-1]:
        cells.pop()
    return tuple(cells)
