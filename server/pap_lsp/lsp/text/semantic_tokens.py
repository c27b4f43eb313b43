"""Semantic tokens. They add what a grammar cannot know: which atoms are hypotheses or manifestations."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from itertools import islice
from typing import TypeAlias

from lsprotocol import types

from pap_lsp.formats.document import Document
from pap_lsp.lsp.positions import to_units
from pap_lsp.lsp.server import Server
from pap_lsp.lsp.text.background import in_thread
from pap_lsp.lsp.text.mentions import listed_symbol, mentions_on
from pap_lsp.lsp.text.roles import role_of
from pap_lsp.model.model import Model
from pap_lsp.model.uses import tokens_of
from pap_lsp.source.limits import MAX_LINES
from pap_solver import Budget

# A client asks again after every edit, while the solver needs the processor. A range reaches the rest.
_MOST_LINES: dict[str, int] = {"pap": 2000, "abd": 200, "atms": 200}
_MOST_TOKENS = 20_000

_TYPES = {
    "atom": "variable",
    "hypothesis": "type",
    "manifestation": "enumMember",
    "label": "function",
    "keyword": "keyword",
    "constant": "keyword",
    "counting": "macro",
    "operator": "operator",
    "number": "number",
    "path": "string",
    "comment": "comment",
}
_LEGEND = list(dict.fromkeys(_TYPES.values()))
_CODES = {kind: _LEGEND.index(name) for kind, name in _TYPES.items()}


_Piece: TypeAlias = tuple[int, int, int, str]
"""A line, two columns and a kind."""


def register(server: Server) -> None:
    legend = types.SemanticTokensLegend(_LEGEND, [])
    server.feature(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, legend)(_full)
    server.feature(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_RANGE, legend)(_range)


async def _full(server: Server, params: types.SemanticTokensParams) -> types.SemanticTokens:
    return await _tokens(server, params.text_document.uri, range(MAX_LINES))


async def _range(server: Server, params: types.SemanticTokensRangeParams) -> types.SemanticTokens:
    start, end = params.range.start, params.range.end
    return await _tokens(server, params.text_document.uri, range(start.line, end.line + bool(end.character)))


async def _tokens(server: Server, uri: str, lines: range) -> types.SemanticTokens:
    _, model = await server.document(uri).parsed()
    lines = range(lines.start, min(lines.stop, len(model.root.lines)))[: _MOST_LINES[model.root.format]]

    def encode(budget: Budget) -> list[int]:
        role = cache(partial(role_of, model.documents.values()))
        pieces = (_in_pap if model.root.format == "pap" else _in_other_format)(model, lines, role)
        return _encoded(model.root, islice(pieces, _MOST_TOKENS), server.encoding, budget)

    return types.SemanticTokens(await in_thread(encode))


def _in_pap(model: Model, lines: range, role: Callable[[str], str]) -> Iterator[_Piece]:
    file = model.root
    labels = _listed_labels(model, lines)
    for line in lines:
        for kind, value, text, _, column in tokens_of(file.lines[line]):
            shown = kind if kind != "name" else "label" if (line, column) in labels else role(value)
            if shown in _CODES:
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


def _in_other_format(model: Model, lines: range, role: Callable[[str], str]) -> Iterator[_Piece]:
    for mention in mentions_on(model.root, lines):
        if (span := mention.span).line in lines:
            yield span.line, span.column, span.end_column, role(mention.symbol.name)


def _encoded(file: Document, pieces: Iterable[_Piece], encoding: str, budget: Budget) -> list[int]:
    """Five numbers for each piece, with its place relative to the one before."""
    data: list[int] = []
    last_line = last_column = 0
    for line, column, end_column, kind in pieces:
        if line != last_line:
            budget.check()
            last_column = 0
        text, step, length = file.lines[line], column - last_column, end_column - column
        if not text.isascii():
            step = to_units(text[last_column:column], step, encoding)
            length = to_units(text[column:end_column], length, encoding)
        data += line - last_line, step, length, _CODES[kind], 0
        last_line, last_column = line, column
    return data
