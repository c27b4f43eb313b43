"""One table, read to the end: its columns, and what its rows say."""

from dataclasses import dataclass, field

from pap_lsp.formats.notation import excerpt
from pap_lsp.formats.reading import STEPS_BETWEEN_CHECKS
from pap_lsp.formats.statements import ImportSettings
from pap_lsp.formats.tables.book import Book
from pap_lsp.formats.tables.code_pages import doubtful_character
from pap_lsp.formats.tables.columns import Columns, columns_of
from pap_lsp.formats.tables.grid import CellFlaw, GridPlace, Sheet, Unreadable, cell
from pap_lsp.formats.tables.rows import RowContent, Skipped, read_rows
from pap_lsp.formats.tables.sections import Section
from pap_lsp.source.limits import MAX_ERRORS
from pap_solver.budget import Budget


@dataclass(frozen=True, eq=False)
class Table:
    """`skipped` has the rows with text, below the header, that state no fault."""

    sheet: Sheet
    columns: Columns
    entries: list[RowContent] = field(default_factory=list)
    skipped: list[int] = field(default_factory=list)
    flaws: list[CellFlaw] = field(default_factory=list)


def read_table(book: Book, sheet: Sheet, section: Section, settings: ImportSettings, budget: Budget) -> Table:
    """Raises `Unreadable`."""
    if book.delimited:
        _check_widths(sheet, section, book.delimited.widths[section.header.row], book.delimited.separator)
    table = Table(sheet, columns_of(sheet, section, settings, book.has_decimal_points, budget))
    table.skipped.extend(section.skipped)
    for count, outcome in enumerate(read_rows(sheet, section, table.columns)):
        if not count % STEPS_BETWEEN_CHECKS:
            budget.check()
        if isinstance(outcome, RowContent):
            table.entries.append(outcome)
        elif isinstance(outcome, Skipped):
            table.skipped.append(outcome.row)
        elif len(table.flaws) <= MAX_ERRORS:
            table.flaws.append(outcome)
    table.skipped.sort()
    if book.is_legacy:
        _check_code_page(table)
    if not (table.entries or table.flaws):
        header = section.header
        raise Unreadable("No row under this header names a fault.", GridPlace(header.row, header.fault[-1]))
    return table


def _check_widths(sheet: Sheet, section: Section, width: int, separator: str) -> None:
    """A separator in a cell without quotes moves every later cell into the wrong column."""
    width = max(width, len(section.header.titles))
    for row in section.rows:
        if len(sheet.rows[row]) > width:
            mark = "a tab" if separator == "\t" else excerpt(separator)
            message = (
                f"This row has {len(sheet.rows[row])} cells, but the header has {width}. "
                f"Put quotes around a cell that holds {mark}, or give each column a title."
            )
            raise Unreadable(message, GridPlace(row, width))


def _check_code_page(table: Table) -> None:
    """Only names matter: a wrong letter in another column changes no answer."""
    header, columns = table.columns.header, table.columns
    places = [
        (header.row, columns.marked),
        *((each.row, header.fault + columns.named) for each in table.entries),
    ]
    for row, used in places:
        for column in used:
            if character := doubtful_character(cell(table.sheet.rows[row], column)):
                message = (
                    "This file's encoding is not UTF-8, and this cell does not look like Windows-1252, in "
                    f"which it would hold {excerpt(character)}. Save the file as 'CSV UTF-8'."
                )
                raise Unreadable(message, GridPlace(row, column), "encoding")
