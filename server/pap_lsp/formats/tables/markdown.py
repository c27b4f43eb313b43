"""Reads the tables of a Markdown document into sheets, and finds each cell's place in the text.

A row is its line. Tables with the same header are one sheet, named after the heading above the first.
A document may instead give each fault a form of its own, with labels down the left.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from pap_lsp.formats.document import Note
from pap_lsp.formats.reading import Lookup, paced
from pap_lsp.formats.tables.grid import GridPlace, tidy
from pap_lsp.formats.tables.refusals import check_cells, check_text
from pap_lsp.formats.tables.sheet import Sheet, TextRun, finished
from pap_lsp.source.diagnostics import Rejected
from pap_lsp.source.spans import FILE_START, Span, split_lines, text_at
from pap_solver.budget import Budget

HEADING_COLUMN = "Heading"
"""The title of the column that says which heading each row stands under, if a sheet has several."""

_FENCE = re.compile(r"[\s>]*+(`{3,}+(?!.*`)|~{3,}+|<!--(?!.*-->))")
_HEADING = re.compile(r" {0,3}(#{1,6})\s(.*)")
_RULE = re.compile(r"\s*:?-+:?\s*")
_ROW_START = re.compile(r"[\s>]*+\|?")
_CELL = re.compile(r"((?:[^|\\]++|\\.?)*+)(\|?)")
_CELL_WITH_CODE = re.compile(r"((?:[^|\\`]++|\\.?|`[^`]*+`|`)*+)(\|?)")
_MARKUP = re.compile(r"[*`\[<\\&]|~~|(?<!\w)_")
_TAG = re.compile(r"<(/?)(\w*)")
_BREAKING_TAGS = frozenset(("br", "li", "p", "div"))
_STRIKING_TAGS = frozenset(("s", "del", "strike"))
_SILENT_TAG = re.compile("|a|b|i|u|em|strong|su[bp]|span|font|code|kbd|small|mark|[uo]l|img|nobr")
# Parsing inline markup can take quadratic time, and no name is this long.
_LONGEST_PARSED = 5000
_LABELS_OF_A_FORM = 3


class _Table(NamedTuple):
    headings: tuple[str, ...]
    header: int
    rows: range
    titles: tuple[str, ...]
    form: tuple[str, ...]
    """The first labels down the left of a table of two columns. Forms that are filled in alike share them."""


@dataclass(frozen=True)
class Markdown:
    """`widths` has the header's count of cells, for each line of a table.

    `gathered` has the places of the cells of each row that is not written on one line.
    """

    text: str
    lines: Sequence[str]
    widths: dict[int, int] = field(default_factory=dict)
    gathered: dict[int, list[Span]] = field(default_factory=dict)

    def spans(self, row: int) -> list[Span]:
        cells = _cells(self.lines[row], self.widths.get(row, 0))
        written = [Span(row, start, row, start + len(text)) for start, text in cells]
        return self.gathered.get(row, written) or [Span(row, 0, row, 0)]

    def texts(self, row: int) -> list[str]:
        """The markup of each cell that has a column."""
        if row in self.gathered:
            return [text_at(self.lines, span) for span in self.gathered[row]]
        width = self.widths[row]
        return [text for _, text in _cells(self.lines[row], width)[:width]]

    def line_of(self, row: int) -> int:
        return row

    def row_at(self, line: int) -> int:
        return line

    def overlong(self, rows: Sequence[int]) -> Iterator[Note]:
        """Markdown shows its reader the cells where they fall, so a row with too many is only a doubt."""
        for row in rows:
            line, width = self.lines[row], self.widths.get(row, 0)
            has_enough_bars = line.count("|") >= width + line.startswith("|") + line.endswith("|")
            if has_enough_bars and row not in self.gathered and len(_cells(line, width)) > width:
                message = "This row has more cells than its header. Write \\| for a | within a cell."
                yield GridPlace(row, 0).doubt(message)


def read_markdown(text: str, budget: Budget) -> tuple[list[Sheet], Markdown]:
    """Raises `Rejected`."""
    check_text(text, "|")
    source = Markdown(text, split_lines(text))
    tables = list(_tables(source.lines, budget))
    if not tables:
        html = " A table in HTML is not read." if "<table" in text.lower() else ""
        message = f"This Markdown file has no table: a line of titles between |, over a line of dashes.{html}"
        raise Rejected(message, FILE_START, code="table")
    forms = Counter(table.form for table in tables)
    groups: dict[tuple[bool, tuple[str, ...]], list[_Table]] = {}
    for table in tables:
        is_form = bool(table.form) and forms[table.form] > 1
        groups.setdefault((is_form, table.form if is_form else table.titles), []).append(table)
        source.widths.update(dict.fromkeys((table.header, *table.rows), len(table.titles)))
    names: dict[str, int] = {}
    sheets = (
        _sheet(source, group, is_form, _name(group[0], names), budget)
        for (is_form, _), group in groups.items()
    )
    return finished(sheets), source


def _tables(lines: Sequence[str], budget: Budget) -> Iterator[_Table]:
    headings: dict[int, str] = {}
    closing, resume = "", 0
    for number, line in paced(enumerate(lines), budget):
        if number < resume:
            continue
        if closing:
            closing = "" if closing in line else closing
        elif fence := _FENCE.match(line):
            closing = "-->" if fence[1] == "<!--" else fence[1]
        elif heading := _HEADING.match(line):
            headings = {level: text for level, text in headings.items() if level < len(heading[1])}
            headings[len(heading[1])] = heading[2].rstrip("# ")
        elif "|" in line and number + 1 < len(lines) and _is_rule(lines[number + 1]):
            rest = range(number + 2, len(lines))
            resume = next((at for at in rest if "|" not in lines[at] or _HEADING.match(lines[at])), rest.stop)
            rows, titles = range(rest.start, resume), _keys(text for _, text in _cells(line, 0))
            labels = [text for row in rows[:_LABELS_OF_A_FORM] for _, text in _cells(lines[row], 2)[:1]]
            form = _keys(labels) if len(titles) == 2 and len(set(labels)) == _LABELS_OF_A_FORM else ()
            yield _Table(tuple(headings.values()), number, rows, titles, form)


def _keys(texts: Iterable[str]) -> tuple[str, ...]:
    return tuple(_plain(text).casefold() for text in texts)


def _is_rule(line: str) -> bool:
    return "|" in line and "-" in line and all(_RULE.fullmatch(text) for _, text in _cells(line, 0))


def _cells(line: str, width: int) -> list[tuple[int, str]]:
    """The start and the text of each cell. A | in code parts nothing if the row would be too long by it."""
    cells = _parted(line, _CELL)
    return _parted(line, _CELL_WITH_CODE) if 0 < width < len(cells) else cells


def _parted(line: str, cell: re.Pattern[str]) -> list[tuple[int, str]]:
    start, cells = _ROW_START.match(line), []
    for match in cell.finditer(line, start.end() if start else 0):
        text = match[1].lstrip()
        if match[2] or text:
            cells.append((match.end(1) - len(text), text.rstrip()))
        if not match[2]:
            break
    return cells


def _name(table: _Table, counts: dict[str, int]) -> str:
    name = (_plain(table.headings[-1]) if table.headings else "") or "Table"
    count = counts[name.casefold()] = counts.get(name.casefold(), 0) + 1
    return name if count == 1 else f"{name} ({count})"


def _sheet(source: Markdown, tables: list[_Table], is_form: bool, name: str, budget: Budget) -> Sheet:
    sheet, tidied = Sheet(name), Lookup(tidy)
    sheet.is_one_table = True
    headings = _distinctive_headings(tables)
    rows = [(tables[0].header, HEADING_COLUMN * any(headings))]
    for table, heading in zip(tables, headings, strict=True):
        rows += ((row, heading) for row in ([table.header + 1] if is_form else table.rows))
    width = _gather_forms(source, tables) if is_form else len(tables[0].titles)
    for row, heading in rows:
        budget.check()
        cells = source.texts(row)
        for column, text in enumerate(cells):
            sheet.put(row, column, _runs(text) if _MARKUP.search(text) else tidied[text])
        # A lone cell stays alone, by which it is known for a heading.
        if sum(map(bool, cells)) > 1:
            sheet.put(row, width, heading)
    return sheet


def _gather_forms(source: Markdown, tables: list[_Table]) -> int:
    """Make each form one row, on its line of dashes. Their labels are the header, whose width is returned."""
    labels: dict[str, Span] = {}
    forms = []
    for table in tables:
        pairs = (spans[:2] for row in table.rows if len(spans := source.spans(row)) > 1)
        forms.append(
            {_plain(text_at(source.lines, label)).rstrip(":"): (label, value) for label, value in pairs}
        )
        for key, (label, _) in forms[-1].items():
            labels.setdefault(key, label)
    check_cells(len(labels) * len(forms))
    source.gathered[tables[0].header] = list(labels.values())
    for table, form in zip(tables, forms, strict=True):
        row = table.header + 1
        source.gathered[row] = [form[key][1] if key in form else Span(row, 0, row, 0) for key in labels]
    return len(labels)


def _distinctive_headings(tables: list[_Table]) -> list[str]:
    """For each table, the nearest heading that they do not all share."""
    paths = [table.headings for table in tables]
    while all(paths) and len({path[-1] for path in paths}) == 1:
        paths = [path[:-1] for path in paths]
    return [_plain(path[-1]) if path else "" for path in paths]


def _plain(text: str) -> str:
    return tidy("".join(run.text for run in _runs(text)) if _MARKUP.search(text) else text)


def _runs(text: str) -> list[TextRun]:
    """What a reader sees of a cell's inline markup."""
    if len(text) > _LONGEST_PARSED:
        return [TextRun(text)]
    runs, is_struck = [], False
    for token in _parser().parseInline(text.replace("\\|", "|"))[0].children or ():
        content = token.content
        if token.type in ("s_open", "s_close"):
            is_struck = token.type == "s_open"
        elif token.type == "html_inline" and (tag := _TAG.match(content)):
            if (name := tag[2].lower()) in _STRIKING_TAGS:
                is_struck, content = not tag[1], ""
            elif name in _BREAKING_TAGS or _SILENT_TAG.fullmatch(name):
                content = "\n" * (name in _BREAKING_TAGS)
        runs.append(TextRun(content, is_struck))
    return runs


@cache
def _parser() -> Any:
    from markdown_it import MarkdownIt  # noqa: PLC0415

    return MarkdownIt("commonmark").enable("strikethrough")
