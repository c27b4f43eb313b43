"""A sheet of cells as their reader sees them, which is what every kind of table file comes to."""

from collections.abc import Iterable, Sequence
from itertools import chain, product
from typing import NamedTuple, TypeAlias

from pap_lsp.formats.notation import excerpt
from pap_lsp.formats.tables.grid import GridPlace, cell, tidy, trimmed
from pap_lsp.formats.tables.refusals import check_cells, check_unpacked
from pap_lsp.formats.tables.vocabulary import is_mark
from pap_lsp.source import limits
from pap_lsp.source.diagnostics import past_limit

MOST_COLUMNS = 2**14
"""As many as a sheet has. A file may hide or style any number beyond them."""


class TextRun(NamedTuple):
    """A stretch of a cell's text in one font. If `is_struck` is None, the cell's font decides."""

    text: str
    is_struck: bool | None = None


Text: TypeAlias = str | Sequence[TextRun]
"""What a cell holds: a tidy text in the cell's own font, or else runs."""


class Sheet:
    """A reader `put`s the cells, and passes its sheets to `finished`. Delimited text has no `name`."""

    def __init__(self, name: str | None, is_hidden: bool = False) -> None:
        self.name, self.is_hidden = name, is_hidden
        self.rows: list[list[str]] = []
        self.merges: list[tuple[GridPlace, GridPlace]] = []
        """The first and the last cell of each block that is shown as one."""
        self.covered: list[GridPlace] = []
        """The cells whose values lie under a merge, and are left out."""
        self.struck: dict[int, dict[int, str]] = {}
        """The text of the cells that are wholly struck out, by row and column. In `rows` they are blank."""
        self.partly_struck: list[GridPlace] = []
        self.hidden_columns: set[int] = set()
        self.hidden_rows: set[int] = set()
        self.has_text_boxes = False
        self.is_one_table = False
        """Whether the file itself says that the first row with text is the only header, as Markdown does."""
        self._width = 0

    @property
    def size(self) -> int:
        return len(self.rows) * self._width

    def put(self, row: int, column: int, text: Text, is_struck: bool = False) -> None:
        """Struck-out words are left out of the cell's text."""
        if not isinstance(text, str):
            whole = tidy("".join(run.text for run in text))
            kept = tidy(
                "".join(words for words, struck in text if not (is_struck if struck is None else struck))
            )
            if kept and kept != whole:
                self.partly_struck.append(GridPlace(row, column))
            text, is_struck = kept or whole, not kept
        if not text:
            return
        if not (0 <= row < len(self.rows) and 0 <= column < self._width):
            self.reach(row, column)
        cells = self.rows[row]
        if is_struck:
            self.struck.setdefault(row, {})[column] = text
        elif column == len(cells):
            cells.append(text)
        else:
            cells.extend([""] * (column + 1 - len(cells)))
            cells[column] = text

    def reach(self, row: int, column: int) -> None:
        """Make room for a cell."""
        if row < 0 or column < 0:
            raise ValueError("A cell lies before the first.")
        height, width = max(len(self.rows), row + 1), max(self._width, column + 1)
        if height > limits.MAX_TABLE_ROWS or height * width > limits.MAX_TABLE_CELLS:
            message = (
                f"The sheet {excerpt(self.name or '')} reaches to cell {GridPlace(height - 1, width - 1)}, "
                f"which is past the limit of {limits.MAX_TABLE_CELLS:,} cells or {limits.MAX_TABLE_ROWS:,} "
                f"rows. If cell {GridPlace(row, column)} is a stray, delete it."
            )
            raise past_limit(message)
        while len(self.rows) < height:
            self.rows.append([])
        self._width = width

    def finish(self) -> None:
        """Apply the merges. Whole rows and columns can be merged, so each is cut down to the cells in use."""
        bottom, right = len(self.rows) - 1, self._width - 1
        self.merges = [
            (first, GridPlace(min(last.row, bottom), min(last.column, right)))
            for first, last in self.merges
            if 0 <= first.row <= min(last.row, bottom) and 0 <= first.column <= min(last.column, right)
        ]
        check_cells(
            sum((last.row - first.row + 1) * (last.column - first.column + 1) for first, last in self.merges)
        )
        for first, last in self.merges:
            self._spread(first, last)
        # A Markdown table has a blank row for each line above it, so those rows share one list.
        blank: list[str] = []
        self.rows = [trimmed(row) or blank for row in self.rows]

    def _spread(self, first: GridPlace, last: GridPlace) -> None:
        """Put a merged cell's text in each of its rows, and a mark in each of its columns too."""
        struck = self.struck.get(first.row, {}).get(first.column)
        text = struck or cell(self.rows[first.row], first.column)
        is_marked = is_mark(text)
        for row, column in product(range(first.row, last.row + 1), range(first.column, last.column + 1)):
            if under := cell(self.rows[row], column):
                self.rows[row][column] = ""
                if under != text:
                    self.covered.append(GridPlace(row, column))
            if column == first.column or is_marked:
                self.put(row, column, text, bool(struck))


def finished(sheets: Iterable[Sheet]) -> list[Sheet]:
    """Each sheet is parsed only once those before it are known to be within the limits."""
    done, cells, characters = [], 0, 0
    for sheet in sheets:
        check_cells(cells := cells + sheet.size)
        sheet.finish()
        characters += sum(map(len, chain.from_iterable(sheet.rows)))
        check_unpacked("the text of this workbook", characters, limits.MAX_FILE_BYTES)
        done.append(sheet)
    return done
