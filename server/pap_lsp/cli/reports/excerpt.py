"""Source lines, with marks under the text in question."""

from collections.abc import Sequence
from typing import NamedTuple

from pap_lsp.cli.terminal import Style, Tone, cell_width
from pap_lsp.source.spans import Span

_TAB = "    "
_WIDEST_SOURCE = 120
_NARROWEST_SOURCE = 30
_CONTEXT_CELLS = 20
_MOST_LINES_OF_A_SPAN = 4


class Mark(NamedTuple):
    """A place to point at. `^` marks the finding itself, and `-` what bears on it."""

    path: str
    span: Span
    label: str = ""
    is_primary: bool = True


def excerpt(mark: Mark, lines: Sequence[str], gutter: int, tone: Tone, style: Style) -> list[str]:
    """The marked lines, each after its number, which takes `gutter` columns."""
    span = mark.span
    ends_before_last = span.end_line > span.line and span.end_column == 0
    numbers = list(range(span.line, min(span.end_line + (not ends_before_last), len(lines))))
    if is_abridged := len(numbers) > _MOST_LINES_OF_A_SPAN:
        numbers[_MOST_LINES_OF_A_SPAN - 2 : -1] = []
    room = max(_NARROWEST_SOURCE, (style.width or _WIDEST_SOURCE) - gutter - 5)
    bar = style.glyph("│", "|")
    margin = style.paint(" " * gutter + f" {bar}", "faint") + " "
    tone = tone if mark.is_primary else "accent"
    rows = []
    for number in numbers:
        line = lines[number]
        start = span.column if number == span.line else len(line) - len(line.lstrip())
        end = span.end_column if number == span.end_line else len(line.rstrip())
        before, marked, after = _window(line, start, max(start, end), room, style)
        indent = " " * cell_width(before)
        marks = ("^" if mark.is_primary else "-") * max(1, cell_width(marked))
        if is_abridged and number == numbers[-1]:
            rows.append(style.paint(f"{'':{gutter}} {style.glyph('┆', ':')}", "faint"))
        numbered = style.paint(f"{number + 1:{gutter}} {bar}", "faint")
        rows.append(f"{numbered} {before}{marked}{after}".rstrip())
        rows.append(margin + indent + style.paint(marks, tone))
        if mark.label and number == numbers[-1]:
            label = style.plain(mark.label)
            fits = len(indent + marks) + 1 + cell_width(label) <= room
            rows[-1] += (" " if fits else f"\n{margin}") + style.paint(label, tone)
    return rows


def _window(line: str, start: int, end: int, room: int, style: Style) -> tuple[str, str, str]:
    """The text before, in and after the mark, as it is shown, cut down to about `room` columns."""
    dots = style.glyph("…", "...")

    def fitted(text: str, cells: int, keep_end: bool = False) -> str:
        # No character is shown in under one column, but for marks that combine, which are few.
        part = text[-4 * cells :] if keep_end else text[: 4 * cells]
        pieces = [_TAB if char == "\t" else style.plain(char) for char in part]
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
