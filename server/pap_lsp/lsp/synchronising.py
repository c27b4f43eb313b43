"""Follows what the client opens, edits, saves and closes, and what changes on disk."""

from lsprotocol import types
from pygls.exceptions import JsonRpcException

from pap_lsp.lsp.document import OpenDocument
from pap_lsp.lsp.server import Server
from pap_lsp.lsp.watching import CLIENT_WATCHING


def register(server: Server) -> None:
    server.feature(types.TEXT_DOCUMENT_DID_OPEN)(_opened)
    server.feature(types.TEXT_DOCUMENT_DID_CHANGE)(_changed)
    server.feature(types.TEXT_DOCUMENT_DID_SAVE)(_saved)
    server.feature(types.TEXT_DOCUMENT_DID_CLOSE)(_closed)
    server.feature(types.WORKSPACE_DID_CHANGE_WATCHED_FILES)(_changed_on_disk)
    server.feature(types.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS)(_folders_changed)


async def ask_client_to_watch(server: Server) -> None:
    if not server.supports("workspace.did_change_watched_files.dynamic_registration"):
        return
    try:
        await server.client_register_capability_async(types.RegistrationParams([CLIENT_WATCHING]))
    except JsonRpcException:
        return
    server.client_watches = True
    server.watch_includes()


def _opened(server: Server, params: types.DidOpenTextDocumentParams) -> None:
    if earlier := server.documents.get(params.text_document.uri):
        server.remove(earlier)
    document = OpenDocument(server, params.text_document)
    server.add(document)
    document.reload("save")
    for dependent in server.dependents(document):
        # Merely looking at an included file should not restart a long solve.
        if not _has_read(dependent, document):
            dependent.reload("save")


def _changed(server: Server, params: types.DidChangeTextDocumentParams) -> None:
    if (document := server.documents.get(params.text_document.uri)) is None:
        return
    buffer = document.revision.buffer
    for change in params.content_changes:
        buffer = buffer.changed(change, server.encoding)
    document.edit(params.text_document.version, buffer)
    for dependent in server.dependents(document):
        dependent.reload("change")


def _saved(server: Server, params: types.DidSaveTextDocumentParams) -> None:
    if (document := server.documents.get(params.text_document.uri)) and server.settings.solve_on == "save":
        for affected in (document, *server.dependents(document)):
            if affected.revision.cause == "change" or affected.revision.reason:
                affected.reload("save")


def _closed(server: Server, params: types.DidCloseTextDocumentParams) -> None:
    if document := server.documents.get(params.text_document.uri):
        dependents = list(server.dependents(document))
        server.remove(document)
        for dependent in dependents:
            dependent.reload("save")
        server.watch_includes()


def _has_read(dependent: OpenDocument, included: OpenDocument) -> bool:
    model, text = dependent.revision.model, included.revision.buffer.text
    files = model.documents.values() if model else ()
    return any(file.text == text and dependent.server.document_at(file.path) is included for file in files)


def _changed_on_disk(server: Server, _: types.DidChangeWatchedFilesParams) -> None:
    server.check_disk()


def _folders_changed(server: Server, _: types.DidChangeWorkspaceFoldersParams) -> None:
    server.watch_includes()
