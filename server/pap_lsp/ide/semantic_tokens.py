"""Semantic tokens. They add what a grammar cannot know: which atoms are hypotheses or manifestations."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import islice
from typing import TypeAlias

from pap_lsp.ide.roles import role_of
from pap_lsp.model.mentions import listed_symbol, mentions_on
from pap_lsp.model.model import Model
from pap_lsp.model.uses import tokens_of

# A client asks again after every edit, while the solver needs the processor. A range reaches the rest.
_MOST_LINES = 2000
_MOST_LINES_READ_AGAIN = 200
_MOST_TOKENS = 20_000

Piece: TypeAlias = tuple[int, int, int, str]
"""A line, two columns, and a kind of token or an atom's role."""


def pieces_on(model: Model, lines: range) -> Iterator[Piece]:
    is_native = model.root.traits.is_native
    lines = range(lines.start, min(lines.stop, len(model.root.lines)))
    lines = lines[: _MOST_LINES if is_native else _MOST_LINES_READ_AGAIN]
    role = cache(partial(role_of, model.documents.values()))
    return islice((_in_pap if is_native else _in_other_format)(model, lines, role), _MOST_TOKENS)


def _in_pap(model: Model, lines: range, role: Callable[[str], str]) -> Iterator[Piece]:
    file = model.root
    labels = _listed_labels(model, lines)
    for line in lines:
        for kind, value, text, _, column in tokens_of(file.lines[line]):
            shown = kind if kind != "name" else "label" if (line, column) in labels else role(value)
            yield line, column, column + len(text), shown


def _listed_labels(model: Model, lines: range) -> set[tuple[int, int]]:
    """Where an `expect explanation` on these lines names a hypothesis by its label."""
    files, labels = model.documents.values(), set()
    for expectation in model.expectations:
        for reference in expectation.references:
            if isinstance(name := reference.formula, str) and reference.span.line in lines:
                span = reference.atoms[0].span
                if listed_symbol(files, name).space == "label":
                    labels.add((span.line, span.column))
    return labels


def _in_other_format(model: Model, lines: range, role: Callable[[str], str]) -> Iterator[Piece]:
    for mention in mentions_on(model.root, lines):
        if (span := mention.span).line in lines:
            yield span.line, span.column, span.end_column, role(mention.symbol.name)
