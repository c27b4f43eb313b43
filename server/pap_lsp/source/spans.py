"""Places in a text, and edits to it. Lines and columns count from 0, in code points."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Span(NamedTuple):
    """A stretch of text. Its end is exclusive."""

    line: int
    column: int
    end_line: int
    end_column: int

    def moved(self, lines: int) -> "Span":
        return Span(self.line + lines, self.column, self.end_line + lines, self.end_column)

    def to(self, last: "Span") -> "Span":
        return Span(self.line, self.column, last.end_line, last.end_column)

    @property
    def end(self) -> "Span":
        """The empty span just after this one."""
        return Span(self.end_line, self.end_column, self.end_line, self.end_column)

    def touches(self, line: int, column: int) -> bool:
        """Whether a cursor there is inside the span or at one of its ends."""
        return self[:2] <= (line, column) <= self[2:]


FILE_START = Span(0, 0, 0, 0)


class Edit(NamedTuple):
    span: Span
    text: str


class Fix(NamedTuple):
    """A quick fix: edits to one file, which do not overlap."""

    title: str
    edits: tuple[Edit, ...]


class Related(NamedTuple):
    path: str
    span: Span
    message: str


def split_lines(text: str) -> list[str]:
    """Lines without their ends. Unlike `str.splitlines`, only LF, CRLF and CR end a line."""
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.split("\n")


def line_end_of(text: str) -> str:
    """The text's most common line end."""
    if "\r" not in text:
        return "\n"
    both = text.count("\r\n")
    counts = {"\n": text.count("\n") - both, "\r\n": both, "\r": text.count("\r") - both}
    return max(counts, key=counts.__getitem__)


def text_at(lines: Sequence[str], span: Span) -> str:
    covered = list(lines[span.line : span.end_line + 1])
    covered[-1] = covered[-1][: span.end_column]
    covered[0] = covered[0][span.column :]
    return "\n".join(covered)


def apply_edits(text: str, edits: Iterable[Edit]) -> str:
    lines = split_lines(text)
    for span, new in sorted(edits, reverse=True):
        joined = lines[span.line][: span.column] + new + lines[span.end_line][span.end_column :]
        lines[span.line : span.end_line + 1] = split_lines(joined)
    return line_end_of(text).join(lines)


def replacement(title: str, span: Span, text: str) -> Fix:
    return Fix(title, (Edit(span, text),))
