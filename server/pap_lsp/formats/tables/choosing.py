"""Chooses the sheet that one `include` means, and finds its tables."""

from typing import NamedTuple

from pap_lsp.formats.notation import listed, quote, quoted
from pap_lsp.formats.statements import ImportSettings
from pap_lsp.formats.tables.book import Book
from pap_lsp.formats.tables.grid import CellFlaw, GridPlace, Sheet, tidy
from pap_lsp.formats.tables.header import MOST_COLUMNS_LISTED, Header, in_words, likeliest_row
from pap_lsp.formats.tables.sections import Section, sections_of
from pap_lsp.source.escaping import printable
from pap_solver.budget import Budget


class Choice(NamedTuple):
    """Without `sections`, `flaw` says why and `sheet` is where. `rivals` are other sheets with a table."""

    settings: ImportSettings
    sheet: Sheet
    sections: list[Section]
    rivals: list[Sheet]
    flaw: CellFlaw | None = None


def choose(book: Book, settings: ImportSettings, file_name: str, budget: Budget) -> Choice:
    # What its author has hidden is seldom the table that they mean.
    everywhere = sorted(book.sheets, key=lambda sheet: sheet.is_hidden) or [Sheet(None, [()])]
    sheets = everywhere if settings.sheet is None else _named(everywhere, settings.sheet)
    if not sheets:
        return Choice(
            settings, everywhere[0], [], [], CellFlaw(_no_such_sheet(book, settings), GridPlace(0, 0))
        )
    found = [(sheet, sections_of(sheet, settings, budget)) for sheet in sheets]
    if full := [(sheet, sections) for sheet, sections in found if any(each.rows for each in sections)]:
        sheet, sections = full[0]
        return Choice(
            settings, sheet, [each for each in sections if each.rows], [each for each, _ in full[1:]]
        )
    for sheet, sections in found:
        if sections:
            place = GridPlace(sections[0].header.row, sections[0].header.fault[-1])
            return Choice(
                settings, sheet, [], [], CellFlaw("This table has a header, but no rows under it.", place)
            )
    sheet, flaw = _no_header(sheets, settings, file_name)
    return Choice(settings, sheet, [], [], flaw)


def _named(sheets: list[Sheet], name: str) -> list[Sheet]:
    alike = [sheet for sheet in sheets if sheet.name and tidy(sheet.name).casefold() == tidy(name).casefold()]
    return [sheet for sheet in alike if sheet.name == name] or alike[:1]


def _no_such_sheet(book: Book, settings: ImportSettings) -> str:
    if book.delimited:
        return "Only a workbook has sheets, and this file is delimited text. Leave 'sheet' out."
    names = listed([sheet.name or "" for sheet in book.sheets], quoted, MOST_COLUMNS_LISTED)
    return f"No sheet is called {quoted(settings.sheet or '')}. This workbook has {names or 'none'}."


def _no_header(sheets: list[Sheet], settings: ImportSettings, file_name: str) -> tuple[Sheet, CellFlaw]:
    rows = [(found, sheet) for sheet in sheets if (found := likeliest_row(sheet, settings))]
    if not rows:
        return sheets[0], CellFlaw(
            f"This {'file' if settings.sheet is None else 'sheet'} is empty.", GridPlace(0, 0)
        )
    (_, row), sheet = max(rows, key=lambda each: each[0][0])
    cells = sheet.rows[row]
    header = Header(row, cells, cells)
    if missing := [name for name in (*settings.fault, *settings.symptom) if not header.named(name)]:
        problem = f"No header has {listed(missing, quoted)}."
    else:
        problem = "No row is a header with a column of faults and one of symptoms."
    on_sheet = f" sheet {_as_typed(sheet.name)}" if sheet.name and len(sheets) > 1 else ""
    message = (
        f"{problem} The likeliest, row {row + 1}, has {in_words(cells)}. "
        f'Name the columns, as in: include {_as_typed(file_name)}{on_sheet} fault "COLUMN", "COLUMN" '
        'symptom "COLUMN" probability "COLUMN". The flags --fault, --symptom and --probability do the same.'
    )
    return sheet, CellFlaw(message, GridPlace(row, cells.index(next(filter(None, cells)))))


def _as_typed(name: str) -> str:
    return printable(quote(name))
