"""Finds the rows that name a table's columns. A header comes with the mapping that its first rows suggest."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, takewhile, zip_longest

from pap_lsp.formats.import_settings import ImportSettings
from pap_lsp.formats.tables.grid import Row, cell, filled, trimmed
from pap_lsp.formats.tables.inference.columns import Columns, roles_of
from pap_lsp.formats.tables.inference.titles import title_of
from pap_lsp.formats.tables.mapping import ColumnMapping, Header, naming
from pap_lsp.formats.tables.sheet import Sheet
from pap_lsp.formats.tables.vocabulary import is_mark, is_negative, is_numeric, is_text
from pap_solver.budget import Budget

# No title block is this long, and further down a likeness to a header is an accident.
_ROWS_TO_SEARCH = 200
# These are enough to tell a column of marks from one of names.
_ROWS_TO_JUDGE_BY = 20
_TALLEST_HEADER = 4


def has_plain_fault(found: ColumnMapping) -> bool:
    return title_of(found.header.title(found.failure)).is_plain


def _has_plain_symptom(found: ColumnMapping) -> bool:
    titles = enumerate(map(title_of, found.header.titles))
    return any(title.is_plain and (title.is_symptom or at in found.symptom) for at, title in titles)


def is_plain(found: ColumnMapping) -> bool:
    """A row of data may well say "Component failure". It will not say just "Effect" beside it."""
    return has_plain_fault(found) and _has_plain_symptom(found)


def find_header(sheet: Sheet, settings: ImportSettings, budget: Budget) -> ColumnMapping | None:
    """The first header, unless only lesser words make it one and a plainer one follows."""
    if settings.header is not None:
        is_on_sheet = 0 < settings.header <= len(sheet.rows)
        return header_at(sheet, settings.header - 1, settings) if is_on_sheet else None
    lesser = None
    for row in _searched(sheet):
        budget.check()
        if not (found := header_at(sheet, row, settings)) or (not settings.fault and _is_data(sheet, found)):
            continue
        if not found.is_tentative and (not lesser or is_plain(found)):
            return found
        # The lesser words are common in titles and in sentences.
        if found.is_tentative and (settings.fault or has_plain_fault(found) or _has_plain_symptom(found)):
            lesser = lesser or found
    return lesser


def header_at(sheet: Sheet, row: int, settings: ImportSettings) -> ColumnMapping | None:
    """The header that starts on this row, if one does. It takes in the rows below that carry it on."""
    header = Header.on(sheet, row)
    best = _fit(sheet, header, settings)
    for lower in sheet.rows[row + 1 : row + _TALLEST_HEADER]:
        if not _may_be_stacked(header.labels, lower) or (best and not _carries_on(best, lower)):
            break
        labels = [below or above for above, below in zip_longest(header.labels, lower, fillvalue="")]
        rows = range(row, header.rows.stop + 1)
        # If the lower row would do on its own, the row above only groups its titles.
        own = _fit(sheet, replace(header, rows=rows, titles=lower, labels=lower), settings)
        header = replace(header, rows=rows, titles=labels if own else _stack(header, lower), labels=labels)
        best = _fit(sheet, header, settings) or own or best
    return best


def likeliest_header(sheet: Sheet, settings: ImportSettings) -> Header | None:
    """The row that is most like a header, for a sheet in which none was found. An empty sheet has none."""
    rows = list(_searched(sheet))
    if settings.header is not None and settings.header - 1 in rows:
        return Header.on(sheet, settings.header - 1)
    scores = {row: likeness(sheet.rows[row], settings) for row in rows}
    # A header may lack the title of a column that the rows below it fill.
    enough = max(scores.values(), default=0) * 3 / 4
    return next((Header.on(sheet, row) for row in rows if scores[row] >= enough), None)


def likeness(cells: Row, settings: ImportSettings) -> int:
    """How like a header the row is. A name from the settings counts for more than all else."""
    names = {name.casefold() for name in naming(settings)}
    return sum(
        is_text(text) + title_of(text).is_plain + len(cells) * (text.casefold() in names) for text in cells
    )


def widened(header: Header, sheet: Sheet, width: int) -> Header:
    """The header with a title such as "Symptoms" over the untitled columns after it, too.

    A workbook says so by merging the cells. In delimited text, only the plural is left to show it.
    """
    row = header.rows[-1]
    merged = {first.column: last.column for first, last in sheet.merges if first.row <= row <= last.row}
    titles, labels = ([*each, *[""] * (width - len(each))] for each in (header.titles, header.labels))
    for start, title in enumerate(header.titles):
        if title_of(title).is_symptom:
            is_plural = sheet.name is None and title.lower().endswith("s")
            for column in range(start + 1, min(merged.get(start, width if is_plural else 0) + 1, width)):
                if titles[column]:
                    break
                titles[column], labels[column] = title, labels[start]
    return replace(header, titles=trimmed(titles), labels=trimmed(labels))


def _searched(sheet: Sheet) -> Iterator[int]:
    rows = (row for row, cells in enumerate(sheet.rows) if cells)
    return islice(rows, 1 if sheet.is_one_table else _ROWS_TO_SEARCH)


def _fit(sheet: Sheet, header: Header, settings: ImportSettings) -> ColumnMapping | None:
    """The mapping that the header and the first rows under it suggest, if it can be a header."""
    if filled(header.titles) < 2 and settings.header is None:
        return None
    below = sheet.rows[header.rows.stop : header.rows.stop + 10 * _ROWS_TO_JUDGE_BY]
    sample = list(islice((row for row in below if filled(row) > 1), _ROWS_TO_JUDGE_BY))
    if not (roles := roles_of(Columns(header, sample), settings)):
        return None
    # Over a matrix's own header stands only its title.
    first = [cell(sample[0], column) for column in roles.matrix] if sample else []
    is_title = first and not any(is_mark(text) or is_negative(text) or is_numeric(text) for text in first)
    return None if is_title and not (roles.symptom or settings.symptom or settings.matrix) else roles


def _is_data(sheet: Sheet, found: ColumnMapping) -> bool:
    """Under a header that we do not know, "Bearing failure" beside "Vibration alarm" is just another row."""
    row = found.header.rows[0]
    cells, nearest = sheet.rows[row], [each for each in reversed(sheet.rows[max(row - 4, 0) : row]) if each]
    above = list(takewhile(lambda each: filled(each) >= max(2, 0.6 * filled(cells)), nearest))
    if not above:
        return False
    is_like_above = bool(cell(above[0], found.failure)) and filled(above[0]) >= filled(cells)
    if not has_plain_fault(found):
        return is_like_above or not _has_plain_symptom(found) or len(above) > 1
    has_number = any(is_numeric(text) for at, text in enumerate(cells) if at not in found.matrix)
    looks_like_data = has_number or (not found.matrix and is_like_above)
    return looks_like_data and len(above) > 1 and not _has_plain_symptom(found)


def _may_be_stacked(upper: Row, lower: Row) -> bool:
    """Whether the lower row splits a title, fills a gap, shares a merged title or gives units."""
    if not (upper and lower):
        return False
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    is_stepped = all(not (above and below) or above == below for above, below in pairs)
    if is_stepped and all(title_of(text).is_plain for text in (*upper, *lower) if text):
        return True
    if filled(upper) < 2:
        return False
    if all(text[0] in "([%" for text in lower if text):
        return True
    first = next(column for column, text in enumerate(upper) if text)
    splits = any(is_text(below) and not above for above, below in pairs[0 if is_stepped else first :])
    shared = [above == below for above, below in pairs if below]
    return all(shared) or (filled(lower) > 1 and (splits or any(shared)))


def _carries_on(found: ColumnMapping, lower: Row) -> bool:
    """Whether the row under a header that would do as it is belongs to the header, and not to the data."""

    def is_title(column: int) -> bool:
        below = cell(lower, column)
        return below in ("", found.header.label(column)) or below[0] in "([" or title_of(below).is_plain

    is_first = len(found.header.rows) == 1
    is_blank = cell(lower, found.failure) in ("", found.header.label(found.failure))
    return is_title(found.failure) and ((is_blank and is_first) or all(map(is_title, found.symptom)))


def _stack(header: Header, lower: Row) -> Row:
    """The titles with the lower row joined on. A title also stands over the blank cells to its right."""
    titles, group = [], ""
    for above, label, below in zip_longest(header.titles, header.labels, lower, fillvalue=""):
        group = above or (group if below else "")
        stands_alone = below == group or title_of(below).is_symptom
        titles.append(above if below == label else below if stands_alone else f"{group} {below}".strip())
    return titles
