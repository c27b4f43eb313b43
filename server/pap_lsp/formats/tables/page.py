"""Builds a table's document, in which each cell has a span."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import accumulate

from pap_lsp.formats.document import Cell, Note
from pap_lsp.formats.import_settings import ImportSettings
from pap_lsp.formats.importing import DocumentBuilder
from pap_lsp.formats.tables.book import Book
from pap_lsp.formats.tables.sheet import Sheet
from pap_lsp.source.diagnostics import Rejected
from pap_lsp.source.limits import MAX_ERRORS
from pap_lsp.source.spans import Related, Span


class Page(DocumentBuilder):
    """A text file stays as it is. A workbook's `sheets` become lines, with tabs between their cells."""

    def __init__(self, path: str, book: Book, sheets: Sequence[Sheet]) -> None:
        self.book, self._source = book, book.source
        # A wide row of a matrix may give a statement for each cell, and each of them asks for its spans.
        self.spans = lru_cache(maxsize=8)(self._spans)
        self._starts: dict[Sheet, int] = {}
        if book.source:
            super().__init__(path, "table", book.source.text, book.source.lines)
            return
        lines: list[str] = []
        for sheet in sheets:
            self._starts[sheet], width = len(lines), max(map(len, sheet.rows), default=0)
            # A blank cell at the end of a row needs a place too, for a message that it is blank.
            lines += ["\t".join(row) + "\t" * (width - len(row)) if row else "" for row in sheet.rows] or [""]
        super().__init__(path, "table", "\n".join(lines), lines)

    def line(self, sheet: Sheet, row: int) -> int:
        return self._source.line_of(row) if self._source else self._starts[sheet] + row

    def _spans(self, sheet: Sheet, row: int) -> list[Span]:
        """The span of each cell in the row. There is at least one."""
        if self._source:
            return self._source.spans(row)
        cells = self._lines[line := self.line(sheet, row)].split("\t")
        starts = accumulate((len(text) + 1 for text in cells), initial=0)
        return [Span(line, at, line, at + len(text)) for at, text in zip(starts, cells, strict=False)]

    def span(self, sheet: Sheet, row: int, column: int) -> Span:
        return span_at(self.spans(sheet, row), column)

    def cell_of(self, span: Span) -> Cell | None:
        if self._source:
            name, row = None, self._source.row_at(span.line)
            spans = self._source.spans(row)
        elif above := [sheet for sheet, start in self._starts.items() if start <= span.line]:
            name, row = above[-1].name, span.line - self._starts[above[-1]]
            spans = self.spans(above[-1], row)
        else:
            return None
        return Cell(name, row + 1, max(bisect_right(spans, span[:2], key=lambda each: each[:2]), 1))

    def report_cell(self, sheet: Sheet, error: Rejected, *related: Related) -> None:
        """Report the error of a `GridPlace` at that cell's span."""
        if len(self.diagnostics) <= MAX_ERRORS:
            span = self.span(sheet, *error.diagnostic.span[:2])
            self.report(error.diagnostic._replace(span=span, related=related))

    def note_cells(self, sheet: Sheet, notes: Iterable[Note], settings: ImportSettings | None = None) -> None:
        """Keep the hints and doubts of `GridPlace`s. They hold for an include with these settings."""
        for note in notes:
            self.notes.append(note._replace(span=self.span(sheet, *note.span[:2]), settings=settings))


def span_at(spans: Sequence[Span], column: int) -> Span:
    """A cell's span among those of its row, which may stop short of it."""
    return spans[column] if column < len(spans) else spans[-1].end
