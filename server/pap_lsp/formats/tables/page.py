"""The text that a table's spans point into: a text file as it is, and a workbook's sheets as lines."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate

from pap_lsp.formats.document import Cell
from pap_lsp.formats.tables.book import Book
from pap_lsp.formats.tables.grid import Row, Sheet
from pap_lsp.source.spans import Span


class Page:
    """A workbook's row is a line, with tabs between its cells. One sheet follows another."""

    def __init__(self, book: Book, sheets: Sequence[Sheet]) -> None:
        self._source, self._sheets = book.source, sheets
        self._starts = list(accumulate((max(len(sheet.rows), 1) for sheet in sheets), initial=0))
        self._start_of = {sheet.name: start for sheet, start in zip(sheets, self._starts, strict=False)}
        self._widths = {sheet.name: max(map(len, sheet.rows), default=0) for sheet in sheets}
        rendered = (
            "\t".join(_pad(row, self._widths[sheet.name])) for sheet in sheets for row in sheet.rows or [()]
        )
        self.text = book.source.text if book.source else "\n".join(rendered)

    def line(self, sheet: Sheet, row: int) -> int:
        return self._source.line_of(row) if self._source else self._start_of[sheet.name] + row

    def spans(self, sheet: Sheet, row: int) -> list[Span]:
        """The span of each cell in the row. There is at least one."""
        if self._source:
            return self._source.spans(row)
        line, cells = (
            self.line(sheet, row),
            _pad(sheet.rows[row] if row < len(sheet.rows) else (), self._widths[sheet.name]),
        )
        starts = accumulate((len(text) + 1 for text in cells), initial=0)
        return [Span(line, at, line, at + len(text)) for at, text in zip(starts, cells or [""], strict=False)]

    def cell_of(self, span: Span) -> Cell | None:
        if not self._sheets:
            return None
        index = min(bisect_right(self._starts, span.line), len(self._sheets)) - 1
        row = self._source.row_at(span.line) if self._source else span.line - self._starts[index]
        starts = [each[:2] for each in self.spans(self._sheets[index], row)]
        return Cell(
            None if self._source else self._sheets[index].name,
            row + 1,
            max(bisect_right(starts, span[:2]), 1),
        )


def span_at(spans: Sequence[Span], column: int) -> Span:
    """A cell's span among those of its row, which may stop short of it."""
    return spans[column] if column < len(spans) else spans[-1].end


def _pad(row: Row, width: int) -> Row:
    """A blank cell at the end of a row needs a place too, for a message that it is blank."""
    return (*row, *[""] * (width - len(row))) if row else ()
