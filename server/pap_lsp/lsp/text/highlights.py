"""Highlights the other mentions of the name under the cursor."""

from itertools import islice

from lsprotocol import types

from pap_lsp.lsp.server import Server
from pap_lsp.lsp.text.background import in_thread
from pap_lsp.lsp.text.cursor import Cursor, cursor_of
from pap_lsp.lsp.text.mentions import Mention, mentions_of
from pap_lsp.model.uses import lines_naming

_MOST_LINES = 300
_MOST_HIGHLIGHTS = 1000


def register(server: Server) -> None:
    server.feature(types.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT)(_highlights)


async def _highlights(
    server: Server, params: types.DocumentHighlightParams
) -> list[types.DocumentHighlight] | None:
    cursor, kinds = await cursor_of(server, params), types.DocumentHighlightKind
    return [
        types.DocumentHighlight(
            server.range(cursor.file, mention.span), kinds.Write if mention.declares else kinds.Read
        )
        for mention in await in_thread(lambda _: _mentions(cursor))
    ] or None


def _mentions(cursor: Cursor) -> list[Mention]:
    """Of a name that is on very many lines, those around the cursor."""
    if (mention := cursor.mention()) is None:
        return []
    file, symbol = cursor.file, mention.symbol
    lines = list(islice(lines_naming(file, symbol.name), _MOST_LINES + 1))
    if len(lines) > _MOST_LINES:
        top = max(cursor.line - _MOST_LINES // 2, 0)
        lines = list(islice(lines_naming(file, symbol.name, first_line=top), _MOST_LINES))
    return list(islice(mentions_of(file, symbol, cursor.model.documents.values(), lines), _MOST_HIGHLIGHTS))
