"""Puts the server together, and runs it until the client has gone."""

import asyncio
import contextlib
import logging
import os
import threading
import time
from collections.abc import Callable
from typing import Any

import psutil
from lsprotocol import types
from pygls.exceptions import JsonRpcException, JsonRpcInternalError
from pygls.io_ import run_async

from pap_lsp.lsp import commands, marks, text
from pap_lsp.lsp.pauses import shorten_pauses
from pap_lsp.lsp.protocol import Stdout, read_stdin
from pap_lsp.lsp.server import Server

# A server outlives its editor by at most the sum of these two.
_POLL_SECONDS = 0.5
_GRACE_SECONDS = 1.0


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
        server.close_all()
        server.remove_reports()
    # Input may end in mid-message.
    with contextlib.suppress(asyncio.CancelledError, asyncio.IncompleteReadError):
        await listening
    status = 0 if server.protocol.is_shut_down else 1
    exit_soon(status)
    return status


def _assembled(leave: Callable[[], None]) -> Server:
    server = Server()

    @server.feature(types.INITIALIZE)
    def initialize(params: types.InitializeParams) -> None:
        server.configuration.initialise(params.initialization_options)
        # A process that cannot be seen may be outside this container, so it does not count as dead.
        if params.process_id:
            watch_process(params.process_id, leave)

    @server.feature(types.INITIALIZED)
    async def initialized(_: types.InitializedParams) -> None:
        await asyncio.gather(server.configuration.start(), server.ask_client_to_watch())

    @server.feature(types.WORKSPACE_DID_CHANGE_CONFIGURATION)
    async def configuration_changed(params: types.DidChangeConfigurationParams) -> None:
        await server.configuration.changed(params)

    handlers: dict[str, Callable[[Any], object]] = {
        types.TEXT_DOCUMENT_DID_OPEN: lambda params: server.opened(params),
        types.TEXT_DOCUMENT_DID_CHANGE: lambda params: server.changed(params),
        types.TEXT_DOCUMENT_DID_SAVE: lambda params: server.saved(params),
        types.TEXT_DOCUMENT_DID_CLOSE: lambda params: server.closed(params),
        types.WORKSPACE_DID_CHANGE_WATCHED_FILES: lambda _: server.check_disk(),
        types.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS: lambda _: server.watch_includes(),
        types.SHUTDOWN: lambda _: server.close_all(),
        types.EXIT: lambda _: leave(),
    }
    for method, handler in handlers.items():
        server.feature(method)(handler)
    for feature in (commands, marks, text):
        feature.register(server)
    return server


def _is_unexpected(record: logging.LogRecord) -> bool:
    """pygls logs a traceback even for an error that is sent on purpose, such as "content modified"."""
    error = record.exc_info and record.exc_info[1]
    return not isinstance(error, JsonRpcException) or isinstance(error, JsonRpcInternalError)


def watch_process(process_id: int, on_death: Callable[[], object]) -> bool:
    """Call `on_death`, from another thread, once the process has ended. False if there is no such process."""
    try:
        process = psutil.Process(process_id)
    except (psutil.Error, ValueError, OverflowError):
        return False

    def watch() -> None:
        while _is_alive(process):
            time.sleep(_POLL_SECONDS)
        # The event loop may be stuck writing to a pipe that nobody reads, or have closed.
        exit_soon(1)
        with contextlib.suppress(RuntimeError):
            on_death()

    threading.Thread(target=watch, name="client", daemon=True).start()
    return True


def exit_soon(status: int) -> None:
    """End the process by force unless it ends in good order first. A server has nothing to save."""
    timer = threading.Timer(_GRACE_SECONDS, os._exit, [status])
    timer.daemon = True
    timer.start()


def _is_alive(process: psutil.Process) -> bool:
    try:
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.Error as error:
        return isinstance(error, psutil.AccessDenied)
