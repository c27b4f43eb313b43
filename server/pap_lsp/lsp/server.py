"""The state that features share: open documents, settings, and what the client understands."""

import asyncio
import os
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path

from lsprotocol import types
from pygls.capabilities import get_capability  # type: ignore[attr-defined]
from pygls.exceptions import JsonRpcInvalidParams
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from pap_lsp.formats.document import Document
from pap_lsp.lsp.document import OpenDocument
from pap_lsp.lsp.pauses import Sweeper
from pap_lsp.lsp.positions import to_column, to_units
from pap_lsp.lsp.protocol import Protocol
from pap_lsp.lsp.settings import Settings
from pap_lsp.lsp.watching import DiskWatcher, client_sees
from pap_lsp.source.escaping import printable
from pap_lsp.source.spans import Span


class Server(LanguageServer):
    protocol: Protocol

    def __init__(self) -> None:
        super().__init__("pap-lsp", version("pap-lsp"), protocol_cls=Protocol)
        self.documents: dict[str, OpenDocument] = {}
        self.settings = Settings()
        self.configured = asyncio.Event()
        self.client_watches = False
        self.client_shows_reports = False
        self.sweeper = Sweeper()
        self._by_path: dict[str, OpenDocument] = {}
        self._watcher = DiskWatcher(self.check_disk)

    def add(self, document: OpenDocument) -> None:
        self.documents[document.uri] = document
        self._index_paths()

    def remove(self, document: OpenDocument) -> None:
        del self.documents[document.uri]
        self._index_paths()
        document.close()
        self.sweeper.expect_garbage()

    def document(self, uri: str) -> OpenDocument:
        """The open document, however its URI is spelt. Raises an error for the client if there is none."""
        if found := self.documents.get(uri) or self.document_at(to_fs_path(uri) or uri):
            return found
        raise JsonRpcInvalidParams(f"{printable(uri)} is not open.")

    def document_at(self, path: str) -> OpenDocument | None:
        return self._by_path.get(_key(path))

    def unsaved_text(self, path: str) -> str | None:
        """The text of the file, if it is open. Any thread may ask."""
        document = self.document_at(path)
        return document.revision.buffer.text if document else None

    def dependents(self, document: OpenDocument) -> Iterator[OpenDocument]:
        """The open documents that include this one, directly or not."""
        names = _names(document.path)
        for other in self.documents.values():
            if other is not document and not names.isdisjoint(map(_key, other.reader.stamps.copy())):
                yield other

    def subject_of(self, document: OpenDocument) -> OpenDocument:
        """A library has nothing to explain, so questions in it go to the newest open model that uses it."""
        candidates = (document, *reversed(list(self.dependents(document))))
        models = ((each, each.revision.model) for each in candidates)
        return next((each for each, model in models if model and model.manifestations), document)

    def check_disk(self) -> None:
        for document in self.documents.values():
            if document.reader.changed_on_disk():
                document.reload("save")

    def watch_includes(self) -> None:
        files = {Path(path) for document in self.documents.values() for path in document.reader.stamps.copy()}
        roots = self.roots if self.client_watches else []
        self._watcher.watch(
            file for file in files if not (self.document_at(str(file)) or client_sees(file, roots))
        )

    @property
    def roots(self) -> list[Path]:
        """The workspace's folders."""
        uris = [folder.uri for folder in self.workspace.folders.values()] or [self.workspace.root_uri or ""]
        return [Path(path) for uri in uris if (path := to_fs_path(uri))]

    def supports(self, capability: str) -> bool:
        """Whether the client declares it, as in `window.show_document.support`."""
        return bool(get_capability(self.client_capabilities, capability))

    def tell(self, message: str, kind: types.MessageType = types.MessageType.Info) -> None:
        self.window_show_message(types.ShowMessageParams(kind, message))

    @property
    def encoding(self) -> str:
        return self.workspace.position_encoding or types.PositionEncodingKind.Utf16

    def cursor(self, file: Document, position: types.Position) -> tuple[int, int]:
        """The line, and the column in characters. A place past the end is the end."""
        if position.line >= len(file.lines):
            return len(file.lines) - 1, len(file.lines[-1])
        return position.line, to_column(file.lines[position.line], position.character, self.encoding)

    def position(self, file: Document, line: int, column: int) -> types.Position:
        text = file.lines[line] if line < len(file.lines) else ""
        return types.Position(line, to_units(text, column, self.encoding))

    def range(self, file: Document, span: Span) -> types.Range:
        return types.Range(self.position(file, *span[:2]), self.position(file, *span[2:]))

    def location(self, file: Document, span: Span) -> types.Location:
        return types.Location(self.uri_of(file.path), self.range(file, span))

    def uri_of(self, path: str) -> str:
        """For an open document, the URI as the client spells it. Any thread may ask."""
        document = self.document_at(path)
        return document.uri if document else Path(os.path.abspath(path)).as_uri()

    def _index_paths(self) -> None:
        documents = self.documents.values()
        linked = {name: document for document in documents for name in _names(document.path)}
        self._by_path = linked | {_key(document.path): document for document in documents}


def _key(path: str) -> str:
    return os.path.normcase(os.path.abspath(path))


def _names(path: str) -> set[str]:
    return {_key(path), _key(os.path.realpath(path))}
