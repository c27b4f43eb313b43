"""Errors and warnings for people, each with the source that it is about, and marks under the text."""

import re
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple, TypeAlias

from pap_lsp.cli import host
from pap_lsp.cli.terminal import Terminal, Tone, cell_width, counted, defuse, terminal_of, wrapped
from pap_lsp.formats.document import Document, Location
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.spans import Span

_TAB = "    "
_TAB_BETWEEN_CELLS = " | "
_WIDEST_SOURCE = 120
_NARROWEST_SOURCE = 30
_CONTEXT_CELLS = 20
_MOST_LINES_OF_A_SPAN = 4
Documents: TypeAlias = Mapping[str, Document]

# One cause gives a diagnostic on each statement involved. An editor needs them all; a reader needs one.
_SHARED_CAUSES = ("inconsistent-theory", "refuted-manifestation", "no-solution", "expected-no-solution")
_MOST_OF_ONE_CODE = 20
_MOST_MARKS = 30
_ONLY_NAMES_THE_STATEMENT = re.compile(r"The \w+ '.*'")
_HEADINGS: dict[str, tuple[str, Tone]] = {
    "error": ("error", "error"),
    "warning": ("warning", "warning"),
    "hint": ("note", "accent"),
}


class Mark(NamedTuple):
    """A place to point at. `^` marks the diagnostic itself, and `-` what bears on it.

    In a table, the `row` is shown in place of the line's number.
    """

    path: str
    span: Span
    label: str = ""
    is_primary: bool = True
    row: int | None = None


def show_diagnostics(diagnostics: Iterable[SourceDiagnostic], documents: Documents) -> None:
    """Print them on stderr, as the modes that write a model to stdout must."""
    for block in diagnostic_blocks(diagnostics, documents, terminal_of(sys.stderr)):
        print(defuse("\n".join(block)), end="\n\n", file=sys.stderr)


def diagnostic_blocks(
    diagnostics: Iterable[SourceDiagnostic], documents: Documents, terminal: Terminal
) -> Iterator[list[str]]:
    """Diagnostics of a kind stand together, and warnings come last."""
    by_code: dict[str, list[SourceDiagnostic]] = defaultdict(list)
    for diagnostic in sorted(diagnostics, key=lambda one: one.severity == "warning"):
        by_code[diagnostic.code].append(diagnostic)
    for code, alike in by_code.items():
        if code in _SHARED_CAUSES:
            yield _block(alike, documents, terminal)
            continue
        for diagnostic in alike[:_MOST_OF_ONE_CODE]:
            yield _block([diagnostic], documents, terminal)
        if hidden := len(alike[_MOST_OF_ONE_CODE:]):
            yield [terminal.paint(f"{hidden:,} more of {code} not shown: --format json lists them.", "faint")]


def headline(severity: str, code: str, message: str, terminal: Terminal) -> list[str]:
    word, tone = _HEADINGS[severity]
    label = f"{word}[{code}]"
    first, *rest = wrapped(f"{label}: ", terminal.plain(message), terminal, indent=2)
    return [terminal.paint(label, tone) + first.removeprefix(label), *rest]


def _block(diagnostics: Sequence[SourceDiagnostic], documents: Documents, terminal: Terminal) -> list[str]:
    first = diagnostics[0]
    message = first.message
    marks = {(one.path, one.span): Mark(one.path, one.span) for one in diagnostics}
    if first.code == "inconsistent-theory" and len(diagnostics) > 1:
        message = "These rules cannot all be true. Changing or removing any one ends this conflict."
    for path, span, label in first.related:
        label = "" if _ONLY_NAMES_THE_STATEMENT.fullmatch(label) else label
        marks.setdefault((path, span), Mark(path, span, label, is_primary=False))
    if first.is_note:
        # A note's message names its own sheet and row, so it needs no excerpt.
        return headline(first.severity, first.code, f"{host.as_written(first.path)}: {message}", terminal)
    rows = headline(first.severity, first.code, message, terminal)
    rows += _excerpts(list(marks.values()), documents, _HEADINGS[first.severity][1], terminal)
    for remedy in _remedies(first):
        rows += wrapped("  possible fix: ", terminal.plain(remedy), terminal)
    return rows


def _remedies(diagnostic: SourceDiagnostic) -> list[str]:
    if diagnostic.code == "timeout":
        return ["Raise --timeout, or give 0 for no limit"]
    # Changing an expectation to match is rarely the cure for a failed one.
    return [] if diagnostic.code == "expectation-failed" else [fix.title for fix in diagnostic.fixes]


def _with_row(mark: Mark, document: Document | None) -> Mark:
    return mark._replace(row=cell.row) if document and (cell := document.location(mark.span).cell) else mark


def _excerpts(marks: Sequence[Mark], documents: Documents, tone: Tone, terminal: Terminal) -> Iterator[str]:
    shown = [_with_row(mark, documents.get(mark.path)) for mark in marks[:_MOST_MARKS]]
    rank = {path: number for number, path in enumerate(dict.fromkeys(mark.path for mark in shown))}
    gutter = 1 + max(len(str(mark.row or mark.span.end_line + 1)) for mark in shown)
    in_order = sorted(shown, key=lambda mark: (rank[mark.path], mark.span))
    for path, group in groupby(in_order, key=lambda mark: mark.path):
        here = list(group)
        span = next((mark for mark in here if mark.is_primary), here[0]).span
        document = documents.get(path)
        at = document.location(span) if document else Location.of(path, span)
        where = f", {at.words}" if at.cell else f":{at.line}:{at.column}"
        arrow = terminal.paint(terminal.glyph(" ┌─", "-->"), "faint")
        yield f"{'':{gutter}}{arrow} {terminal.plain(host.as_written(path) + where)}"
        if document and document.text:
            for mark in here:
                yield from excerpt(mark, document.lines, gutter, tone, terminal)
    if hidden := len(marks) - len(shown):
        yield terminal.paint(f"{'':{gutter}} and {counted(hidden, 'more place')}: see --format json", "faint")


def excerpt(mark: Mark, lines: Sequence[str], gutter: int, tone: Tone, terminal: Terminal) -> list[str]:
    """The marked lines, each after its number, which takes `gutter` columns."""
    span = mark.span
    ends_before_last = span.end_line > span.line and span.end_column == 0
    numbers = list(range(span.line, min(span.end_line + (not ends_before_last), len(lines))))
    if is_abridged := len(numbers) > _MOST_LINES_OF_A_SPAN:
        numbers[_MOST_LINES_OF_A_SPAN - 2 : -1] = []
    room = max(_NARROWEST_SOURCE, (terminal.width or _WIDEST_SOURCE) - gutter - 5)
    bar = terminal.glyph("│", "|")
    margin = terminal.paint(" " * gutter + f" {bar}", "faint") + " "
    tone = tone if mark.is_primary else "accent"
    rows = []
    for number in numbers:
        line = lines[number]
        start = span.column if number == span.line else len(line) - len(line.lstrip())
        end = span.end_column if number == span.end_line else len(line.rstrip())
        before, marked, after = _window(
            line, start, max(start, end), room, terminal, _TAB if mark.row is None else _TAB_BETWEEN_CELLS
        )
        indent = " " * cell_width(before)
        marks = ("^" if mark.is_primary else "-") * max(1, cell_width(marked))
        if is_abridged and number == numbers[-1]:
            rows.append(terminal.paint(f"{'':{gutter}} {terminal.glyph('┆', ':')}", "faint"))
        numbered = terminal.paint(f"{mark.row or number + 1:{gutter}} {bar}", "faint")
        rows.append(f"{numbered} {before}{marked}{after}".rstrip())
        rows.append(margin + indent + terminal.paint(marks, tone))
        if mark.label and number == numbers[-1]:
            label = terminal.plain(mark.label)
            fits = len(indent + marks) + 1 + cell_width(label) <= room
            rows[-1] += (" " if fits else f"\n{margin}") + terminal.paint(label, tone)
    return rows


def _window(line: str, start: int, end: int, room: int, terminal: Terminal, tab: str) -> tuple[str, str, str]:
    """The text before, in and after the mark, as it is shown, cut down to about `room` columns."""
    dots = terminal.glyph("…", "...")

    def fitted(text: str, cells: int, keep_end: bool = False) -> str:
        # No character is shown in under one column, but for marks that combine, which are few.
        part = text[-4 * cells :] if keep_end else text[: 4 * cells]
        pieces = [tab if char == "\t" else terminal.plain(char) for char in part]
        if len(part) == len(text) and cell_width("".join(pieces)) <= cells:
            return "".join(pieces)
        kept, used = [], len(dots)
        for piece in reversed(pieces) if keep_end else pieces:
            used += cell_width(piece)
            if used > cells:
                break
            kept.append(piece)
        return dots + "".join(reversed(kept)) if keep_end else "".join(kept) + dots

    context = min(_CONTEXT_CELLS, room // 4)
    least_before = cell_width(fitted(line[:start], context, keep_end=True))
    marked = fitted(line[start:end], room - least_before)
    left = room - cell_width(marked)
    least_after = min(cell_width(fitted(line[end:], context)), left - least_before)
    before = fitted(line[:start], max(len(dots), left - least_after), keep_end=True)
    return before, marked, fitted(line[end:], max(len(dots), left - cell_width(before)))
