"""The start that requests about a position have in common."""

from dataclasses import dataclass
from typing import Protocol

from lsprotocol import types

from pap_lsp.formats.document import Document
from pap_lsp.lsp.document import OpenDocument
from pap_lsp.lsp.server import Server
from pap_lsp.lsp.text.mentions import Mention, mention_at
from pap_lsp.model.model import Model


class AtPosition(Protocol):
    text_document: types.TextDocumentIdentifier
    position: types.Position


@dataclass(frozen=True)
class Cursor:
    """A place in a document, with the model of its text as it was when the request came."""

    document: OpenDocument
    model: Model
    line: int
    column: int

    @property
    def file(self) -> Document:
        return self.model.root

    def mention(self) -> Mention | None:
        return mention_at(self.file, self.line, self.column, self.model.documents.values())


async def cursor_of(server: Server, params: AtPosition) -> Cursor:
    document = server.document(params.text_document.uri)
    _, model = await document.parsed()
    return Cursor(document, model, *server.cursor(model.root, params.position))
