"""Folding: paragraphs, runs of comments or includes, and statements over several lines."""

import re
from collections.abc import Iterator

from lsprotocol import types

from pap_lsp.formats.document import Document
from pap_lsp.formats.pap.tokens import starts_statement
from pap_lsp.lsp.server import Server
from pap_lsp.lsp.text.background import in_thread

_MOST_LINES = 10_000
_MOST_FOLDS = 1000
_COMMENT_MARKS = {"pap": ("#",), "abd": ("c", "C"), "atms": ("%", "#")}

# These match a file's shape, which has one character for each line: see `_shape_of`.
_CONTINUATION = r"(?:[ #]*+\+)"
_FOLDS = (
    (re.compile(r"#{2,}"), types.FoldingRangeKind.Comment),
    (re.compile(r"i{2,}"), types.FoldingRangeKind.Imports),
    (re.compile(rf"s{_CONTINUATION}++"), None),
)
_PARAGRAPH = re.compile(rf"(?:#{{2,}}+|i{{2,}}+)?+((?:[si+]{_CONTINUATION}*+|#)*+)")


def register(server: Server) -> None:
    server.feature(types.TEXT_DOCUMENT_FOLDING_RANGE)(_folding)


async def _folding(server: Server, params: types.FoldingRangeParams) -> list[types.FoldingRange]:
    _, model = await server.document(params.text_document.uri).parsed()
    return await in_thread(lambda _: _folds(model.root))


def _folds(file: Document) -> list[types.FoldingRange]:
    """No two start on one line, since an editor would offer only one of them."""
    shape = "".join(_shape_of(file))
    folds = {
        match.start(1): types.FoldingRange(match.start(1), match.end() - 1)
        for match in _PARAGRAPH.finditer(shape)
        if len(match[1]) > 1
    }
    for pattern, kind in _FOLDS:
        for match in pattern.finditer(shape):
            folds[match.start()] = types.FoldingRange(match.start(), match.end() - 1, kind=kind)
    return [folds[line] for line in sorted(folds)[:_MOST_FOLDS]]


def _shape_of(file: Document) -> Iterator[str]:
    """A space for a blank line, `#` a comment, `i` an include, `s` another statement, `+` more of one."""
    for line in file.lines[:_MOST_LINES]:
        if not (text := line.lstrip("\ufeff").lstrip()):
            yield " "
        elif text.startswith(_COMMENT_MARKS[file.format]):
            yield "#"
        elif file.format != "pap":
            yield "s"
        elif starts_statement(text):
            yield "i" if text[0] in "iI" else "s"
        else:
            yield "+"
