"""Folding: blocks, paragraphs, runs of comments or includes, and statements over several lines."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from pap_lsp.formats.document import Document
from pap_lsp.formats.pap.tokens import starts_statement

# A client asks again after every edit, and few keep more than some thousands of folds.
_MOST_LINES = 10_000
_MOST_FOLDS = 1000

# These match a file's shape, which has one character for each line: see `_shape_of`.
_CONTINUATION = r"(?:[ #]*+\+)"
_FOLDS = (
    (re.compile(r"#{2,}"), "comment"),
    (re.compile(r"i{2,}"), "imports"),
    (re.compile(rf"s{_CONTINUATION}++"), None),
)
_PARAGRAPH = re.compile(rf"(?:#{{2,}}+|i{{2,}}+)?+((?:[si+]{_CONTINUATION}*+|#)*+)")


class Fold(NamedTuple):
    line: int
    last_line: int
    kind: str | None = None


def folds_of(file: Document) -> list[Fold]:
    """No two folds start on one line, since an editor would offer only one. A block's `}` stays in view."""
    shape, folds = list(_shape_of(file)), {}
    for block in file.blocks:
        first, last = block.span.line, block.span.end_line
        last -= file.lines[last].lstrip().startswith("}")
        if first < last and first < len(shape):
            folds[first] = Fold(first, last)
        # No paragraph runs into a block or out of it.
        for edge in (first, block.span.end_line):
            shape[edge : edge + 1] = "b" * (edge < len(shape))
    text = "".join(shape)
    for match in _PARAGRAPH.finditer(text):
        is_whole_body = folds.get(match.start(1) - 1) == Fold(match.start(1) - 1, match.end() - 1)
        if len(match[1]) > 1 and not is_whole_body:
            folds[match.start(1)] = Fold(match.start(1), match.end() - 1)
    for pattern, kind in _FOLDS:
        for match in pattern.finditer(text):
            folds[match.start()] = Fold(match.start(), match.end() - 1, kind)
    return [folds[line] for line in sorted(folds)[:_MOST_FOLDS]]


def _shape_of(file: Document) -> Iterator[str]:
    """Each line gives a space (blank), `#` (comment), `i` (include), `s` (statement) or `+` (continued)."""
    for line in file.lines[:_MOST_LINES]:
        if not (text := line.lstrip("\ufeff").lstrip()):
            yield " "
        elif text.startswith(file.traits.comment_marks):
            yield "#"
        elif not file.traits.is_native:
            yield "s"
        elif starts_statement(text):
            yield "i" if text.lower().startswith("include") else "s"
        else:
            yield "+"
