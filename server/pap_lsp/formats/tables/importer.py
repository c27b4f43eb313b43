"""Reads a table's file, and turns a model's tables into documents."""

import os
from collections.abc import Iterator, Sequence
from itertools import islice

from pap_lsp.formats.document import Document, Note
from pap_lsp.formats.import_settings import ImportSettings
from pap_lsp.formats.registry import Imported
from pap_lsp.formats.tables.book import Book, read_book
from pap_lsp.formats.tables.delimited import Delimited
from pap_lsp.formats.tables.inference.doubts import Doubts
from pap_lsp.formats.tables.inference.header import likeliest_header
from pap_lsp.formats.tables.inference.proposal import Proposal, propose
from pap_lsp.formats.tables.inference.sections import Section
from pap_lsp.formats.tables.inference.sheets import Located, locate
from pap_lsp.formats.tables.inference.unread import unread_tables
from pap_lsp.formats.tables.markdown import Markdown
from pap_lsp.formats.tables.page import Page
from pap_lsp.formats.tables.reading.catalogue import TableCatalogue
from pap_lsp.formats.tables.reading.rows import read_table
from pap_lsp.formats.tables.reading.statements import add_statements
from pap_lsp.formats.tables.reading.table import Table, doubts_of
from pap_lsp.formats.tables.summary import summary_of, weights_in_words
from pap_lsp.formats.tables.units import UNITS
from pap_lsp.source.diagnostics import Rejected
from pap_lsp.source.limits import MAX_ERRORS
from pap_solver.budget import Budget

read = read_book


def link(files: Sequence[Imported[Book]], budget: Budget) -> list[Document]:
    pages = dict(_read_tables(file, budget) for file in files)
    add_statements([table for tables in pages.values() for table in tables], budget)
    return [page.build(page.cell_of, TableCatalogue(tables)) for page, tables in pages.items()]


def setting_values(book: Book, word: str, sheet: str | None) -> list[str]:
    """What may follow this word on an `include` line: the names of sheets, units or columns."""
    if word == "sheet":
        return [each.name for each in book.sheets if each.name]
    if word in ("unit", "scale"):
        return list(UNITS) if word == "unit" else []
    settings = ImportSettings(sheet=sheet)
    first = locate(book, settings, "", Budget())[0]
    header = first.sections[0].found.header if first.sections else likeliest_header(first.sheet, settings)
    return list(dict.fromkeys(str(title) for title in header.titles if title)) if header else []


def _read_tables(file: Imported[Book], budget: Budget) -> tuple[Page, list[Table]]:
    """Each of the file's `include` lines reads the best sheet that fits its settings."""
    book, name = file.content, os.path.basename(file.path)
    found = {settings: locate(book, settings, name, budget) for settings in file.settings}
    chosen = [sheets[0] for sheets in found.values()]
    page, tables = Page(file.path, book, list(dict.fromkeys(each.sheet for each in chosen))), []
    for (settings, sheets), located in zip(found.items(), chosen, strict=True):
        if located.error:
            page.report_cell(located.sheet, located.error)
        for section in located.sections:
            if section.is_meant and (table := read_section(page, located, section, settings, budget)[1]):
                tables.append(table)
        page.note_cells(located.sheet, unread_tables(book, sheets, settings, chosen), settings)
    return page, tables


def read_section(
    page: Page, located: Located, section: Section, settings: ImportSettings, budget: Budget
) -> tuple[Proposal | None, Table | None]:
    """Infer what the settings leave unsaid, and read the rows so. The page gets all that there is to say."""
    sheet, source, header = located.sheet, page.book.source, section.found.header
    proposal = table = None
    overlong = source.overlong(header, section.rows) if isinstance(source, Delimited) else ()
    if not (errors := list(islice(overlong, MAX_ERRORS + 1))):
        try:
            proposal = propose(sheet, section, settings)
            table = read_table(page, sheet, proposal.mapping, section.rows, budget)
            errors = table.errors
        except Rejected as error:
            errors = [error]
    for each in errors:
        page.report_cell(sheet, each)
    if proposal and table:
        # A fix must lead to this very sheet and section.
        base = settings._replace(
            sheet=sheet.name if len(page.book.sheets) > 1 else settings.sheet,
            header=settings.header if section is located.sections[0] else header.rows[0] + 1,
        )
        page.note_cells(sheet, _notes(table, proposal, section, base), settings)
    return proposal, table


def _notes(table: Table, proposal: Proposal, section: Section, base: ImportSettings) -> Iterator[Note]:
    """The hint that says how the table was read, and then the doubts."""
    doubts, fixes = Doubts(proposal, base), []
    if proposal.offer:
        fixes.append(doubts.fix(f"Weigh the faults: {weights_in_words(proposal.offer)}", proposal.offer))
    written = doubts.fix("Write down how the table is read", table.mapping)
    if written.settings != proposal.settings:
        fixes.append(written)
    if not table.errors:
        yield table.mapping.place.hint(summary_of(table, proposal, section.skipped), *fixes)
    yield from doubts.of_columns()
    yield from doubts.of_cells()
    if isinstance(source := table.page.book.source, Markdown):
        yield from islice(source.overlong(section.rows), MAX_ERRORS + 1)
    yield from doubts_of(table)
