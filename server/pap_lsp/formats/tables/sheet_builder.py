"""Gathers the cells of a workbook or of Markdown into sheets, within the limits on size."""

from collections.abc import Iterable, Sequence
from itertools import chain, product
from typing import NamedTuple

from pap_lsp.formats.notation import excerpt
from pap_lsp.formats.tables.grid import GridPlace, Merge, Sheet, cell, tidy, trimmed
from pap_lsp.formats.tables.refusals import too_large_unpacked, too_many_cells
from pap_lsp.formats.tables.vocabulary import is_mark
from pap_lsp.source import limits
from pap_lsp.source.diagnostics import Rejected
from pap_lsp.source.spans import FILE_START

MOST_COLUMNS = 2**14
"""As many as a sheet has. A file may hide or style any number beyond them."""


class TextRun(NamedTuple):
    """A stretch of a cell's text in one font. If `is_struck` is None, the cell's font decides."""

    text: str
    is_struck: bool | None = None


class SheetBuilder:
    def __init__(self, name: str, is_hidden: bool) -> None:
        self._name, self._is_hidden = name, is_hidden
        self._rows: list[list[str]] = []
        self._width = 0
        self._struck: dict[int, dict[int, str]] = {}
        self._partly_struck: list[GridPlace] = []
        self.merges: list[Merge] = []
        self.hidden_columns: set[int] = set()
        self.hidden_rows: set[int] = set()
        self.has_text_boxes = False

    @property
    def size(self) -> int:
        return len(self._rows) * self._width

    def put(self, row: int, column: int, text: str, is_struck: bool = False) -> None:
        """The text is tidy, and is not blank."""
        if not (0 <= row < len(self._rows) and 0 <= column < self._width):
            self.reach(row, column)
        cells = self._rows[row]
        if is_struck:
            self._struck.setdefault(row, {})[column] = text
        elif column == len(cells):
            cells.append(text)
        else:
            cells.extend([""] * (column + 1 - len(cells)))
            cells[column] = text

    def put_runs(self, row: int, column: int, runs: Sequence[TextRun], is_struck: bool) -> None:
        """Struck-out words are left out of the cell's text."""
        whole = tidy("".join(run.text for run in runs))
        kept = (text for text, struck in runs if not (is_struck if struck is None else struck))
        if (text := tidy("".join(kept))) and text != whole:
            self._partly_struck.append(GridPlace(row, column))
        if whole:
            self.put(row, column, text or whole, not text)

    def reach(self, row: int, column: int) -> None:
        """Make room for a cell."""
        if row < 0 or column < 0:
            raise ValueError("A cell lies before the first.")
        height, width = max(len(self._rows), row + 1), max(self._width, column + 1)
        if height > limits.MAX_TABLE_ROWS or height * width > limits.MAX_TABLE_CELLS:
            message = (
                f"The sheet {excerpt(self._name)} reaches to cell {GridPlace(height - 1, width - 1)}, "
                f"which is past the limit of {limits.MAX_TABLE_CELLS:,} cells or {limits.MAX_TABLE_ROWS:,} "
                f"rows. If cell {GridPlace(row, column)} is a stray, delete it."
            )
            raise Rejected(message, FILE_START, code="limit")
        while len(self._rows) < height:
            self._rows.append([])
        self._width = width

    def build(self) -> Sheet:
        merges = self._merges_in_use()
        covered = [place for merge in merges for place in self._spread(merge)]
        rows = list(map(trimmed, self._rows))
        return Sheet(
            self._name,
            rows,
            merges,
            self._is_hidden,
            self.hidden_columns,
            {row for row in self.hidden_rows if 0 <= row < len(rows) and rows[row]},
            self._struck,
            self._partly_struck,
            covered,
            self.has_text_boxes,
        )

    def _merges_in_use(self) -> list[Merge]:
        """Whole rows and columns can be merged, so each merge is cut down to the cells in use."""
        height, width = len(self._rows), self._width
        merges = [
            Merge(first, GridPlace(min(last.row, height - 1), min(last.column, width - 1)))
            for first, last in self.merges
            if 0 <= first.row <= last.row and 0 <= first.column <= last.column
            if first.row < height and first.column < width
        ]
        area = sum((last.row - first.row + 1) * (last.column - first.column + 1) for first, last in merges)
        if area > limits.MAX_TABLE_CELLS:
            raise too_many_cells()
        return merges

    def _spread(self, merge: Merge) -> list[GridPlace]:
        """Put a merged cell's text in each of its rows, and a mark in each of its columns too.

        The result has the places of the other values that lay under the merge.
        """
        first, last = merge
        text, covered = cell(self._rows[first.row], first.column), []
        is_struck = first.column in self._struck.get(first.row, ())
        text = self._struck[first.row][first.column] if is_struck else text
        stop = 1 + (last.column if is_mark(text) else first.column)
        for row, column in product(range(first.row, last.row + 1), range(first.column, last.column + 1)):
            if under := cell(self._rows[row], column):
                self._rows[row][column] = ""
                if under != text:
                    covered.append(GridPlace(row, column))
            if column < stop and text:
                self.put(row, column, text, is_struck)
        return covered


def finished(builders: Iterable[SheetBuilder]) -> list[Sheet]:
    """Each sheet is parsed only once those before it are known to be within the limits."""
    sheets, cells, characters = [], 0, 0
    for builder in builders:
        if (cells := cells + builder.size) > limits.MAX_TABLE_CELLS:
            raise too_many_cells()
        sheets.append(sheet := builder.build())
        if (
            characters := characters + sum(map(len, chain.from_iterable(sheet.rows)))
        ) > limits.MAX_FILE_BYTES:
            raise too_large_unpacked("the text of this workbook", limits.MAX_FILE_BYTES)
    return sheets
