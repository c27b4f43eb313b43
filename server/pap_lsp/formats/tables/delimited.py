"""Reads CSV and its kin into a sheet, and finds each cell's place in the text."""

import csv
import io
import re
from array import array
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from itertools import islice

from pap_lsp.formats.notation import excerpt
from pap_lsp.formats.reading import Lookup, paced
from pap_lsp.formats.tables.grid import GridPlace, tidy, trimmed
from pap_lsp.formats.tables.inference.titles import has_header_words
from pap_lsp.formats.tables.mapping import Header
from pap_lsp.formats.tables.refusals import check_cells, check_text
from pap_lsp.formats.tables.sheet import Sheet
from pap_lsp.source.diagnostics import Rejected
from pap_lsp.source.spans import Span, split_lines, text_at
from pap_solver.budget import Budget

_SEPARATORS = "\t;,|"
_DECLARATION = re.compile(r'(?i)"?sep=([^"\r\n\w ])"?[ ,;\t]*(?:\r\n?|\n|$)')
# This is enough to get past a title block and see many rows.
_CHARACTERS_TO_GUESS_BY = 50_000
_ROWS_TO_GUESS_BY = 100
_QUOTED = r'"(?:[^"]++|"")*+"'


@dataclass(frozen=True)
class Delimited:
    """A row may take several lines. `starts` has each row's first line, and `widths` its count of cells."""

    text: str
    separator: str
    sheet: Sheet
    lines: Sequence[str]
    starts: Sequence[int]
    widths: Sequence[int]

    def spans(self, row: int) -> list[Span]:
        """Where each cell of the row is written, with any quotes."""
        return _spans(self.lines, range(self.starts[row], self.starts[row + 1]), self.separator)

    def overlong(self, header: Header, rows: Sequence[int]) -> Iterator[Rejected]:
        """A separator within a cell moves every later cell into the wrong column."""
        most = max(len(header.titles), self.widths[header.rows[-1]])
        mark = "a tab" if self.separator == "\t" else excerpt(self.separator)
        for row in rows:
            if (count := len(self.sheet.rows[row])) > most:
                message = (
                    f"This row has {count} cells, but the header has {most}. "
                    f"Put quotes around a cell that holds {mark}, or give each column a title."
                )
                yield GridPlace(row, most).error(message)

    def line_of(self, row: int) -> int:
        return self.starts[row]

    def row_at(self, line: int) -> int:
        return min(bisect_right(self.starts, line), len(self.sheet.rows)) - 1


def read_delimited(text: str, budget: Budget) -> Delimited:
    """Raises `Rejected`. A `sep=` line is an empty first row, so that rows are numbered as lines are."""
    declared = _DECLARATION.match(text)
    separator = declared[1] if declared else _guess_separator(text[:_CHARACTERS_TO_GUESS_BY])
    check_text(text, separator)
    lines = split_lines(text)
    ended = (line + "\n" for line in (["", *lines[1:]] if declared else lines))
    reader = csv.reader(ended, delimiter=separator, skipinitialspace=True)
    sheet, starts, widths = Sheet(None), array("l", [0]), array("l")
    # Equal cells then share one string.
    tidied = Lookup(tidy).__getitem__
    try:
        for cells in paced(reader, budget):
            if reader.line_num > starts[-1] + 1 or reader.line_num == len(lines):
                _check_quotes(lines, range(starts[-1], reader.line_num), separator)
            starts.append(reader.line_num)
            widths.append(len(cells))
            sheet.rows.append(trimmed(list(map(tidied, cells))))
    except csv.Error:
        _check_quotes(lines, range(starts[-1], reader.line_num), separator)
        message = f"A cell of this row is longer than the limit of {csv.field_size_limit():,} characters."
        raise Rejected(
            message, Span(starts[-1], 0, starts[-1], 0), code="limit", text="\n".join(lines)
        ) from None
    check_cells(len(sheet.rows) * max(map(len, sheet.rows)))
    return Delimited(text, separator, sheet, lines, starts, widths)


def _guess_separator(sample: str) -> str:
    return max(_SEPARATORS, key=partial(_fitness, sample))


def _fitness(sample: str, separator: str) -> tuple[int, int]:
    """The right separator gives many rows of one width, and one of them is the header.

    `csv.Sniffer` is misled by titles, by decimal commas and by commas in sentences.
    """
    rows: list[list[str]] = []
    with suppress(csv.Error):
        reader = csv.reader(io.StringIO(sample, newline=""), delimiter=separator, skipinitialspace=True)
        rows.extend(islice(filter(None, reader), _ROWS_TO_GUESS_BY))
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return 0, 0
    # Typed by hand, rows may stop short of the header's width.
    header = next((at for at, row in enumerate(rows) if has_header_words(row)), None)
    if header is not None:
        return sum(1 < len(row) <= len(rows[header]) for row in rows[header:]), len(rows[header])
    return max((count, width) for width, count in widths.items())


def _spans(lines: Sequence[str], row: range, separator: str) -> list[Span]:
    """Where each cell is written, in the row that takes these lines."""
    text, line, line_start, spans = "\n".join(lines[row.start : row.stop]), row.start, 0, []
    for match in _field(separator).finditer(text):
        start, end = match.span(1)
        first = line, start - line_start
        if breaks := match[1].count("\n"):
            line, line_start = line + breaks, text.rindex("\n", start, end) + 1
        spans.append(Span(*first, line, end - line_start))
        if not match[2]:
            break
    return spans


def _check_quotes(lines: Sequence[str], row: range, separator: str) -> None:
    """A stray quotation mark would make one cell of all the rows down to the next mark."""
    for span in _spans(lines, row, separator):
        (line, column, *_), written = span, text_at(lines, span)
        is_open = written.startswith('"') and not re.match(_QUOTED, written)
        if is_open or ("\n" in written and not re.fullmatch(_QUOTED, written)):
            message = (
                "This quotation mark opens a cell, and none closes it. The file may be cut short. "
                'If the mark is part of the text, put the cell in quotes and write the mark as "".'
            )
            raise Rejected(message, Span(line, column, line, column + 1), code="table", text="\n".join(lines))


@cache
def _field(separator: str) -> re.Pattern[str]:
    """One cell as `csv` parts them, without the spaces around it, and then its separator."""
    mark = re.escape(separator)
    return re.compile(rf" *+((?:{_QUOTED})?+(?: *+[^{mark} ]++)*+) *+({mark}?)")
