"""The client as features see it: what it understands, how it names places, and ways to show it things."""

import asyncio
import itertools
import os
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import contextmanager
from functools import cache, cached_property, partial
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeAlias

from lsprotocol import types
from pygls.capabilities import get_capability  # type: ignore[attr-defined]
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer

from pap_lsp.formats.document import Document
from pap_lsp.lsp.board import Board
from pap_lsp.lsp.positions import locate, to_units
from pap_lsp.lsp.protocol import Protocol
from pap_lsp.lsp.system import TemporaryFolder, path_of, uri_for
from pap_lsp.model.model import Model
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.disk import Disk
from pap_lsp.source.escaping import printable
from pap_lsp.source.spans import FILE_START, Related, Span

Json: TypeAlias = dict[str, Any]
"""Messages that are sent at each key are plain dictionaries, since lsprotocol's types are slow."""

_SEVERITIES = {each.name.lower(): each.value for each in types.DiagnosticSeverity}
# An indicator for shorter work would only flicker.
_PROGRESS_DELAY_SECONDS = 0.5
TICK_SECONDS = 0.2
"""Signs of life are this far apart: often enough to look live, and seldom enough to cost nothing."""


class Connection(LanguageServer):
    protocol: Protocol

    def __init__(self) -> None:
        super().__init__("pap-lsp", version("pap-lsp"), protocol_cls=Protocol)
        self.index_open_files({})
        self.board = Board(self.protocol)
        self.shows_reports = False
        self._reports: TemporaryFolder | None = None
        self._report_numbers = itertools.count(1)

    def supports(self, capability: str) -> bool:
        """Whether the client declares it, as in `window.show_document.support`."""
        return bool(get_capability(self.client_capabilities, capability))

    @property
    def roots(self) -> list[Path]:
        """The workspace's folders."""
        uris = [folder.uri for folder in self.workspace.folders.values()] or [self.workspace.root_uri or ""]
        return [Path(path) for uri in uris if (path := path_of(uri))]

    @cached_property
    def encoding(self) -> str:
        return self.workspace.position_encoding or types.PositionEncodingKind.Utf16

    def cursor(self, file: Document, position: types.Position) -> tuple[int, int]:
        """The line, and the column in characters. A place past the end is the end."""
        return locate(file.lines, position, self.encoding)

    def _units(self, file: Document, line: int, column: int) -> int:
        if file.text.isascii() or line >= len(file.lines):
            return column
        return to_units(file.lines[line], column, self.encoding)

    def position(self, file: Document, line: int, column: int) -> types.Position:
        return types.Position(line, self._units(file, line, column))

    def range(self, file: Document, span: Span) -> types.Range:
        return types.Range(self.position(file, *span[:2]), self.position(file, *span[2:]))

    def plain_range(self, file: Document, span: Span) -> Json:
        line, column, end_line, end_column = span
        return {
            "start": {"line": line, "character": self._units(file, line, column)},
            "end": {"line": end_line, "character": self._units(file, end_line, end_column)},
        }

    def location(self, file: Document, span: Span) -> types.Location:
        """In a file that an editor cannot show as text, this is its start."""
        return types.Location(
            self.uri_of(file.path), self.range(file, span if file.location(span).can_open else FILE_START)
        )

    def place(self, model: Model, path: str, span: Span) -> Json:
        """Where to send the editor: for a workbook or an archive, to the line that includes it."""
        if (include := model.included_by.get(path)) and not model.documents[path].location(span).can_open:
            path, span = include.path, include.target_span
        return {"uri": self.uri_of(path), "range": self.plain_range(model.documents[path], span)}

    def index_open_files(self, uris: Mapping[str, str]) -> None:
        """Take the URI of each open path, and forget which file each path was found to name."""
        identity: Callable[[str], str] = cache(_identity)
        self.identity, self._uris = identity, {identity(path): uri for path, uri in uris.items()} | dict(uris)

    def open_uri(self, path: str) -> str | None:
        """The client's own URI for the file, if that is open under any name. Any thread may ask."""
        return self._uris.get(path) or self._uris.get(self.identity(path))

    def uri_of(self, path: str) -> str:
        return self.open_uri(path) or uri_for(os.path.abspath(path))

    def diagnostics(self, model: Model, diagnostics: Iterable[SourceDiagnostic]) -> Iterator[Json]:
        takes_related = self.supports("text_document.publish_diagnostics.related_information")
        takes_tags = self.supports("text_document.publish_diagnostics.tag_support")
        # Many diagnostics cite the same few hypotheses.
        related = cache(partial(self._related, model))
        for diagnostic in diagnostics:
            converted: Json = {
                "range": self.plain_range(model.documents[diagnostic.path], diagnostic.span),
                "message": printable(diagnostic.message),
                "severity": _SEVERITIES[diagnostic.severity],
                "code": diagnostic.code,
                "source": "pap",
            }
            if diagnostic.related and takes_related:
                said = diagnostic.message if diagnostic.is_echo else None
                places = (related(each, said) for each in diagnostic.related)
                converted["relatedInformation"] = list(filter(None, places))
            if "unnecessary" in diagnostic.tags and takes_tags:
                converted["tags"] = [types.DiagnosticTag.Unnecessary]
            yield converted

    def _related(self, model: Model, related: Related, said: str | None) -> Json | None:
        """A place whose message an echo has `said` already is only a link, or is left out."""
        path, span, text = related
        if path not in model.documents:
            return None
        location = model.documents[path].location(span)
        if said and text in said:
            if not location.can_open:
                return None
            text = "It is here."
        elif not location.can_open:
            text = f"{text} ({os.path.basename(path)}, {location.words})"
        return {"location": self.place(model, path, span), "message": printable(text)}

    def tell(self, message: str, kind: types.MessageType = types.MessageType.Info) -> None:
        self.window_show_message(types.ShowMessageParams(kind, message))

    @contextmanager
    def showing_progress(
        self, title: str, on_cancel: Callable[[], object], message: Callable[[], str | None] = lambda: None
    ) -> Iterator[None]:
        """Show the client's indicator while the block lasts, unless that is short or the client cannot."""
        can_show = self.supports("window.work_done_progress")
        tasks = [asyncio.create_task(self._show_progress(title, on_cancel, message))] if can_show else []
        try:
            yield
        finally:
            # Nothing may keep the task: its traceback would hold the revision in a cycle.
            while tasks:
                tasks.pop().cancel()

    async def _show_progress(
        self, title: str, on_cancel: Callable[[], object], message: Callable[[], str | None]
    ) -> None:
        await asyncio.sleep(_PROGRESS_DELAY_SECONDS)
        token, client = str(uuid.uuid4()), self.work_done_progress
        try:
            await client.create_async(token)
        except JsonRpcException:
            return
        client.tokens[token].add_done_callback(lambda _: on_cancel())
        client.begin(
            token, types.WorkDoneProgressBegin(title, cancellable=True, message=(shown := message()))
        )
        try:
            while True:
                await asyncio.sleep(TICK_SECONDS)
                if shown != (shown := message()):
                    client.report(token, types.WorkDoneProgressReport(cancellable=True, message=shown))
        finally:
            client.end(token, types.WorkDoneProgressEnd())

    def show_report(self, markdown: str, text: str) -> None:
        """Open the Markdown, or else show the text, for a client that ignores what commands return."""
        if not self.supports("window.show_document.support"):
            return self.tell(text)
        try:
            self._reports = self._reports or TemporaryFolder()
            # A new name each time, or the editor might show the buffer that it already has.
            file = Path(self._reports.path, f"report-{next(self._report_numbers)}.md")
            file.write_text(markdown, encoding="utf-8", errors="replace")
        except OSError:
            return self.tell(text)

        def fall_back(request: Future[types.ShowDocumentResult]) -> None:
            if not request.cancelled() and (request.exception() or not request.result().success):
                self.tell(text)

        params = types.ShowDocumentParams(file.as_uri(), take_focus=True)
        return self.window_show_document(params).add_done_callback(fall_back)

    def remove_reports(self) -> None:
        if self._reports:
            self._reports.remove()


def _identity(path: str) -> str:
    try:
        return Disk().identity(path)
    except ValueError:
        return path
