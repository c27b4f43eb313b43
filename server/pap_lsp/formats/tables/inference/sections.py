"""Parts a sheet into headers, the rows under each, and the titles and legends around them."""

from dataclasses import replace
from typing import NamedTuple

from pap_lsp.formats.import_settings import ImportSettings
from pap_lsp.formats.reading import paced
from pap_lsp.formats.tables.grid import Row, cell, filled
from pap_lsp.formats.tables.inference.header import find_header, header_at, is_plain
from pap_lsp.formats.tables.inference.titles import title_of
from pap_lsp.formats.tables.mapping import ColumnMapping, has_letters
from pap_lsp.formats.tables.sheet import Sheet
from pap_lsp.formats.tables.vocabulary import is_mark, names_scale, opens_legend
from pap_solver.budget import Budget


class Section(NamedTuple):
    """A header and the rows that it governs. `skipped` has the other rows with text among and below them."""

    found: ColumnMapping
    rows: list[int]
    skipped: list[int]
    is_meant: bool = True
    """Whether the header has the columns that the settings name."""


def sections_of(sheet: Sheet, settings: ImportSettings, budget: Budget) -> list[Section]:
    """Printed pages repeat the header, and a later part of the sheet may order its columns another way."""
    if not (found := find_header(sheet, settings, budget)):
        return []
    sections, follows_gap, is_in_legend, resume = [section := Section(found, [], [])], False, False, 0
    label = found.header.label(found.failure)
    for row in paced(range(found.header.rows.stop, len(sheet.rows)), budget):
        if row in sheet.struck and row >= resume:
            section.rows.append(row)
        elif not (cells := sheet.rows[row]) or row < resume:
            # An empty row ends a legend, unless only its heading has come so far.
            is_in_legend = is_in_legend and _is_legend_heading(sheet.rows[section.skipped[-1]])
            follows_gap = not cells
            continue
        elif (follows_gap or label in cells) and (following := _next_section(sheet, row, found, settings)):
            resume, is_in_legend = following.found.header.rows.stop, False
            if following.found.header.titles != found.header.titles:
                sections.append(section := following)
                found = section.found
                label = found.header.label(found.failure)
        else:
            is_in_legend = is_in_legend or (follows_gap and _opens_legend(cells, found))
            is_in_legend = is_in_legend and filled(cells) <= max(2, len(found.header.titles) // 2)
            is_aside = is_in_legend or (not section.rows and _is_guidance(cells, found))
            (section.skipped if is_aside else section.rows).append(row)
        follows_gap = False
    return sections


def _next_section(sheet: Sheet, row: int, last: ColumnMapping, settings: ImportSettings) -> Section | None:
    """The section that starts here, which may only repeat the last one's header."""
    cells, label = sheet.rows[row], last.header.label(last.failure)
    if sheet.is_one_table or (label not in cells and not any(title_of(text).is_plain for text in cells)):
        return None
    if not has_letters(settings) and (found := header_at(sheet, row, settings)):
        is_repeat = found.header.titles == last.header.titles or found.header.label(found.failure) == label
        if settings.fault or is_repeat or is_plain(found):
            return Section(found, [], [])
    if cells in (sheet.rows[last.header.rows[0]], sheet.rows[last.header.rows[-1]]):
        return Section(last._replace(header=replace(last.header, rows=range(row, row + 1))), [], [])
    other = header_at(sheet, row, ImportSettings()) if settings.given else None
    return Section(other, [], [], False) if other and is_plain(other) else None


def _opens_legend(cells: Row, found: ColumnMapping) -> bool:
    first = next(filter(None, cells))
    explains_mark = is_mark(first) and not first[0].isdigit() and filled(cells) == 2 and first == cells[0]
    if any(map(names_scale, cells)) or (explains_mark and found.failure == 0):
        return True
    # A shaft has a key too.
    return opens_legend(first) and (first.lower() != "key" or filled(cells) == 1)


def _is_legend_heading(cells: Row) -> bool:
    return filled(cells) == 1 and opens_legend(cells[-1]) and ":" not in cells[-1][:-1]


def _is_guidance(cells: Row, found: ColumnMapping) -> bool:
    """Forms number their columns, or ask "What can go wrong?", just under the header."""
    numbers = [text.strip("().") for text in cells if text]
    is_numbering = len(numbers) > 1 and numbers == [str(at + 1) for at in range(len(numbers))]
    is_question = cell(cells, found.failure).endswith("?") and sum("?" in text for text in cells) > 1
    return is_numbering or is_question
