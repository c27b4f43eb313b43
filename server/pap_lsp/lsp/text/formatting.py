"""Formats a `.pap` document as `--reformat` does. One with a syntax error is left alone."""

from lsprotocol import types

from pap_lsp.formats.document import Document
from pap_lsp.formats.pap.formatter import format_document
from pap_lsp.lsp.server import Server
from pap_lsp.lsp.text.background import in_thread
from pap_lsp.source.spans import Edit, Span, line_end_of, split_lines
from pap_solver.engine.alignment import common_ends


def register(server: Server) -> None:
    server.feature(types.TEXT_DOCUMENT_FORMATTING)(_format)


async def _format(server: Server, params: types.DocumentFormattingParams) -> list[types.TextEdit] | None:
    _, model = await server.document(params.text_document.uri).parsed()
    file = model.root
    if file.format != "pap" or not file.valid:
        return None
    edit = await in_thread(lambda budget: _difference(file, format_document(file, budget)))
    return [types.TextEdit(server.range(file, edit.span), edit.text)] if edit else []


def _difference(file: Document, text: str) -> Edit | None:
    """One edit from the first line that differs to the last, so that marks on the others stay put."""
    old, new = file.lines, split_lines(text)
    if old == new:
        return None
    # Each side keeps at least one line, so the edit never has to add or remove a line end beside it.
    head, tail = common_ends(old, new, leaving=1)
    last = len(old) - tail - 1
    return Edit(Span(head, 0, last, len(old[last])), line_end_of(file.text).join(new[head : len(new) - tail]))
