"""Reads a table's file, and turns a model's tables into documents."""

import os
from collections.abc import Sequence

from pap_lsp.formats.document import Document
from pap_lsp.formats.importing import DocumentBuilder, Imported
from pap_lsp.formats.statements import ImportSettings
from pap_lsp.formats.tables.book import Book, read_book
from pap_lsp.formats.tables.choosing import Choice, choose
from pap_lsp.formats.tables.grid import GridPlace, Unreadable
from pap_lsp.formats.tables.page import Page
from pap_lsp.formats.tables.statements import Target, add_statements
from pap_lsp.formats.tables.summary import summary_of
from pap_lsp.formats.tables.table import Table, read_table
from pap_solver.budget import Budget

read = read_book


def link(files: Sequence[Imported[Book]], budget: Budget) -> list[Document]:
    targets, tables = [], []
    for file in files:
        choices = [choose(file.content, each, os.path.basename(file.path), budget) for each in file.settings]
        used = {choice.sheet.name: choice.sheet for choice in choices}
        page = Page(file.content, list(used.values()))
        target = Target(file.path, page, DocumentBuilder(file.path, "table", page.text, page.cell_of))
        targets.append(target)
        for choice in choices:
            unread = [sheet for sheet in choice.rivals if sheet.name not in used]
            for table in _tables(file.content, choice, target, budget):
                tables.append((target, table))
                if not table.flaws:
                    header = table.columns.header
                    span = target.span(table.sheet, GridPlace(header.row, header.fault[-1]))
                    target.builder.note(span, summary_of(table, unread, file.content.is_legacy))
                    unread = []
    add_statements(tables, budget)
    return [target.builder.build() for target in targets]


def setting_values(book: Book, word: str, sheet: str | None) -> list[str]:
    """What may follow this word on an `include` line: the names of the sheets, or else of the columns."""
    if word == "sheet":
        return [each.name for each in book.sheets if each.name]
    choice = choose(book, ImportSettings(sheet=sheet), "", Budget())
    if choice.flaw:
        titles = choice.sheet.rows[choice.flaw.place.row] if choice.sheet.rows else ()
    else:
        titles = choice.sections[0].header.titles
    return list(dict.fromkeys(filter(None, titles)))


def _tables(book: Book, choice: Choice, target: Target, budget: Budget) -> list[Table]:
    """The tables of the chosen sheet, with their flaws reported."""
    tables, flaws = [], [choice.flaw] if choice.flaw else []
    for section in choice.sections:
        try:
            tables.append(table := read_table(book, choice.sheet, section, choice.settings, budget))
            flaws += table.flaws
        except Unreadable as unreadable:
            flaws.append(unreadable.flaw)
    for flaw in flaws:
        target.report(choice.sheet, flaw)
    return tables
