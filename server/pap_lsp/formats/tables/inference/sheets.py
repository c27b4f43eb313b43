"""Finds the sheets of a file that hold a table, and says why if none does."""

from collections.abc import Sequence
from typing import NamedTuple

from pap_lsp.formats.import_settings import ImportSettings
from pap_lsp.formats.notation import listed, quote, quoted
from pap_lsp.formats.tables.book import Book
from pap_lsp.formats.tables.delimited import Delimited
from pap_lsp.formats.tables.grid import GridPlace, tidy
from pap_lsp.formats.tables.inference.header import has_plain_fault, likeliest_header, likeness
from pap_lsp.formats.tables.inference.sections import Section, sections_of
from pap_lsp.formats.tables.inference.titles import title_of
from pap_lsp.formats.tables.mapping import MOST_COLUMNS_LISTED, naming
from pap_lsp.formats.tables.sheet import Sheet
from pap_lsp.source.diagnostics import Rejected
from pap_lsp.source.escaping import printable
from pap_solver.budget import Budget


class Located(NamedTuple):
    """A sheet and its tables. If it has none, `error` says why."""

    sheet: Sheet
    sections: Sequence[Section] = ()
    error: Rejected | None = None

    @property
    def has_symptoms(self) -> bool:
        """A blank form has the titles and nothing under them."""
        return any(each.found.shown for each in self.sections)


def locate(book: Book, settings: ImportSettings, file_name: str, budget: Budget) -> list[Located]:
    """The sheets with a table that fits the settings, best first, or else the one with the error."""
    # What its author has hidden is seldom the table that they mean.
    everywhere = sorted(book.sheets, key=lambda sheet: sheet.is_hidden) or [Sheet(None)]
    sheets = everywhere if settings.sheet is None else _named(everywhere, settings.sheet)
    if not sheets:
        return [Located(everywhere[0], (), GridPlace(0, 0).error(_no_such_sheet(book, settings)))]
    found = [Located(sheet, sections_of(sheet, settings, budget)) for sheet in sheets]
    full = [Located(sheet, [each for each in sections if each.rows]) for sheet, sections, _ in found]
    if full := [each for each in full if any(section.is_meant for section in each.sections)]:
        return sorted(full, key=lambda each: _unfitness(each, book))
    for sheet, sections, _ in found:
        if sections:
            return [
                Located(
                    sheet, (), sections[0].found.place.error("This table has a header, but no rows under it.")
                )
            ]
    return [_no_header(sheets, settings, file_name)]


def _unfitness(located: Located, book: Book) -> tuple[bool, bool, bool, int]:
    """In a workbook the first table is the main one. A document may well start with a summary."""
    found = located.sections[0].found
    size = sum(len(section.rows) for section in located.sections) if book.source else 0
    return (
        not located.has_symptoms,
        title_of(found.header.title(found.failure)).is_remedy,
        found.is_tentative and not (book.source and has_plain_fault(found)),
        -size,
    )


def _named(sheets: list[Sheet], name: str) -> list[Sheet]:
    alike = [sheet for sheet in sheets if sheet.name and tidy(sheet.name).casefold() == tidy(name).casefold()]
    return [sheet for sheet in alike if sheet.name == name] or alike[:1]


def _no_such_sheet(book: Book, settings: ImportSettings) -> str:
    if isinstance(book.source, Delimited):
        return "Only a workbook has sheets, and this file is delimited text. Leave 'sheet' out."
    names = listed([sheet.name or "" for sheet in book.sheets], quoted, MOST_COLUMNS_LISTED)
    has = "The tables of this file go by their headings:" if book.source else "This workbook has"
    return f"No sheet is called {quoted(settings.sheet or '')}. {has} {names or 'none'}."


def _no_header(sheets: list[Sheet], settings: ImportSettings, file_name: str) -> Located:
    headers = {sheet: header for sheet in sheets if (header := likeliest_header(sheet, settings))}
    if not headers:
        message = f"This {'file' if settings.sheet is None else 'sheet'} is empty."
        return Located(sheets[0], (), GridPlace(0, 0).error(message))
    sheet, header = max(headers.items(), key=lambda each: likeness(each[1].titles, settings))
    if missing := [name for name in naming(settings) if not header.named(name)]:
        problem = f"No header has {listed(missing, quoted)}."
    elif settings.header is not None:
        problem = f"Row {settings.header} is not a header with a column of faults and one of symptoms."
    else:
        problem = "No row is a header with a column of faults and one of symptoms."
    on_sheet = f" sheet {_as_typed(sheet.name)}" if sheet.name and len(sheets) > 1 else ""
    titles = {text: title_of(text) for text in header.titles}
    ranked = [(title.fault, text) for text, title in titles.items() if title.fault and not title.is_symptom]
    fault = _as_typed(min(ranked)[1]) if ranked else '"COLUMN", "COLUMN"'
    message = (
        f"{problem} The likeliest, row {header.rows.stop}, has {header.in_words}. "
        f"Name the columns, as in: include {_as_typed(file_name)}{on_sheet} fault {fault} "
        'symptom "COLUMN" probability "COLUMN". The flags --fault, --symptom and --probability do the same.'
    )
    first = next(column for column, text in enumerate(header.titles) if text)
    return Located(sheet, (), header.place(first).error(message))


def _as_typed(name: str) -> str:
    return printable(quote(name))
