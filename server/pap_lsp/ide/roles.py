"""The part that an atom plays in a model, found with a bounded effort however often it is used."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import compress, islice, repeat, takewhile
from operator import attrgetter, contains
from typing import Literal, TypeAlias

from pap_lsp.formats.document import Document, per_document
from pap_lsp.formats.statements import Component, Kind, Statement, formula_of
from pap_lsp.model.flow import atom_of, concludes
from pap_lsp.model.model import Model
from pap_lsp.model.names import Block, Scopes, Symbol, sees
from pap_solver.formula import Formula, atoms_of, not_

AtomRole: TypeAlias = Literal["hypothesis", "manifestation", "symptom", "event", "atom"]
"""A table's atoms that are no faults are symptoms, and a tree's that are no basic events are events."""

# Reading this many statements again takes about a millisecond.
_MOST_READ = 50
_ROLES: tuple[Literal["hypothesis", "manifestation"], ...] = ("hypothesis", "manifestation")


@dataclass
class Usage:
    """The valid statements that hold an atom. Unless it is `complete`, there may be others.

    `questions` are queries, checks and repairs. `instances` names those that take it as an argument,
    where what they make of it is not known.
    """

    hypotheses: list[Statement] = field(default_factory=list)
    manifestations: list[Statement] = field(default_factory=list)
    observations: list[Statement] = field(default_factory=list)
    deriving: list[Statement] = field(default_factory=list)
    other_rules: list[Statement] = field(default_factory=list)
    questions: list[Statement] = field(default_factory=list)
    instances: list[str] = field(default_factory=list)
    complete: bool = True

    def add(self, statement: Statement, atom: str) -> None:
        if statement.keyword == "observed":
            self.observations.append(statement)
        elif statement.kind == "rule":
            (self.deriving if concludes(statement.formula, atom) else self.other_rules).append(statement)
        else:
            by_kind = {"hypothesis": self.hypotheses, "manifestation": self.manifestations}
            by_kind.get(statement.kind, self.questions).append(statement)


def usage_of(model: Model, scopes: Scopes, atom: str, viewer: Block) -> Usage:
    """`viewer` is the block in which the atom is named. Outside components, instances' copies count too.

    Hypotheses and manifestations that are just the atom, or its negation, come first.
    """
    usage, allowance = Usage(), _MOST_READ
    # This has the place of each instance that may make or take the atom, and names those that take it.
    made_at: dict[tuple[str, int], str] = {}
    if (prefix := scopes.readings(atom, viewer)[0][0]).space == "instance" and prefix.owner is None:
        declared = scopes.instances(prefix, viewer)
        made_at = {(each.path, each.line): "" for each in declared if sees(viewer, each.block)}
    for file in model.documents.values():
        if file.holders:
            _add_bounded(usage, iter(()) if isinstance(viewer, Component) else file.uses(atom), atom)
            continue
        lines = list(islice(_lines_in_sight(model, file, atom, viewer), allowance + 1))
        if len(lines) > allowance:
            usage.complete = False
            likely = (line for line in _likely_lines(file, atom) if _is_in_sight(model, file, line, viewer))
            lines = sorted({*lines, *likely})
        allowance = max(allowance - len(lines), 0)
        for chunk in file.chunks_of(lines):
            for statement in file.statements_in(chunk):
                if atom in atoms_of(statement.formula):
                    usage.add(statement, atom)
            if instance := file.items.instances.on(chunk.start):
                made_at[file.path, chunk.start] = instance.name
    for place, name in islice(made_at.items(), _MOST_READ):
        if expansion := (model.whole or model).expansions.get(place):
            _add_bounded(usage, expansion.holding(atom), atom)
        elif name:
            usage.instances.append(name)
    for statements in (usage.hypotheses, usage.manifestations):
        statements.sort(key=lambda statement: atom_of(statement.formula) != atom)
    return usage


def role_of(scopes: Scopes, symbol: Symbol) -> AtomRole:
    """An atom is a hypothesis or a manifestation if it, or its negation, is such a statement's formula."""
    literals = (symbol.name, not_(symbol.name))
    for role in _ROLES:
        if any(each in formulas_of(file, role, symbol.owner) for file in scopes.files for each in literals):
            return role
    for file in scopes.files:
        if symbol.owner is None and symbol.name in file.holders:
            return "symptom" if file.cells else "event"
    return "atom"


@per_document
def formulas_of(file: Document, kind: Kind, owner: str | None) -> Mapping[Formula, int]:
    """The formulas in the component of that name, or else outside all components, each with a line."""
    edges = [0, *(end for each in file.components for end in (each.span.line, each.span.end_line + 1))]
    runs = list(map(range, edges, [*edges[1:], len(file.lines)]))
    inside = [run for run, each in zip(runs[1::2], file.components, strict=True) if each.name == owner]
    column, lines = file.items.of_kind(kind), dict[Formula, int]()
    # Hypotheses are read after each edit, and a call for each would triple the time.
    formula = attrgetter("formula") if kind == "hypothesis" else formula_of
    for run in runs[::2] if owner is None else inside:
        found = column.between(run.start, run.stop)
        indices = slice(found.start, found.stop)
        lines.update(zip(map(formula, column.values[indices]), column.lines[indices], strict=True))
    return lines


def _add_bounded(usage: Usage, statements: Iterator[Statement], atom: str) -> None:
    for statement in islice(statements, _MOST_READ):
        usage.add(statement, atom)
    usage.complete &= next(statements, None) is None


def _lines_in_sight(model: Model, file: Document, atom: str, viewer: Block) -> Iterator[int]:
    if not isinstance(viewer, Component):
        return (line for line in file.lines_naming(atom) if _is_in_sight(model, file, line, viewer))
    lines = file.lines_naming(atom, first_line=viewer.span.line) if file.path == viewer.path else ()
    return takewhile(viewer.span.end_line.__ge__, lines)


def _is_in_sight(model: Model, file: Document, line: int, viewer: Block) -> bool:
    """An included file's cases are no part of the model."""
    block = file.block_at(line)
    return sees(viewer, block) and (block is None or file is model.root or isinstance(block, Component))


def _likely_lines(file: Document, atom: str) -> Iterator[int]:
    """The lines most likely to show the role of an atom that has too many uses to read them all."""
    needle = file.needle(atom)
    for role in _ROLES:
        column, lines = file.items.of_kind(role), formulas_of(file, role, None)
        yield from (lines[literal] for literal in (atom, not_(atom)) if literal in lines)
        holding = map(contains, map(file.lines.__getitem__, column.lines), repeat(needle))
        yield from islice(compress(column.lines, holding), _MOST_READ // 10)
    for lead in ("-> ", "rule "):
        yield from islice(file.lines_naming(atom, after=lead), _MOST_READ // 10)
