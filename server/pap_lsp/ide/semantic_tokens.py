"""Semantic tokens. They add what a grammar cannot know: what each name, or each part of one, refers to."""

from collections.abc import Iterator
from functools import cache, partial
from heapq import merge
from itertools import islice
from typing import TypeAlias

from pap_lsp.ide.roles import role_of
from pap_lsp.model.mentions import NAME_KINDS, mentions_on
from pap_lsp.model.model import Model
from pap_lsp.model.names import Scopes

# A client asks again after every edit, while the solver needs the processor. A range reaches the rest.
_MOST_LINES = 2000
_MOST_LINES_READ_AGAIN = 200
_MOST_TOKENS = 20_000

SemanticToken: TypeAlias = tuple[int, int, int, str]
"""A line, two columns, and a kind of token, a space of names or an atom's role."""


def pieces_on(model: Model, lines: range) -> Iterator[SemanticToken]:
    file = model.root
    lines = range(lines.start, 0 if file.traits.is_imported else min(lines.stop, len(file.lines)))
    lines = lines[: _MOST_LINES if file.traits.is_native else _MOST_LINES_READ_AGAIN]
    words = (
        (line, column, column + len(text), kind)
        for line in lines
        for kind, _, text, _, column in file.tokens(line)
        if kind not in NAME_KINDS
    )
    return islice(merge(words, _names(model, lines)), _MOST_TOKENS)


def _names(model: Model, lines: range) -> Iterator[SemanticToken]:
    """A name that has several readings is coloured by the first."""
    scopes = Scopes(model.documents.values())
    role, done = cache(partial(role_of, scopes)), (0, 0)
    for mention in mentions_on(model.root, lines, scopes):
        span, symbol = mention.span, mention.symbol
        if span.line in lines and span[:2] >= done and span.end_column > span.column:
            kind = role(symbol) if symbol.space == "atom" else symbol.space
            yield span.line, span.column, span.end_column, kind
            done = span[2:]
