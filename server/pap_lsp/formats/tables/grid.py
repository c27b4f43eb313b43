"""Cells: their text as a reader sees it, and their places, which count from 0."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from pap_lsp.formats.document import Note, SettingsFix, letters_of
from pap_lsp.formats.notation import normalize
from pap_lsp.source.diagnostics import Rejected
from pap_lsp.source.spans import Span

Row: TypeAlias = Sequence[str]
"""A row ends at its last cell with text."""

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
    """The span of an error or a doubt about a cell counts rows and cells, until a `Page` takes it."""

    row: int
    column: int

    def __str__(self) -> str:
        return f"{letters_of(self.column)}{self.row + 1}"

    def error(self, message: str, code: str = "table") -> Rejected:
        return Rejected(message, Span(*self, *self), code=code)

    def doubt(self, message: str, *fixes: SettingsFix) -> Note:
        return Note(Span(*self, *self), message, is_doubt=True, fixes=fixes)

    def hint(self, message: str, *fixes: SettingsFix) -> Note:
        return Note(Span(*self, *self), message, fixes=fixes)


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
    lines = [line for line in text.splitlines() if line.strip()] if "\n" in text or "\r" in text else ()
    if len(lines) > 1:
        name = Multiline(name)
        name.lines = [" ".join(line.split()) for line in lines]
    return name


def trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells
