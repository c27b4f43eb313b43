"""Where a model uses an atom."""

from pap_lsp.formats.document import Document
from pap_lsp.formats.statements import ALL_KINDS, Statement
from pap_lsp.model.model import Model


def uses(model: Model, atom: str) -> list[Statement]:
    """The model's statements that hold the atom: those that are written, then those that instances make."""
    written = (statement for file in model.documents.values() for statement in uses_in(file, atom))
    made = (each for expansion in model.expansions.values() for each in expansion.holding(atom))
    return [*filter(model.holds, written), *made]


def uses_in(file: Document, atom: str) -> list[Statement]:
    """The file's statements that hold the atom, in source order."""
    return sorted(file.uses(atom), key=lambda each: (each.line, ALL_KINDS.index(each.kind), each.index))
