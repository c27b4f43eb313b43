"""Go to definition. Atoms are not declared, so an atom's is where it is assumed, or else derived."""

from collections.abc import Iterator
from itertools import chain, islice

from lsprotocol import types

from pap_lsp.formats.document import Document
from pap_lsp.lsp.server import Server
from pap_lsp.lsp.text.background import in_thread
from pap_lsp.lsp.text.cursor import Cursor, cursor_of
from pap_lsp.lsp.text.mentions import Mention, Symbol, broken_lines, mentions_of
from pap_lsp.lsp.text.roles import is_literal_of, usage_of
from pap_lsp.model.model import Model
from pap_lsp.source.spans import FILE_START, Span

_Place = tuple[Document, Span]


def register(server: Server) -> None:
    server.feature(types.TEXT_DOCUMENT_DEFINITION)(_definition)


async def _definition(server: Server, params: types.DefinitionParams) -> list[types.Location] | None:
    cursor = await cursor_of(server, params)
    places = await in_thread(lambda _: _places(cursor))
    return [server.location(file, span) for file, span in places] or None


def _places(cursor: Cursor) -> list[_Place]:
    model = cursor.model
    for include in cursor.file.includes:
        if include.span.touches(cursor.line, cursor.column) and include in model.targets:
            return [(model.documents[model.targets[include]], FILE_START)]
    if (mention := cursor.mention()) is None:
        return []
    if mention.symbol.space == "label":
        return [(each.file, each.span) for each in _mentions(model, mention.symbol) if each.declares]
    return _of_atom(model, mention.symbol)


def _of_atom(model: Model, symbol: Symbol) -> list[_Place]:
    usage, files = usage_of(model, symbol.name), model.documents.values()
    whole = [each for each in usage.hypotheses if is_literal_of(each.formula, symbol.name)]
    broken = chain.from_iterable(mentions_of(file, symbol, files, broken_lines(file)) for file in files)
    if not whole and (retyped := [(each.file, each.span) for each in broken if each.declares]):
        return retyped
    places = [
        # The last, since a rule may have the atom on both sides of its arrow.
        (model.documents[each.path], [span for name, span in each.atoms if name == symbol.name][-1])
        for each in whole or usage.hypotheses or usage.deriving or usage.manifestations
    ]
    return places or [(each.file, each.span) for each in islice(_mentions(model, symbol), 1)]


def _mentions(model: Model, symbol: Symbol) -> Iterator[Mention]:
    files = model.documents.values()
    return chain.from_iterable(mentions_of(file, symbol, files) for file in files)
