"""Reads a table's file, and turns a model's tables into documents."""

import os
from collections.abc import Iterator, Sequence

from pap_lsp.formats.document import Document
from pap_lsp.formats.import_settings import ImportSettings
from pap_lsp.formats.importing import DocumentBuilder, Imported
from pap_lsp.formats.tables.book import Book, read_book
from pap_lsp.formats.tables.inference.sheets import Located, likeliest_header, locate
from pap_lsp.formats.tables.inference.unread import unread_tables
from pap_lsp.formats.tables.interpretation import interpret
from pap_lsp.formats.tables.page import Page
from pap_lsp.formats.tables.reading.catalogue import TableCatalogue
from pap_lsp.formats.tables.reading.statements import Target, add_statements
from pap_lsp.formats.tables.reading.table import Table
from pap_lsp.formats.tables.summary import summary_of
from pap_lsp.formats.tables.units import UNITS
from pap_solver.budget import Budget

read = read_book


def link(files: Sequence[Imported[Book]], budget: Budget) -> list[Document]:
    targets, tables = [], []
    for file in files:
        book, name = file.content, os.path.basename(file.path)
        found = {settings: locate(book, settings, name, budget) for settings in file.settings}
        chosen = [sheets[0] for sheets in found.values()]
        page = Page(book, list({each.sheet.name: each.sheet for each in chosen}.values()))
        target = Target(file.path, page, DocumentBuilder(file.path, "table", page.text, page.cell_of))
        own: list[Table] = []
        for settings, sheets in found.items():
            own += _tables(book, sheets[0], settings, target, budget)
            for each in unread_tables(book, sheets, settings, chosen):
                target.warn(sheets[0].sheet, each, settings)
        target.builder.catalogue = TableCatalogue(own)
        targets.append(target)
        tables += [(target, table) for table in own]
    add_statements(tables, budget)
    return [target.builder.build() for target in targets]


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


def _tables(
    book: Book, located: Located, settings: ImportSettings, target: Target, budget: Budget
) -> Iterator[Table]:
    """The tables of one sheet, with all that there is to say about them reported."""
    sheet, builder = located.sheet, target.builder
    if located.error:
        target.report(sheet, located.error)
    for section in located.sections:
        if not section.is_meant:
            continue
        read = interpret(book, sheet, section, settings, section is located.sections[0], budget)
        for error in read.errors:
            target.report(sheet, error)
        if read.table and read.proposal and not read.errors:
            span = target.span(sheet, read.table.mapping.header.place(read.table.mapping.fault[-1]))
            summary = summary_of(book, read.table, read.proposal, section.skipped, settings)
            builder.note(span, summary, settings, read.fixes)
        for each in (*read.column_doubts, *read.other_doubts):
            target.warn(sheet, each, settings)
        if read.table:
            yield read.table
