"""Where a model uses an atom."""

from collections.abc import Callable, Iterable, Iterator

from pap_lsp.formats.document import Document
from pap_lsp.formats.statements import ALL_KINDS, Statement
from pap_lsp.model.model import Model


def uses(model: Model, atom: str) -> list[Statement]:
    """The model's statements that hold the atom: those that are written, then those that instances make."""
    return list(_uses(model, atom, lambda file: uses_in(file, atom)))


def is_only_manifested(model: Model, atom: str) -> bool:
    """Whether only manifestations hold the atom. The search ends at the first other statement."""
    return all(each.kind == "manifestation" for each in _uses(model, atom, lambda file: file.uses(atom)))


def uses_in(file: Document, atom: str) -> list[Statement]:
    """The file's statements that hold the atom, in source order."""
    return sorted(file.uses(atom), key=lambda each: (each.line, ALL_KINDS.index(each.kind), each.index))


def _uses(model: Model, atom: str, in_file: Callable[[Document], Iterable[Statement]]) -> Iterator[Statement]:
    for file in model.documents.values():
        yield from filter(model.holds, in_file(file))
    for expansion in model.expansions.values():
        yield from expansion.holding(atom)
