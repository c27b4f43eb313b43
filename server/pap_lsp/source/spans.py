"""Places in a text, and what is wrong there. Lines and columns count from 0, in code points."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple, TypeAlias

MistakeCode: TypeAlias = Literal[
    "syntax",
    "include",
    "encoding",
    "limit",
    "duplicate-label",
    "truncated",
    "empty",
    "mixed-weights",
    "component",
    "unsupported",
    "table",
    "tree",
]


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
    """The one way to mend a mistake: edits to its file that do not overlap."""

    title: str
    edits: tuple[Edit, ...]


class Related(NamedTuple):
    path: str
    span: Span
    message: str


class Mistake(NamedTuple):
    """Something wrong with the input. The message is plain text, and may quote the user's."""

    code: MistakeCode
    message: str
    span: Span
    fix: Fix | None = None
    path: str = ""
    related: tuple[Related, ...] = ()

    @property
    def severity(self) -> Literal["error", "warning"]:
        return "warning" if self.code in ("truncated", "empty") else "error"

    def placed(self, path: str, lines: int) -> "Mistake":
        """The same mistake in this file, that many lines further down."""
        fix = self.fix and Fix(
            self.fix.title, tuple(Edit(span.moved(lines), text) for span, text in self.fix.edits)
        )
        related = tuple(each._replace(path=each.path or path) for each in self.related)
        return self._replace(path=path, span=self.span.moved(lines), fix=fix, related=related)


def split_lines(text: str) -> list[str]:
    """Lines without their ends. Unlike `str.splitlines`, only LF, CRLF and CR end a line."""
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.split("\n")


def line_end_of(text: str) -> str:
    """The text's most common line end."""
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


class Rejected(Exception):
    """Ends the reading of one statement or file. Its reader records the mistake."""

    def __init__(
        self, message: str, span: Span, fix: Fix | None = None, code: MistakeCode = "syntax"
    ) -> None:
        super().__init__(message)
        self.mistake = Mistake(code, message, span, fix)


def replacement(title: str, span: Span, text: str) -> Fix:
    return Fix(title, (Edit(span, text),))
