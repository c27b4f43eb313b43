"""Messages to and from the client: standard input and output, and pygls's protocol as we amend it."""

import asyncio
import contextlib
import json
import os
import sys
import threading
from collections.abc import Callable, Sequence
from enum import Enum
from itertools import accumulate
from typing import Any, TypeVar, get_args, get_origin

from lsprotocol import types
from pygls.exceptions import (
    JsonRpcException,
    JsonRpcInvalidParams,
    JsonRpcInvalidRequest,
    JsonRpcServerNotInitialized,
)
from pygls.protocol import LanguageServerProtocol

from pap_lsp.analysis.serialising import Encoded, exact_json
from pap_lsp.ide.verdict import Verdicts
from pap_solver import Budget

Made = TypeVar("Made")

# pygls's copy of a text can go wrong, and it does not pass a request's cancellation on to a command.
_REPLACED = (
    types.TEXT_DOCUMENT_DID_OPEN,
    types.TEXT_DOCUMENT_DID_CHANGE,
    types.TEXT_DOCUMENT_DID_CLOSE,
    types.WORKSPACE_EXECUTE_COMMAND,
    types.EXIT,
)
# Rendering this many takes a few milliseconds, about as long as handing them to a thread.
_MOST_PLACES_ON_THE_LOOP = 60
# A pipe holds this much.
_CHUNK_BYTES = 1 << 16


def exactly(value: object) -> Encoded:
    """The params or result of a message. Any thread may encode them, but only the event loop sends."""
    return Encoded(exact_json(value))


async def in_thread(job: Callable[[Budget], Made]) -> Made:
    """Run a job off the event loop. Its budget is cancelled if the request is."""
    budget = Budget()
    try:
        return await asyncio.to_thread(job, budget)
    finally:
        budget.cancel()


async def rendered(verdicts: Verdicts, render: Callable[[], Made]) -> Made:
    """Make messages about the verdicts: on another thread if they are long enough to stall the event loop."""
    # Counting the diagnostics themselves would place every hint, on the loop.
    places = accumulate(analysis.size for analysis in verdicts.known.values())
    is_long = any(count > _MOST_PLACES_ON_THE_LOOP for count in places)
    return await asyncio.to_thread(render) if is_long else render()


class Protocol(LanguageServerProtocol):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        # A client may know a later version of LSP, whose new values must not fail a whole message.
        for kind in filter(_is_enum, vars(types).values()):
            self._converter.register_structure_hook(kind, _member_if_known)
        self._converter.register_structure_hook_func(_is_list_of_enum, _known_members)

    def _register_builtin_features(self) -> None:
        super()._register_builtin_features()  # type: ignore[no-untyped-call]
        for method in _REPLACED:
            del self.fm.builtin_features[method]

    @property
    def is_shut_down(self) -> bool:
        return self._shutdown

    def encode(self, value: object) -> Encoded:
        """Encode a value that is made of lsprotocol's types."""
        return Encoded(json.dumps(value, default=self._serialize_message))

    def decode(self, plain: object, kind: type[Made]) -> Made:
        return self._converter.structure(plain, kind)

    def structure_message(self, data: dict[str, Any]) -> Any:
        """pygls leaves a malformed request without an answer, for which the client would wait for ever."""
        try:
            return super().structure_message(data)
        except JsonRpcException:
            if "id" in data and "method" in data:
                malformed = JsonRpcInvalidParams(f"The params of {data['method']} are malformed.")
                error = self._out_of_turn(data["method"]) or malformed
                self._send_response(data["id"], error=error.to_response_error())
            raise

    def handle_message(self, message: Any) -> None:
        if not (hasattr(message, "method") and (error := self._out_of_turn(message.method))):
            super().handle_message(message)
        elif hasattr(message, "id"):
            self._send_response(message.id, error=error.to_response_error())

    def _out_of_turn(self, method: str) -> JsonRpcException | None:
        """The error that LSP gives a request at this stage. A notification is dropped instead."""
        if method == types.EXIT:
            return None
        if self._shutdown:
            return JsonRpcInvalidRequest("The server has been shut down.")
        if method == types.INITIALIZE:
            return (
                None
                if self._workspace is None
                else JsonRpcInvalidRequest("The server is initialised already.")
            )
        return JsonRpcServerNotInitialized("Send initialize first.") if self._workspace is None else None

    def _send_data(self, data: Any) -> None:
        for key, payload in (("method", "params"), ("id", "result")):
            if isinstance(encoded := getattr(data, payload, None), Encoded) and self.writer:
                head = json.dumps({"jsonrpc": self.VERSION, key: getattr(data, key)})[:-1]
                body = f'{head}, "{payload}": {encoded.json}}}'
                self.writer.write(f"Content-Length: {len(body)}\r\n\r\n{body}".encode("ascii"))
                return
        super()._send_data(data)


def _is_enum(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, Enum)


def _is_list_of_enum(kind: Any) -> bool:
    return get_origin(kind) in (list, Sequence) and _is_enum(get_args(kind)[0])


def _member_if_known(value: object, kind: type[Enum]) -> object:
    return next((member for member in kind if member.value == value), value)


def _known_members(values: list[object], kind: Any) -> list[object]:
    members = (_member_if_known(value, get_args(kind)[0]) for value in values)
    return [member for member in members if isinstance(member, Enum)]


class _InOrder(asyncio.StreamReader):
    async def readexactly(self, n: int) -> bytes:
        # The last request's handler must begin now, to see the text as it was before the next edit.
        await asyncio.sleep(0)
        return await super().readexactly(n)


def read_stdin(on_input: Callable[[], object]) -> asyncio.StreamReader:
    """Standard input as a stream.

    A daemon thread reads it: Windows cannot poll a pipe, and pygls's own reader would keep the process
    alive for as long as anything holds the other end.
    """
    loop = asyncio.get_running_loop()
    reader = _InOrder()

    def receive(chunk: bytes) -> None:
        on_input()
        reader.feed_data(chunk)

    def pump() -> None:
        # RuntimeError means that the loop has closed.
        with contextlib.suppress(RuntimeError):
            with contextlib.suppress(OSError):
                while chunk := os.read(sys.stdin.fileno(), _CHUNK_BYTES):
                    loop.call_soon_threadsafe(receive, chunk)
            loop.call_soon_threadsafe(reader.feed_eof)

    threading.Thread(target=pump, name="stdin", daemon=True).start()
    return reader


class Stdout:
    """Takes standard output for messages alone: whatever else is printed goes to standard error."""

    def __init__(self, on_broken: Callable[[], object]) -> None:
        self._on_broken = on_broken
        self._thread = threading.get_ident()
        self._descriptor = os.dup(sys.stdout.fileno())
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    def write(self, data: bytes) -> None:
        assert threading.get_ident() == self._thread, "only the event loop may send messages"
        pending = memoryview(data)
        try:
            while pending:
                pending = pending[os.write(self._descriptor, pending) :]
        except OSError:
            self._on_broken()

    def close(self) -> None:
        os.close(self._descriptor)
