"""The open documents, kept in step with what the client opens, edits, saves and closes, and with the disk."""

from pathlib import Path

from lsprotocol import types
from pygls.exceptions import JsonRpcException, JsonRpcInvalidParams

from pap_lsp.formats.document import Document
from pap_lsp.lsp.buffer import Buffer
from pap_lsp.lsp.connection import Connection
from pap_lsp.lsp.document import OpenDocument
from pap_lsp.lsp.pauses import Sweeper
from pap_lsp.lsp.reading import CLIENT_WATCHING, DiskWatcher, ModelReader
from pap_lsp.lsp.revision import Revision
from pap_lsp.lsp.settings import Configuration
from pap_lsp.lsp.system import path_of
from pap_lsp.model.model import Model
from pap_lsp.source.escaping import printable

# A file that is opened with this language id is only read in place of the one on disk, and is not solved.
_INCLUDED = "pap-included"


class Server(Connection):
    def __init__(self) -> None:
        super().__init__()
        self.documents: dict[str, OpenDocument] = {}
        self._buffers: dict[str, Buffer] = {}
        """The text of every open file, by URI. An included table or tree has one, but is no document."""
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

    def dependents(self, uri: str) -> list[OpenDocument]:
        """The other open documents that include this file, directly or not."""
        key = self.identity(path_of(uri) or uri)
        others = (each for each in self.documents.values() if each.uri != uri)
        return [each for each in others if key in map(self.identity, each.reader.includes)]

    def path_in(self, model: Model | None, file: Document) -> str | None:
        """The path by which the model reaches this file, if it has read this very text."""
        files, key = model.documents.values() if model else (), self.identity(file.path)
        return next(
            (each.path for each in files if self.identity(each.path) == key and each.text == file.text), None
        )

    def subject_of(self, document: OpenDocument) -> OpenDocument:
        """A library has nothing to explain, so questions in it go to the newest open model that uses it."""
        for each in (document, *reversed(self.dependents(document.uri))):
            if any(model.has_evidence for model in each.revision.verdicts.problems.values()):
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
        item, path = params.text_document, path_of(params.text_document.uri) or params.text_document.uri
        self._remove(item.uri)
        buffer = self._buffers[item.uri] = Buffer.of(item.text)
        if item.language_id != _INCLUDED:
            reader = ModelReader(path, item.language_id, self._unsaved, self.watch_includes)
            revision = Revision(item.version, buffer)
            self.documents[item.uri] = OpenDocument(self, self.configuration, reader, item.uri, revision)
        self._index_paths()
        for dependent in self.dependents(item.uri):
            # Merely looking at an included file should not restart a long solve.
            files = model.documents.values() if (model := dependent.revision.model) else ()
            if not any(file.text == item.text and self.open_uri(file.path) == item.uri for file in files):
                dependent.reload("save")

    def changed(self, params: types.DidChangeTextDocumentParams) -> None:
        if (buffer := self._buffers.get(uri := params.text_document.uri)) is None:
            return
        for change in params.content_changes:
            buffer = buffer.changed(change, self.encoding)
        self._buffers[uri] = buffer
        if document := self.documents.get(uri):
            document.begin(Revision(params.text_document.version, buffer, "change"))
        for dependent in self.dependents(uri):
            dependent.reload("change")

    def saved(self, params: types.DidSaveTextDocumentParams) -> None:
        if (
            uri := params.text_document.uri
        ) in self._buffers and self.configuration.settings.solve_on == "save":
            for affected in filter(None, [self.documents.get(uri), *self.dependents(uri)]):
                verdicts = affected.revision.verdicts.known.values()
                if affected.revision.cause == "change" or any(each.stopped for each in verdicts):
                    affected.reload("save")

    def closed(self, params: types.DidCloseTextDocumentParams) -> None:
        if (uri := params.text_document.uri) in self._buffers:
            self._remove(uri)
            for dependent in self.dependents(uri):
                dependent.reload("save")
            self.watch_includes()

    def close_all(self) -> None:
        for uri in list(self._buffers):
            self._remove(uri)

    def _remove(self, uri: str) -> None:
        self._buffers.pop(uri, None)
        if document := self.documents.pop(uri, None):
            document.close()
            self.sweeper.expect_garbage()
        self._index_paths()

    def _unsaved(self, path: str) -> str | None:
        """The text of the file, if it is open. Any thread may ask."""
        buffer = self._buffers.get(self.open_uri(path) or "")
        return buffer.text if buffer else None

    def _retry_undecided(self) -> None:
        for document in self.documents.values():
            if not (verdicts := document.revision.verdicts).are_decided:
                undecided = {case for case, each in verdicts.known.items() if each.state == "undecided"}
                document.forget(undecided.__contains__)
                document.reload("save")

    def _index_paths(self) -> None:
        self.index_open_files({path_of(uri) or uri: uri for uri in (*self._buffers, *self.documents)})
