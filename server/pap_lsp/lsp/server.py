"""The open documents, kept in step with what the client opens, edits, saves and closes, and with the disk."""

from pathlib import Path

from lsprotocol import types
from pygls.exceptions import JsonRpcException, JsonRpcInvalidParams

from pap_lsp.analysis.posteriors import has_evidence
from pap_lsp.formats.document import Document
from pap_lsp.lsp.buffer import Buffer
from pap_lsp.lsp.connection import Connection
from pap_lsp.lsp.document import OpenDocument
from pap_lsp.lsp.pauses import Sweeper
from pap_lsp.lsp.reading import CLIENT_WATCHING, DiskWatcher, ModelReader
from pap_lsp.lsp.settings import Configuration, SolveOn
from pap_lsp.lsp.system import path_of
from pap_lsp.model.model import Model
from pap_lsp.source.escaping import printable

_OVERLAY = "pap-included"


class Server(Connection):
    def __init__(self) -> None:
        super().__init__()
        self.documents: dict[str, OpenDocument] = {}
        self._overlays: dict[str, Buffer] = {}
        """The open tables and trees, by URI. They are read in place of their files, and are not solved."""
        self.configuration = Configuration(self, self._retry_undecided)
        self.sweeper = Sweeper()
        self._client_watches = False
        self._watcher = DiskWatcher(self.check_disk)

    def document(self, uri: str) -> OpenDocument:
        """The open document, however its URI is spelt. Raises an error for the client if there is none."""
        if found := self.documents.get(uri) or self.document_at(path_of(uri) or uri):
            return found
        raise JsonRpcInvalidParams(f"{printable(uri)} is not open.")

    def document_at(self, path: str) -> OpenDocument | None:
        return self.documents.get(self.open_uri(path) or "")

    def dependents(self, document: OpenDocument) -> list[OpenDocument]:
        """The open documents that include this one, directly or not."""
        return [each for each in self._including(document.path) if each is not document]

    def _including(self, path: str) -> list[OpenDocument]:
        key = self.identity(path)
        return [each for each in self.documents.values() if key in map(self.identity, each.reader.includes)]

    def path_in(self, model: Model | None, file: Document) -> str | None:
        """The path by which the model reaches this file, if it has read this very text."""
        files, key = model.documents.values() if model else (), self.identity(file.path)
        return next(
            (each.path for each in files if self.identity(each.path) == key and each.text == file.text), None
        )

    def subject_of(self, document: OpenDocument) -> OpenDocument:
        """A library has nothing to explain, so questions in it go to the newest open model that uses it."""
        for each in (document, *reversed(self.dependents(document))):
            if any(map(has_evidence, each.revision.verdicts.problems.values())):
                return each
        return document

    def check_disk(self) -> None:
        self._index_paths()
        for document in self.documents.values():
            if document.reader.changed_on_disk():
                document.reload("save")
            elif document.reader.awaits_a_file:
                self._watcher.check_soon()

    def watch_includes(self) -> None:
        paths = {path for document in self.documents.values() for path in document.reader.includes}
        files = [Path(path) for path in paths if not self.open_uri(path)]
        self._watcher.watch(files, self.roots if self._client_watches else [])

    async def ask_client_to_watch(self) -> None:
        if not self.supports("workspace.did_change_watched_files.dynamic_registration"):
            return
        try:
            await self.client_register_capability_async(types.RegistrationParams([CLIENT_WATCHING]))
        except JsonRpcException:
            return
        self._client_watches = True
        self.watch_includes()

    def opened(self, params: types.DidOpenTextDocumentParams) -> None:
        item = params.text_document
        if earlier := self.documents.get(item.uri):
            self._remove(earlier)
        if item.language_id == _OVERLAY:
            self._overlay(item.uri, Buffer.of(item.text), "save")
            return
        self._overlays.pop(item.uri, None)
        reader = ModelReader(
            path_of(item.uri) or item.uri, item.language_id, self._unsaved, self.watch_includes
        )
        document = self.documents[item.uri] = OpenDocument(self, self.configuration, reader, item)
        self._index_paths()
        document.reload("save")
        for dependent in self.dependents(document):
            # Merely looking at an included file should not restart a long solve.
            files = model.documents.values() if (model := dependent.revision.model) else ()
            if not any(file.text == item.text and self.document_at(file.path) is document for file in files):
                dependent.reload("save")

    def changed(self, params: types.DidChangeTextDocumentParams) -> None:
        document = self.documents.get(uri := params.text_document.uri)
        if (buffer := document.revision.buffer if document else self._overlays.get(uri)) is None:
            return
        for change in params.content_changes:
            buffer = buffer.changed(change, self.encoding)
        if document is None:
            self._overlay(uri, buffer, "change")
            return
        document.edit(params.text_document.version, buffer)
        for dependent in self.dependents(document):
            dependent.reload("change")

    def saved(self, params: types.DidSaveTextDocumentParams) -> None:
        document = self.documents.get(uri := params.text_document.uri)
        if (document or uri in self._overlays) and self.configuration.settings.solve_on == "save":
            for affected in dict.fromkeys(filter(None, [document, *self._including(path_of(uri) or uri)])):
                verdicts = affected.revision.verdicts.known.values()
                if affected.revision.cause == "change" or any(each.stopped for each in verdicts):
                    affected.reload("save")

    def closed(self, params: types.DidCloseTextDocumentParams) -> None:
        if document := self.documents.get(params.text_document.uri):
            self._remove(document)
            for dependent in self.dependents(document):
                dependent.reload("save")
            self.watch_includes()
        elif params.text_document.uri in self._overlays:
            self._overlay(params.text_document.uri, None, "save")

    def close_all(self) -> None:
        for document in list(self.documents.values()):
            self._remove(document)

    def _overlay(self, uri: str, buffer: Buffer | None, cause: SolveOn) -> None:
        if buffer is None:
            del self._overlays[uri]
        else:
            self._overlays[uri] = buffer
        self._index_paths()
        for document in self._including(path_of(uri) or uri):
            document.reload(cause)

    def _remove(self, document: OpenDocument) -> None:
        del self.documents[document.uri]
        self._index_paths()
        document.close()
        self.sweeper.expect_garbage()

    def _unsaved(self, path: str) -> str | None:
        """The text of the file, if it is open. Any thread may ask."""
        document = self.document_at(path)
        buffer = document.revision.buffer if document else self._overlays.get(self.open_uri(path) or "")
        return buffer.text if buffer else None

    def _retry_undecided(self) -> None:
        for document in self.documents.values():
            if not (verdicts := document.revision.verdicts).are_decided:
                undecided = {case for case, each in verdicts.known.items() if each.state == "undecided"}
                document.forget(undecided.__contains__)
                document.reload("save")

    def _index_paths(self) -> None:
        self.index_open_files({path_of(uri) or uri: uri for uri in (*self._overlays, *self.documents)})
