"""Parts a sheet into headers, the rows under each, and the titles and legends around them."""

from typing import NamedTuple

from pap_lsp.formats.reading import STEPS_BETWEEN_CHECKS
from pap_lsp.formats.statements import ImportSettings
from pap_lsp.formats.tables.grid import Row, Sheet, cell, filled
from pap_lsp.formats.tables.header import Header, find_header, header_at
from pap_lsp.formats.tables.vocabulary import is_mark, names_scale, opens_legend, title_of
from pap_solver.budget import Budget


class Section(NamedTuple):
    """A header and the rows that it governs. `skipped` has the other rows with text among and below them."""

    header: Header
    rows: list[int]
    skipped: list[int]


def unmerged(sheet: Sheet) -> Sheet:
    """The sheet with a merged cell's text in each of its rows. Only a mark counts in each of its columns."""
    if not sheet.merges:
        return sheet
    changed: dict[int, list[str]] = {}
    for first, last in sheet.merges:
        if first.row >= len(sheet.rows) or not (text := cell(sheet.rows[first.row], first.column)):
            continue
        stop = 1 + (last.column if is_mark(text) else first.column)
        for row in range(first.row, min(last.row + 1, len(sheet.rows))):
            if row not in changed:
                changed[row] = list(sheet.rows[row])
            changed[row].extend([""] * (stop - len(changed[row])))
            changed[row][first.column : stop] = [text] * (stop - first.column)
    return sheet._replace(rows=[changed.get(row, cells) for row, cells in enumerate(sheet.rows)])


def sections_of(sheet: Sheet, settings: ImportSettings, budget: Budget) -> list[Section]:
    """Printed pages repeat the header, and a later part of the sheet may order its columns another way."""
    if not (header := find_header(sheet, settings, budget)):
        return []
    section = Section(header, [], [])
    sections, follows_gap, is_in_legend, resume = [section], False, False, 0
    for row in range(header.row + 1, len(sheet.rows)):
        if not row % STEPS_BETWEEN_CHECKS:
            budget.check()
        if not (cells := sheet.rows[row]) or row < resume:
            # An empty row ends a legend, unless only its heading has come so far.
            is_in_legend = is_in_legend and _is_legend_heading(sheet.rows[section.skipped[-1]])
            follows_gap = not cells
            continue
        if header := _next_header(sheet, row, section.header, follows_gap, settings):
            resume, is_in_legend = header.row + 1, False
            if header.titles != section.header.titles:
                sections.append(section := Section(header, [], []))
        else:
            is_thin = filled(cells) <= max(2, len(section.header.titles) // 2)
            is_in_legend = is_thin and (
                is_in_legend or (follows_gap and _opens_legend(cells, section.header))
            )
            is_aside = is_in_legend or (not section.rows and _is_guidance(cells, section.header))
            (section.skipped if is_aside else section.rows).append(row)
        follows_gap = False
    return sections


def _next_header(
    sheet: Sheet, row: int, last: Header, follows_gap: bool, settings: ImportSettings
) -> Header | None:
    cells, label = sheet.rows[row], last.labels[last.fault[-1]]
    if label not in cells and not (follows_gap and any(title_of(text).is_plain for text in cells)):
        return None
    if not (header := header_at(sheet, row, settings)):
        return last._replace(row=row) if cells == sheet.rows[last.row] else None
    if settings.fault or header.titles == last.titles:
        return header
    # A row may well say "Component failure". It will not say just "Effect" beside it.
    titles = list(map(title_of, header.titles))
    is_plain = titles[header.fault[-1]].is_plain and any(each.is_symptom and each.is_plain for each in titles)
    return header if is_plain or header.labels[header.fault[-1]] == label else None


def _opens_legend(cells: Row, header: Header) -> bool:
    first = next(filter(None, cells))
    explains_mark = is_mark(first) and not first[0].isdigit() and filled(cells) == 2 and first == cells[0]
    if any(map(names_scale, cells)) or (explains_mark and header.fault[-1] == 0):
        return True
    # A shaft has a key too.
    return opens_legend(first) and (first.lower() != "key" or filled(cells) == 1)


def _is_legend_heading(cells: Row) -> bool:
    return filled(cells) == 1 and opens_legend(cells[-1]) and ":" not in cells[-1][:-1]


def _is_guidance(cells: Row, header: Header) -> bool:
    """Forms number their columns, or ask "What can go wrong?", just under the header."""
    numbers = [text.strip("().") for text in cells if text]
    is_numbering = len(numbers) > 1 and numbers == [str(at + 1) for at in range(len(numbers))]
    return is_numbering or (
        cell(cells, header.fault[-1]).endswith("?") and sum("?" in text for text in cells) > 1
    )
