"""What the cursor is on, and which model a question there is about."""

from itertools import islice

from pap_lsp.formats.document import Document
from pap_lsp.formats.statements import Statement
from pap_lsp.lsp.document import OpenDocument
from pap_lsp.model.model import Model
from pap_lsp.source.spans import Span

_MOST_STATEMENTS = 20


def statements_under(file: Document, selection: Span) -> list[Statement]:
    """The statement that holds the selection, or else the first few on its lines."""
    holding = file.statement_at(selection.line, selection.column)
    if holding and holding.span.touches(selection.end_line, selection.end_column):
        return [holding]
    last = selection.end_line - (selection.end_line > selection.line and selection.end_column == 0)
    others = (other for other in file.statements(selection.line, last) if other != holding)
    return [*filter(None, [holding]), *islice(others, _MOST_STATEMENTS)]


def case_of(document: OpenDocument, model: Model) -> OpenDocument:
    """A library has nothing to explain, so questions in it go to the newest open case that includes it."""
    if model.manifestations:
        return document
    cases = document.server.dependents(document)
    return next((case for case in reversed(list(cases)) if _has_manifestations(case)), document)


def _has_manifestations(document: OpenDocument) -> bool:
    return bool(document.revision.model and document.revision.model.manifestations)
