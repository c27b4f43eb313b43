"""Shows the answer to a command in a client that ignores what commands return."""

import itertools
import tempfile
from concurrent.futures import Future
from functools import cache
from pathlib import Path

from lsprotocol import types

from pap_lsp.lsp.server import Server

_numbers = itertools.count(1)


def show_report(server: Server, markdown: str, text: str) -> None:
    """Open the Markdown as a document if the client can, else show the text as a message."""
    if server.client_shows_reports:
        return
    if not server.supports("window.show_document.support"):
        server.tell(text)
        return
    try:
        # A new name each time, or the editor might show the buffer that it already has.
        file = Path(_folder().name, f"report-{next(_numbers)}.md")
        file.write_text(markdown, encoding="utf-8", errors="replace")
    except OSError:
        server.tell(text)
        return

    def fall_back(request: Future[types.ShowDocumentResult]) -> None:
        if not request.cancelled() and (request.exception() or not request.result().success):
            server.tell(text)

    params = types.ShowDocumentParams(file.as_uri(), take_focus=True)
    server.window_show_document(params).add_done_callback(fall_back)


def remove_reports() -> None:
    if _folder.cache_info().currsize:
        _folder().cleanup()


@cache
def _folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="pap-lsp-", ignore_cleanup_errors=True)
