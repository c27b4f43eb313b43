"""The client's progress indicator, for work that turns out to be long."""

import asyncio
import uuid
from collections.abc import Callable
from typing import Self

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer

_DELAY_SECONDS = 0.5
_REPORT_SECONDS = 0.2


class Progress:
    """Shows `message` while its `with` block lasts, unless that is short or the client cannot."""

    def __init__(self, server: LanguageServer, title: str, on_cancel: Callable[[], object]) -> None:
        self.message: str | None = None
        self._server = server
        self._title = title
        self._on_cancel = on_cancel
        self._task: asyncio.Task[None] | None = None

    def __enter__(self) -> Self:
        window = self._server.client_capabilities.window
        if window and window.work_done_progress:
            self._task = asyncio.create_task(self._show())
        return self

    def __exit__(self, *_: object) -> None:
        if self._task:
            self._task.cancel()
            # The task's traceback leads back here, and a cycle would outlive the revision.
            self._task = None

    async def _show(self) -> None:
        await asyncio.sleep(_DELAY_SECONDS)
        token, client = str(uuid.uuid4()), self._server.work_done_progress
        try:
            await client.create_async(token)
        except JsonRpcException:
            return
        client.tokens[token].add_done_callback(lambda _: self._on_cancel())
        shown = self.message
        client.begin(token, types.WorkDoneProgressBegin(self._title, cancellable=True, message=shown))
        try:
            while True:
                await asyncio.sleep(_REPORT_SECONDS)
                if self.message != shown:
                    shown = self.message
                    client.report(token, types.WorkDoneProgressReport(cancellable=True, message=shown))
        finally:
            client.end(token, types.WorkDoneProgressEnd())
