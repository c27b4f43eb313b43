"""A small editor that drives a real server process. Every wait has a time limit."""

import asyncio
import contextlib
import re
import sys
from collections import defaultdict

import psutil
from lsprotocol import types
from lsprotocol.converters import get_converter
from pytest_lsp import LanguageClient
from pytest_lsp.client import DEFAULT_CLIENT_FEATURES

SERVER = (sys.executable, "-m", "pap_lsp", "--stdio")
PATIENCE = 30
CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}
CAPABLE = {
    "general": {"positionEncodings": ["utf-16"]},
    "window": {"workDoneProgress": True, "showDocument": {"support": True}},
    "workspace": {
        "applyEdit": True,
        "configuration": True,
        "workspaceEdit": {"documentChanges": True},
        "codeLens": {"refreshSupport": True},
        "inlayHint": {"refreshSupport": True},
    },
    "textDocument": {
        "publishDiagnostics": {"relatedInformation": True, "tagSupport": {"valueSet": [1, 2]}},
        "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}},
        "codeLens": {},
        "inlayHint": {},
        "hover": {"contentFormat": ["markdown"]},
        "documentSymbol": {"hierarchicalDocumentSymbolSupport": True},
        "rename": {"prepareSupport": True},
    },
}
_RECORDED = (
    "pap/status",
    "pap/explanation",
    "pap/cases",
    types.CLIENT_REGISTER_CAPABILITY,
    types.PROGRESS,
    types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS,
    types.WINDOW_SHOW_DOCUMENT,
    types.WINDOW_SHOW_MESSAGE,
    types.WINDOW_WORK_DONE_PROGRESS_CREATE,
    types.WORKSPACE_CODE_LENS_REFRESH,
    types.WORKSPACE_INLAY_HINT_REFRESH,
)


@contextlib.asynccontextmanager
async def running_editor(folder, capabilities=CAPABLE, options=None, settings=None, command=SERVER, **params):
    """An initialised server. `options` are its initializationOptions, and `settings` its `pap` section."""
    editor = Editor(folder)
    editor.client.set_configuration(settings, section="pap")
    await editor.client.start_io(*command)
    try:
        editor.process = psutil.Process(editor.client._server.pid)
        request = types.InitializeParams(
            get_converter().structure(capabilities, types.ClientCapabilities),
            root_uri=folder.as_uri(),
            initialization_options=options,
            **params,
        )
        response = await asyncio.wait_for(editor.client.initialize_session(request), PATIENCE)
        editor.capabilities = response.capabilities
        yield editor
    finally:
        with contextlib.suppress(ProcessLookupError):
            editor.client._server.kill()
        await editor.client.stop()


class Editor:
    """`received[method]` lists the params that the server sent; the `pap/` ones are plain JSON."""

    def __init__(self, folder):
        self.folder = folder
        self.patience = PATIENCE
        self.tabs = {}
        self.received = defaultdict(list)
        self._arrival = asyncio.Event()
        self.client = LanguageClient(converter_factory=get_converter)
        self.client.feature(types.WORKSPACE_CONFIGURATION)(
            DEFAULT_CLIENT_FEATURES[types.WORKSPACE_CONFIGURATION]
        )
        for method in _RECORDED:
            self.client.feature(method)(self._recorder(method))

    def _recorder(self, method):
        def record(params):
            self.received[method].append(params)
            self._arrival.set()
            return types.ShowDocumentResult(True) if method == types.WINDOW_SHOW_DOCUMENT else None

        return record

    def open(self, text, name="model.pap", language="pap"):
        """Open a buffer, without writing it to disk. A name with a colon is a URI."""
        uri = name if ":" in name else (self.folder / name).as_uri()
        self.tabs[uri] = Tab(self, uri, text)
        item = types.TextDocumentItem(uri, language, 1, text)
        self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        return self.tabs[uri]

    def configure(self, **settings):
        self.client.workspace_did_change_configuration(types.DidChangeConfigurationParams({"pap": settings}))

    async def request(self, method, params):
        return await asyncio.wait_for(self.client.protocol.send_request_async(method, params), PATIENCE)

    async def until(self, find):
        """The first true value of `find()`, which is asked again whenever a message arrives."""
        async with asyncio.timeout(self.patience):
            while not (found := find()):
                self._arrival.clear()
                await self._arrival.wait()
        return found

    @property
    def messages(self):
        return [shown.message for shown in self.received[types.WINDOW_SHOW_MESSAGE]]

    async def falls_idle(self):
        """Wait until the server uses no CPU. It must not take as long as a solve may."""
        async with asyncio.timeout(8):
            used = None
            while used != (used := sum(self.process.cpu_times()[:2])):
                await asyncio.sleep(0.25)

    async def exit_status(self):
        return await asyncio.wait_for(self.client._server.wait(), PATIENCE)


class Tab:
    """An open document. It counts positions by itself, so that it checks the server's counting."""

    def __init__(self, editor, uri, text):
        self.editor, self.uri, self.text, self.version = editor, uri, text, 1
        self.id = types.TextDocumentIdentifier(uri)
        self._codec, self._width = CODECS[editor.capabilities.position_encoding]

    def position(self, needle, shift=0):
        """The position `shift` characters into the first occurrence of the needle."""
        return self._position_at(self.text.index(needle) + shift)

    def text_at(self, span):
        return self.text[self._offset(span.start) : self._offset(span.end)]

    def replace(self, old, new):
        """Replace the first occurrence, as an incremental edit."""
        self.apply([types.TextEdit(types.Range(self.position(old), self.position(old, len(old))), new)])

    def append(self, text):
        end = self._position_at(len(self.text))
        self.apply([types.TextEdit(types.Range(end, end), text)])

    def apply(self, edits):
        changes = []
        for edit in sorted(edits, key=lambda edit: edit.range.start)[::-1]:
            start, end = self._offset(edit.range.start), self._offset(edit.range.end)
            self.text = self.text[:start] + edit.new_text + self.text[end:]
            changes.append(types.TextDocumentContentChangePartial(edit.range, edit.new_text))
        self.send(changes)

    def rewrite(self, text):
        self.text = text
        self.send([types.TextDocumentContentChangeWholeDocument(text)])

    def send(self, changes):
        self.version += 1
        document = types.VersionedTextDocumentIdentifier(self.version, self.uri)
        self.editor.client.text_document_did_change(types.DidChangeTextDocumentParams(document, changes))

    def save(self):
        self.editor.client.text_document_did_save(types.DidSaveTextDocumentParams(self.id))

    def close(self):
        del self.editor.tabs[self.uri]
        self.editor.client.text_document_did_close(types.DidCloseTextDocumentParams(self.id))

    def notifications(self, method="pap/status"):
        """Those of our own notifications that are about this version."""
        received = self.editor.received[method]
        return [each for each in received if (each["uri"], each["version"]) == (self.uri, self.version)]

    async def latest(self, method="pap/status", **wanted):
        """Wait until the latest notification, or the result in it, has these fields."""

        def find():
            *_, last = {}, *self.notifications(method)
            fields = last.get("result", {}) | last
            return all(fields.get(name) == value for name, value in wanted.items()) and last

        return await self.editor.until(find)

    async def done(self, **wanted):
        """The RESULT for this version. Name fields of it to wait for a new one under the same version."""
        return (await self.latest(state="done", **wanted))["result"]

    @property
    def published(self):
        """The latest `publishDiagnostics`."""
        received = self.editor.received[types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS]
        return next((each for each in reversed(received) if each.uri == self.uri), None)

    def marks(self):
        """The code of each diagnostic, and the text under it."""
        assert self.published.version == self.version
        return sorted((each.code, self.text_at(each.range)) for each in self.published.diagnostics)

    async def command(self, name, /, **argument):
        params = types.ExecuteCommandParams(
            name, [get_converter().unstructure({"uri": self.uri, **argument})]
        )
        return await self.editor.request(types.WORKSPACE_EXECUTE_COMMAND, params)

    async def hints(self):
        whole = types.Range(types.Position(0, 0), self._position_at(len(self.text)))
        return await self.editor.request(
            types.TEXT_DOCUMENT_INLAY_HINT, types.InlayHintParams(self.id, whole)
        )

    async def lens(self):
        [lens] = await self.editor.request(types.TEXT_DOCUMENT_CODE_LENS, types.CodeLensParams(self.id))
        assert lens.range.start.line == 0
        return lens.command

    async def lenses(self):
        """Each lens, by the text of its line."""
        found = await self.editor.request(types.TEXT_DOCUMENT_CODE_LENS, types.CodeLensParams(self.id))
        return {self.text.splitlines()[lens.range.start.line]: lens.command for lens in found}

    async def hinted(self):
        """Each hint, by the text of its line."""
        lines = self.text.splitlines()
        return {
            lines[hint.position.line][: hint.position.character]: hint.label for hint in await self.hints()
        }

    async def actions(self, needle, **context):
        """The code actions at the needle, by title."""
        place = types.Range(self.position(needle), self.position(needle))
        params = types.CodeActionParams(self.id, place, types.CodeActionContext([], **context))
        return {
            each.title: each for each in await self.editor.request(types.TEXT_DOCUMENT_CODE_ACTION, params)
        }

    async def run(self, action):
        """Carry out a code action or a command, as a click does."""
        if getattr(action, "edit", None):
            [change] = action.edit.document_changes
            assert (change.text_document.uri, change.text_document.version) == (self.uri, self.version)
            return self.apply(change.edits)
        return await self.command(action.command, **action.arguments[0])

    def _position_at(self, offset):
        *before, line = re.split("\r\n|\r|\n", self.text[:offset])
        return types.Position(len(before), len(line.encode(self._codec)) // self._width)

    def _offset(self, position):
        starts = [0, *(match.end() for match in re.finditer("\r\n|\r|\n", self.text)), len(self.text)]
        start = starts[position.line]
        units = self.text[start:].encode(self._codec)[: position.character * self._width]
        return start + len(units.decode(self._codec))
