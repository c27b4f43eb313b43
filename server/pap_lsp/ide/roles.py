"""The part that an atom plays in a model, found with a bounded effort however often it is used."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import compress, islice, repeat
from operator import contains, indexOf, itemgetter
from typing import Literal, TypeAlias
from weakref import WeakKeyDictionary

from pap_lsp.formats.document import Document
from pap_lsp.formats.statements import Kind, Statement
from pap_lsp.model.flow import atom_of, concludes
from pap_lsp.model.model import Model
from pap_lsp.model.uses import blocks_of, lines_naming, statements_in
from pap_solver.formula import Formula, atoms_of, not_

Role: TypeAlias = Literal["hypothesis", "manifestation", "atom"]

_MOST_READ = 50
_ROLES: tuple[Literal["hypothesis", "manifestation"], ...] = ("hypothesis", "manifestation")

_formulas: WeakKeyDictionary[Document, dict[Kind, frozenset[Formula]]] = WeakKeyDictionary()


@dataclass
class Usage:
    """The sound statements that hold an atom. Unless it is `complete`, there may be others."""

    hypotheses: list[Statement] = field(default_factory=list)
    manifestations: list[Statement] = field(default_factory=list)
    deriving: list[Statement] = field(default_factory=list)
    other_rules: list[Statement] = field(default_factory=list)
    complete: bool = True


def usage_of(model: Model, atom: str) -> Usage:
    """Hypotheses and manifestations that are just the atom, or its negation, come first."""
    usage, allowance = Usage(), _MOST_READ
    for file in model.documents.values():
        lines = list(islice(lines_naming(file, atom), allowance + 1))
        if len(lines) > allowance:
            usage.complete = False
            lines = sorted({*lines, *_telling_lines(file, atom)})
        allowance = max(allowance - len(lines), 0)
        for block in blocks_of(file, lines):
            for statement in statements_in(file, block):
                if atom in atoms_of(statement.formula):
                    _list_for(usage, statement, atom).append(statement)
    for statements in (usage.hypotheses, usage.manifestations):
        statements.sort(key=lambda statement: atom_of(statement.formula) != atom)
    return usage


def role_of(files: Collection[Document], atom: str) -> Role:
    """Whether the atom or its negation is a whole hypothesis, or a whole manifestation."""
    literals = (atom, not_(atom))
    for role in _ROLES:
        if not all(_formulas_of(file, role).isdisjoint(literals) for file in files):
            return role
    return "atom"


def _list_for(usage: Usage, statement: Statement, atom: str) -> list[Statement]:
    if statement.kind == "rule":
        return usage.deriving if concludes(statement.formula, atom) else usage.other_rules
    return usage.hypotheses if statement.kind == "hypothesis" else usage.manifestations


def _telling_lines(file: Document, atom: str) -> Iterator[int]:
    """For an atom that is used too often to read every use: the lines most likely to give its role."""
    needle = file.reader.needle(atom)
    for role in _ROLES:
        column = file.ledger.of_kind(role)
        for literal in _formulas_of(file, role).intersection((atom, not_(atom))):
            yield column.lines[indexOf(_each_formula(file, role), literal)]
        holding = map(contains, map(file.lines.__getitem__, column.lines), repeat(needle))
        yield from islice(compress(column.lines, holding), _MOST_READ // 10)
    for lead in ("-> ", "rule "):
        yield from islice(lines_naming(file, atom, after=lead), _MOST_READ // 10)


def _formulas_of(file: Document, kind: Kind) -> frozenset[Formula]:
    known = _formulas.setdefault(file, {})
    if kind not in known:
        known[kind] = frozenset(_each_formula(file, kind))
    return known[kind]


def _each_formula(file: Document, kind: Kind) -> Iterable[Formula]:
    values = file.ledger.of_kind(kind).values
    return map(itemgetter(0), values) if kind == "hypothesis" else values
