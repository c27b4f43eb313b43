"""Reads a table's file, and turns a model's tables into documents."""

import os
from collections.abc import Iterator, Sequence

from pap_lsp.formats.document import Document
from pap_lsp.formats.import_settings import ImportSettings
from pap_lsp.formats.importing import DocumentBuilder, Imported, SettingsFix
from pap_lsp.formats.notation import listed, quoted
from pap_lsp.formats.tables.book import Book, read_book
from pap_lsp.formats.tables.inference.sheets import Located, likeliest_header, lists_failure_modes, locate
from pap_lsp.formats.tables.interpretation import interpret
from pap_lsp.formats.tables.page import Page
from pap_lsp.formats.tables.reading.catalogue import TableCatalogue
from pap_lsp.formats.tables.reading.statements import Target, add_statements
from pap_lsp.formats.tables.reading.table import Table
from pap_lsp.formats.tables.remarks import Remark, doubt
from pap_lsp.formats.tables.summary import summary_of
from pap_lsp.formats.tables.units import UNITS
from pap_solver.budget import Budget

read = read_book

_MOST_FIXES = 8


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
            for each in _unread(sheets, settings, chosen, book):
                target.builder.doubt(
                    target.span(sheets[0].sheet, each.place), each.message, settings, each.fixes
                )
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
            builder.doubt(target.span(sheet, each.place), each.message, settings, each.fixes)
        if read.table:
            yield read.table


def _without_symptoms(
    book: Book, sheets: list[Located], settings: ImportSettings, used: set[str | None]
) -> Iterator[Remark]:
    """A longer list of failure modes, whose symptoms were not found, may well be the main table."""
    first, found = sheets[0], sheets[0].sections[0].found
    size, known = (
        sum(len(section.rows) for section in first.sections),
        used | {each.sheet.name for each in sheets},
    )
    longer = (each for each in book.sheets if each.name not in known and sum(map(bool, each.rows)) > size + 1)
    if sheet := next((each for each in longer if lists_failure_modes(each)), None):
        message = (
            f"{quoted(sheet.name or '')} has more failure modes, but no column of symptoms was found in it."
        )
        only = SettingsFix(
            f"Read only {quoted(first.sheet.name or '')}", settings._replace(sheet=first.sheet.name)
        )
        yield doubt(message, found.header.place(found.failure), only)


def _unread(
    sheets: list[Located], settings: ImportSettings, chosen: list[Located], book: Book
) -> Iterator[Remark]:
    """The doubts about tables that no `include` line reads: further down the sheet, or on other sheets."""
    first, *others = sheets
    read = {
        (each.sheet.name, part.found.header.rows.stop)
        for each in chosen
        for part in each.sections
        if part.is_meant
    }
    for section in first.sections:
        header = section.found.header
        if (first.sheet.name, header.rows.stop) not in read:
            message = (
                f"The table under row {header.rows.stop} is not read, since its columns have other titles."
            )
            added = ImportSettings(sheet=settings.sheet, header=header.rows[0] + 1)
            yield doubt(
                message, header.place(section.found.failure), SettingsFix("Read that table too", added, True)
            )
    used = {each.sheet.name for each in chosen}
    if first.sections and settings.sheet is None:
        yield from _without_symptoms(book, sheets, settings, used)
    if names := [
        each.sheet.name or "" for each in others if each.sheet.name not in used and each.has_symptoms
    ]:
        noun, plural = "table under" if book.source else "sheet", len(names) > 1
        what = f"{'tables under' if plural else noun}" if book.source else f"sheet{'s' * plural}"
        message = (
            f"Only the {noun} {quoted(first.sheet.name or '')} is read. "
            f"The {what} {listed(names, quoted)} {'have' if plural else 'has'} faults too."
        )
        fixes = [
            SettingsFix(f"Read {quoted(name)} too", settings._replace(sheet=name), True)
            for name in names[:_MOST_FIXES]
        ]
        only = SettingsFix(
            f"Read only {quoted(first.sheet.name or '')}", settings._replace(sheet=first.sheet.name)
        )
        found = first.sections[0].found
        yield doubt(message, found.header.place(found.failure), *fixes, only)
