"""Finds the row that names a table's columns."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice, zip_longest
from typing import NamedTuple

from pap_lsp.formats.notation import listed, quoted
from pap_lsp.formats.statements import ImportSettings
from pap_lsp.formats.tables.grid import Row, Sheet, cell, filled, tidy, trimmed
from pap_lsp.formats.tables.vocabulary import is_mark, is_negative, is_text, title_of
from pap_solver.budget import Budget

# The widest FMEA forms have about this many columns.
MOST_COLUMNS_LISTED = 30
# No title block is this long, and further down a likeness to a header is an accident.
_ROWS_TO_SEARCH = 200
# Enough to tell a column of marks from one of names.
_ROWS_TO_JUDGE_BY = 20


class Header(NamedTuple):
    """`row` is the last row of the header. In one of two rows, "Effects" over "Local" has the title
    "Effects Local" and the label "Local". `fault` has the columns that make up a fault's name.
    """

    row: int
    titles: Row
    labels: Row
    fault: tuple[int, ...] = ()

    def named(self, name: str) -> list[int]:
        """The columns that a user means by this name. "Folge" takes in "Folge 1" and "Folge 2"."""
        for key in (_key, _unnumbered):
            pairs = enumerate(zip(self.titles, self.labels, strict=True))
            if found := [column for column, both in pairs if both[0] and _key(name) in map(key, both)]:
                return found
        return []


def find_header(sheet: Sheet, settings: ImportSettings, budget: Budget) -> Header | None:
    for row in _searched(sheet):
        budget.check()
        if (header := header_at(sheet, row, settings)) and (settings.fault or not _is_data(sheet, header)):
            return header
    return None


def header_at(sheet: Sheet, row: int, settings: ImportSettings) -> Header | None:
    """The header that starts on this row, if one does."""
    upper, lower = sheet.rows[row], sheet.rows[row + 1] if row + 1 < len(sheet.rows) else ()
    alone = _fit(sheet, Header(row, upper, upper), settings)
    if not _may_be_stacked(upper, lower):
        return alone
    labels = tuple(below or above for above, below in zip_longest(upper, lower, fillvalue=""))
    if own := _fit(sheet, Header(row + 1, lower, lower), settings):
        stacked = _fit(sheet, Header(row + 1, labels, labels), settings) or own
    elif found := _fit(sheet, Header(row + 1, _stack(upper, lower), labels), settings):
        stacked = found
    else:
        return alone
    below = cell(lower, (alone or stacked).fault[-1])
    is_title = not below or below == cell(upper, stacked.fault[-1]) or title_of(below).is_plain
    return stacked if is_title or not alone else alone


def likeliest_row(sheet: Sheet, settings: ImportSettings) -> tuple[int, int] | None:
    """How like a header the likeliest row is, and the row. None if the sheet is empty."""
    names = set(map(_key, (*settings.fault, *settings.symptom)))

    def likeness(row: int) -> int:
        cells = sheet.rows[row]
        return sum(map(is_text, cells)) + len(cells) * sum(_key(text) in names for text in cells)

    rows = list(_searched(sheet))
    if not rows:
        return None
    scores = list(map(likeness, rows))
    # A header may lack the title of a column that the rows below it fill.
    enough = max(scores) * 3 / 4
    return next((score, row) for score, row in zip(scores, rows, strict=True) if score >= enough)


def widened(header: Header, sheet: Sheet, width: int) -> Header:
    """The header with a title such as "Symptoms" over the untitled columns after it, too.

    A workbook says so by merging the cells. In delimited text, only the plural is left to show it.
    """
    merged = {
        first.column: last.column for first, last in sheet.merges if first.row <= header.row <= last.row
    }
    titles, labels = ([*each, *[""] * (width - len(each))] for each in (header.titles, header.labels))
    for start, title in enumerate(header.titles):
        if title_of(title).is_symptom:
            is_plural = sheet.name is None and title.lower().endswith("s")
            for column in range(start + 1, min(merged.get(start, width if is_plural else 0) + 1, width)):
                if titles[column]:
                    break
                titles[column], labels[column] = title, labels[start]
    return header._replace(titles=trimmed(titles), labels=trimmed(labels))


def in_words(cells: Row) -> str:
    return listed(list(filter(None, cells)), quoted, MOST_COLUMNS_LISTED)


def _searched(sheet: Sheet) -> Iterator[int]:
    return islice((row for row, cells in enumerate(sheet.rows) if cells), _ROWS_TO_SEARCH)


def _fit(sheet: Sheet, header: Header, settings: ImportSettings) -> Header | None:
    """The header with its fault columns, if it has a fault column and a symptom column."""
    titles = list(map(title_of, header.titles))
    if filled(header.titles) < 2 or not all(map(header.named, (*settings.fault, *settings.symptom))):
        return None
    if not settings.fault and all(title.fault is None for title in titles):
        return None
    below = sheet.rows[header.row + 1 : header.row + 1 + 10 * _ROWS_TO_JUDGE_BY]
    sample = list(islice((row for row in below if filled(row) > 1), _ROWS_TO_JUDGE_BY))
    marked = {column for column, label in enumerate(header.labels) if _heads_marks(label, sample, column)}
    symptoms = {column for name in settings.symptom for column in header.named(name)}
    symptoms = symptoms or {column for column, title in enumerate(titles) if title.is_symptom}
    if settings.fault:
        fault = tuple(header.named(name)[0] for name in settings.fault)
    elif not (fault := _fault_columns(header, sample, symptoms | marked)) and marked and not settings.symptom:
        # The corner of a matrix may name both of its sides, as in "Cause / Effect".
        fault = _fault_columns(header, sample, marked | symptoms - {0})
        fault = fault if all(titles[column].is_plain for column in fault) else ()
    return header._replace(fault=fault) if fault and (symptoms | marked) - set(fault) else None


def _heads_marks(label: str, sample: Sequence[Row], column: int) -> bool:
    cells = [cell(row, column) for row in sample]
    marks, others = sum(map(is_mark, cells)), [not (is_mark(text) or is_negative(text)) for text in cells]
    return marks > 0 and marks >= sum(others) and not (others[0] or is_mark(label) or is_negative(label))


def _fault_columns(header: Header, sample: Sequence[Row], taken: set[int]) -> tuple[int, ...]:
    """The column of the failure, after that of its component if there is one."""
    free = {column: title_of(text) for column, text in enumerate(header.titles) if column not in taken}

    def lacks_names(column: int) -> bool:
        return not any(is_text(cell(row, column)) for row in sample)

    faults = [(lacks_names(at), title.fault, at) for at, title in free.items() if title.fault is not None]
    if not faults:
        return ()
    fault = min(faults)[-1]
    components = [
        (title.component, column)
        for column, title in free.items()
        if title.component is not None and title.fault is None and not title.is_probability
        if not title.is_cost and not _counts_rows(header.titles[column], sample, column)
    ]
    return (min(components)[-1], fault) if components else (fault,)


def _counts_rows(title: str, sample: Sequence[Row], column: int) -> bool:
    """An "Item" may be only the row's number. A blank column may be filled by headings, or further down."""
    cells = [text for row in sample if (text := cell(row, column))]
    return "item" in title.lower() and bool(cells) and not any(map(is_text, cells))


def _is_data(sheet: Sheet, header: Header) -> bool:
    """Under a header that we do not know, "Bearing failure" beside "Vibration alarm" is just another row."""
    above = next(filter(None, reversed(sheet.rows[max(header.row - 3, 0) : header.row])), ())
    fault = header.fault[-1]
    is_amid_rows = bool(cell(above, fault)) and filled(above) >= filled(sheet.rows[header.row])
    return is_amid_rows and not title_of(header.titles[fault]).is_plain


def _may_be_stacked(upper: Row, lower: Row) -> bool:
    """Whether the lower row splits a title of the upper one, shares a merged one, or gives units."""
    if filled(upper) < 2 or not lower:
        return False
    if all(text[0] in "([%" for text in lower if text):
        return True
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    first = next(column for column, text in enumerate(upper) if text)
    splits = any(is_text(below) and not above for above, below in pairs[first:])
    return filled(lower) > 1 and (splits or any(above and above == below for above, below in pairs))


def _stack(upper: Row, lower: Row) -> Row:
    titles, group = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        group = above or (group if below else "")
        titles.append(below if below == group or title_of(below).is_symptom else f"{group} {below}".strip())
    return tuple(titles)


def _key(name: str) -> str:
    return tidy(name).casefold()


def _unnumbered(name: str) -> str:
    return re.sub(r"[ _#-]{0,2}\d{1,4}$", "", _key(name))
