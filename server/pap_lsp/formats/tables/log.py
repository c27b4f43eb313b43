"""A log of incidents: a table with a row for each, and a column for each thing that was looked for."""

import re
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from typing import NamedTuple

from pap_lsp.formats.document import Document, Note
from pap_lsp.formats.importing import refused
from pap_lsp.formats.notation import listed, quoted
from pap_lsp.formats.statements import Parts
from pap_lsp.formats.tables.book import read_book
from pap_lsp.formats.tables.grid import GridPlace, Row, cell
from pap_lsp.formats.tables.page import Page
from pap_lsp.formats.tables.sheet import Sheet
from pap_lsp.formats.tables.vocabulary import is_mark, is_negative, is_nothing
from pap_lsp.source.diagnostics import Rejected, SourceDiagnostic
from pap_lsp.source.spans import FILE_START
from pap_solver import Budget, Formula
from pap_solver.fault_model import Observation
from pap_solver.troubleshooting.answering import Answering

# Titles and legends above a header take a few rows.
_ROWS_SEARCHED_FOR_A_HEADER = 50
_UNKNOWN = frozenset(("?", "unknown", "not checked"))
# Close enough for a slip of the keys, and not for "Pump 1" beside "Date".
_LIKENESS = 0.8


class Incident(NamedTuple):
    """A row. `columns` are its cells that are no answers, and `errors` name those that should be."""

    name: str
    line: int
    columns: dict[str, str]
    errors: tuple[SourceDiagnostic, ...]


def read_log(
    content: bytes, path: str, subjects: Mapping[str, Formula], answering: Answering, budget: Budget
) -> tuple[Document, list[Incident]]:
    """The document has each incident's evidence on its line. `subjects` are what a header may name."""
    try:
        book = read_book(content, path, budget)
    except Rejected as rejection:
        return refused(path, "table", rejection), []
    page = Page(path, book, book.sheets)
    reader = _LogReader(page, subjects, answering)
    incidents = [each for sheet in book.sheets for each in reader.incidents(sheet, budget)]
    if not incidents:
        message = (
            "This log has no incident. It needs a header whose cells name atoms or checks of the model, such "
            f"as {listed(list(subjects), quoted, 4)}, and then a row of yes, no or blank for each one."
        )
        page.report(SourceDiagnostic("table", message, FILE_START))
    return page.build(page.cell_of), incidents


class _LogReader:
    def __init__(self, page: Page, subjects: Mapping[str, Formula], answering: Answering) -> None:
        self._page, self._subjects, self._answering = page, subjects, answering
        self._loosely: dict[str, list[str]] = {}
        for name in subjects:
            self._loosely.setdefault(_loose(name), []).append(name)
        self._names: set[str] = set()

    def incidents(self, sheet: Sheet, budget: Budget) -> Iterator[Incident]:
        if (top := self._header_row(sheet)) is None:
            if sheet.name is not None and any(sheet.rows):
                message = (
                    f"The sheet {quoted(sheet.name)} is left out, as no header names anything in the model."
                )
                self._page.note_cells(sheet, [GridPlace(0, 0).hint(message)])
            return
        header = sheet.rows[top]
        asked = self._asked(header)
        rows = {at: row for at, row in enumerate(sheet.rows) if at > top and any(row) and row != header}
        width = max(map(len, [header, *rows.values()]))
        used = [at for at in range(width) if cell(header, at) or any(cell(row, at) for row in rows.values())]
        others = [column for column in used if column not in asked]
        naming = others.pop(0) if others[:1] == used[:1] else None
        titles = _titles(header, others)
        self._page.note_cells(sheet, self._notes(titles, top, rows))
        for number, row in rows.items():
            budget.check()
            answers = (self._record(sheet, number, column, *subject) for column, subject in asked.items())
            yield Incident(
                self._unique("" if naming is None else cell(row, naming), sheet, number),
                self._page.line(sheet, number),
                {title: str(cell(row, column)) for column, title in titles.items()},
                tuple(filter(None, answers)),
            )

    def _header_row(self, sheet: Sheet) -> int | None:
        """The row that names the most, of those above answers. An FMEA's rows name atoms too, above names."""

        def columns_of_answers(number: int) -> int:
            below = sheet.rows[number + 1 : number + _ROWS_SEARCHED_FOR_A_HEADER]
            asked = self._asked(sheet.rows[number])
            return sum(_holds_answers([cell(row, column) for row in below]) for column in asked)

        numbers = range(min(len(sheet.rows), _ROWS_SEARCHED_FOR_A_HEADER))
        best = max(numbers, key=columns_of_answers, default=None)
        return best if best is not None and columns_of_answers(best) else None

    def _asked(self, header: Row) -> dict[int, tuple[str, Formula]]:
        """Letter case, and spaces for underscores, do not matter where only one name is like that."""
        asked = {}
        for column, text in enumerate(header):
            names = [text] if text in self._subjects else self._loosely.get(_loose(text), [])
            if text and len(names) == 1:
                asked[column] = text, self._subjects[names[0]]
        return asked

    def _record(
        self, sheet: Sheet, row: int, column: int, title: str, subject: Formula
    ) -> SourceDiagnostic | None:
        text = cell(sheet.rows[row], column)
        if _is_blank(text):
            return None
        if not _is_answer(text):
            message = (
                f"{quoted(text)} under {quoted(title)} is neither yes nor no. Leave it blank if unknown."
            )
            return SourceDiagnostic("table", message, self._page.span(sheet, row, column), self._page.path)
        keyword, formula = self._answering.evidence_for(subject, is_mark(text))
        line = self._page.line(sheet, row)
        if keyword == "observed":
            self._page.add("rule", Observation(formula), line, self._parts, sheet, row, column)
        else:
            self._page.add("manifestation", formula, line, self._parts, sheet, row, column)
        return None

    def _notes(self, titles: Mapping[int, str], top: int, rows: Mapping[int, Row]) -> Iterator[Note]:
        """A column that looks like evidence would change the answers, so it gets a warning."""
        for column, title in titles.items():
            filled = [text for row in rows.values() if not _is_blank(text := cell(row, column))]
            if not _holds_answers(filled):
                continue
            near = get_close_matches(_loose(title), self._loosely, 1, _LIKENESS)
            if near or all(map(_is_answer, filled)):
                meant = f" Did you mean {quoted(self._loosely[near[0]][0])}?" if near else ""
                message = f"{quoted(title)} names nothing in the model, so its answers are not used.{meant}"
                yield GridPlace(top, column).doubt(message)
        if titles:
            names = listed(list(titles.values()), quoted)
            message = f"These columns name nothing in the model, and are only carried through: {names}."
            yield GridPlace(top, next(iter(titles))).hint(message)

    def _unique(self, name: str, sheet: Sheet, row: int) -> str:
        """Logs are often keyed by date or by machine, which repeat."""
        unique, place = str(name), f"row {row + 1}"
        while not unique or unique in self._names:
            unique, place = f"{unique} ({place})" if unique else place, sheet.name or place
        self._names.add(unique)
        return unique

    def _parts(self, sheet: Sheet, row: int, column: int) -> Parts:
        span = self._page.span(sheet, row, column)
        return Parts(span, span, ())


def _titles(header: Row, columns: list[int]) -> dict[int, str]:
    """Each column needs a title of its own to be carried through."""
    titles: dict[int, str] = {}
    for column in columns:
        title = str(cell(header, column))
        titles[column] = (
            title if title and title not in titles.values() else f"{title or 'column'} {column + 1}"
        )
    return titles


def _loose(name: str) -> str:
    return re.sub(r"[\s_]+", " ", name.casefold()).rstrip("?: ")


def _is_blank(text: str) -> bool:
    return is_nothing(text) or text.casefold() in _UNKNOWN


def _is_answer(text: str) -> bool:
    return is_mark(text) or is_negative(text)


def _holds_answers(cells: list[str]) -> bool:
    filled = [text for text in cells if not _is_blank(text)]
    return bool(filled) and 2 * sum(map(_is_answer, filled)) >= len(filled)
