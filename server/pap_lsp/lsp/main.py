"""Puts the server together, and runs it until the client has gone."""

import asyncio
import contextlib
import logging
import threading
from collections.abc import Callable

from lsprotocol import types
from pygls.exceptions import JsonRpcException, JsonRpcInternalError
from pygls.io_ import run_async

from pap_lsp.lsp import synchronising, text
from pap_lsp.lsp.configuring import Configuration
from pap_lsp.lsp.features import actions, commands, hints, lens
from pap_lsp.lsp.features.reports import remove_reports
from pap_lsp.lsp.lifetime import exit_soon, watch_process
from pap_lsp.lsp.pauses import shorten_pauses
from pap_lsp.lsp.server import Server
from pap_lsp.lsp.transport import Stdout, read_stdin


def serve(client_process_id: int | None) -> int:
    """Serve LSP on stdio. The exit status is 0 if the client asked for a shutdown first, else 1."""
    logging.basicConfig(format="pap-lsp: %(message)s")
    logging.getLogger("pygls").setLevel(logging.ERROR)
    logging.getLogger("pygls.protocol.json_rpc").addFilter(_is_unexpected)
    return asyncio.run(_serve(client_process_id))


async def _serve(client_process_id: int | None) -> int:
    loop, gone = asyncio.get_running_loop(), asyncio.Event()

    def leave() -> None:
        loop.call_soon_threadsafe(gone.set)

    if client_process_id is not None and not watch_process(client_process_id, leave):
        logging.warning("there is no process %s, which --clientProcessId names", client_process_id)
        return 1
    server = _assembled(leave)
    server.protocol.set_writer(Stdout(leave))
    shorten_pauses()
    stdin = read_stdin(server.sweeper.postpone)
    listening = asyncio.create_task(run_async(threading.Event(), stdin, server.protocol))
    listening.add_done_callback(lambda _: leave())
    try:
        await gone.wait()
    finally:
        listening.cancel()
        _close_all(server)
        remove_reports()
    # Input may end in mid-message.
    with contextlib.suppress(asyncio.CancelledError, asyncio.IncompleteReadError):
        await listening
    status = 0 if server.protocol.is_shut_down else 1
    exit_soon(status)
    return status


def _assembled(leave: Callable[[], None]) -> Server:
    server = Server()
    configuration = Configuration(server)

    @server.feature(types.INITIALIZE)
    def initialize(params: types.InitializeParams) -> None:
        configuration.initialise(params.initialization_options)
        # A process that cannot be seen may be outside this container, so it does not count as dead.
        if params.process_id:
            watch_process(params.process_id, leave)

    @server.feature(types.INITIALIZED)
    async def initialized(_: types.InitializedParams) -> None:
        await asyncio.gather(configuration.start(), synchronising.ask_client_to_watch(server))

    @server.feature(types.WORKSPACE_DID_CHANGE_CONFIGURATION)
    async def configuration_changed(params: types.DidChangeConfigurationParams) -> None:
        await configuration.changed(params)

    server.feature(types.SHUTDOWN)(lambda _: _close_all(server))
    server.feature(types.EXIT)(lambda _: leave())
    for feature in (synchronising, commands, actions, hints, lens, text):
        feature.register(server)
    return server


def _close_all(server: Server) -> None:
    for document in list(server.documents.values()):
        server.remove(document)


def _is_unexpected(record: logging.LogRecord) -> bool:
    """pygls logs a traceback even for an error that is sent on purpose, such as "content modified"."""
    error = record.exc_info and record.exc_info[1]
    return not isinstance(error, JsonRpcException) or isinstance(error, JsonRpcInternalError)
