"""The rename requests."""

from collections.abc import Iterator
from contextlib import contextmanager

from lsprotocol import types
from pygls.exceptions import JsonRpcContentModified, JsonRpcInvalidParams

from pap_lsp.formats.document import Document
from pap_lsp.formats.notation import print_name
from pap_lsp.lsp.server import Server
from pap_lsp.lsp.text.background import in_thread
from pap_lsp.lsp.text.cursor import Cursor, cursor_of
from pap_lsp.lsp.text.mentions import Mention, mentions_of
from pap_lsp.lsp.text.renaming import Refusal, check_editable, edits_to_rename, read_name
from pap_lsp.lsp.text.workspace import Workspace, open_models
from pap_solver import Budget


def register(server: Server) -> None:
    server.feature(types.TEXT_DOCUMENT_PREPARE_RENAME)(_prepare)
    server.feature(types.TEXT_DOCUMENT_RENAME)(_rename)


async def _prepare(server: Server, params: types.PrepareRenameParams) -> types.PrepareRenamePlaceholder:
    cursor = await cursor_of(server, params)
    with _refusals_as_errors():
        mention = await in_thread(lambda _: _target(cursor))
    return types.PrepareRenamePlaceholder(
        server.range(cursor.file, mention.span), print_name(mention.symbol.name)
    )


async def _rename(server: Server, params: types.RenameParams) -> types.WorkspaceEdit:
    cursor = await cursor_of(server, params)
    models = [*await open_models(server), cursor.model]

    def plan(budget: Budget) -> dict[Document, list[types.TextEdit]]:
        mention, name = _target(cursor), read_name(params.new_name)
        edits = edits_to_rename(Workspace(server, models, budget), mention, name, budget)
        return {
            file: [types.TextEdit(server.range(file, span), text) for span, text in changes]
            for file, changes in edits.items()
        }

    with _refusals_as_errors():
        edits = await in_thread(plan)
    changes = [types.TextDocumentEdit(_identifier(server, file), each) for file, each in edits.items()]
    if server.supports("workspace.workspace_edit.document_changes"):
        return types.WorkspaceEdit(document_changes=changes)
    return types.WorkspaceEdit(changes={server.uri_of(file.path): each for file, each in edits.items()})


def _target(cursor: Cursor) -> Mention:
    """The name to rename. What its own model forbids is refused before the user types a new one."""
    if (mention := cursor.mention()) is None:
        raise Refusal("Only an atom or a label can be renamed.")
    files = cursor.model.documents.values()
    for file in files:
        if first := next(mentions_of(file, mention.symbol, files), None):
            check_editable(first)
    return mention


def _identifier(server: Server, file: Document) -> types.OptionalVersionedTextDocumentIdentifier:
    opened = server.document_at(file.path)
    if opened and opened.revision.buffer.text != file.text:
        raise JsonRpcContentModified("A file changed during the rename.")
    version = opened.revision.version if opened else None
    return types.OptionalVersionedTextDocumentIdentifier(server.uri_of(file.path), version)


@contextmanager
def _refusals_as_errors() -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise JsonRpcInvalidParams(str(refusal)) from None
