"""Standard input and output as the channel to the client."""

import asyncio
import contextlib
import os
import sys
import threading
from collections.abc import Callable

_CHUNK_BYTES = 1 << 16


class _InOrder(asyncio.StreamReader):
    async def readexactly(self, n: int) -> bytes:
        # Lets the last request's handler begin, and so see the text as it was before the next edit.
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
