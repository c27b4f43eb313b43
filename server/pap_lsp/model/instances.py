"""Copies a component's statements for an instance, and maps each copy back to its original."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property, partial
from itertools import chain
from typing import Any, NamedTuple

from pap_lsp.formats.document import Document
from pap_lsp.formats.reading import Lookup, new_compound
from pap_lsp.formats.statements import (
    ALL_KINDS,
    Component,
    Entry,
    Instance,
    Kind,
    NamedRepair,
    Parts,
    Statement,
    formula_of,
    placed,
)
from pap_lsp.formats.weights import with_default_probability
from pap_lsp.model.components import BodyLine, Call, Size
from pap_lsp.source.diagnostics import Rejected, SourceDiagnostic
from pap_lsp.source.spans import FILE_START, Related
from pap_solver.budget import Budget
from pap_solver.fault_model import Assumable, Checkable, Modes, UncertainRule
from pap_solver.formula import Compound, Formula, atoms_of
from pap_solver.problem import Cost

_CHAINS = ("and", "or", "xor", "iff")


class Copy:
    """What one instance makes. It holds no place, so its formulas outlive an edit elsewhere."""

    def __init__(self, call: Call) -> None:
        self.call = call
        self.size = Size()
        self.size.add_call(call, ())
        self.values: dict[Kind, list[Any]] = {}
        """The entries, in the order of the template's `origins`."""
        self.errors: dict[str, BodyLine] = {}
        """The errors in modes whose probabilities are arguments, each with its line in the component."""

    def make(self, budget: Budget) -> None:
        if not self.values:
            values: dict[Kind, list[Any]] = {kind: [] for kind in ALL_KINDS}
            self._expand(self.call, self.call.arguments, "", values, budget)
            self.values = values

    @cached_property
    def written_labels(self) -> list[str]:
        origins = chain.from_iterable(self.call.template.origins.values())
        return list(filter(None, map(self.call.label_of, origins)))

    @cached_property
    def atoms(self) -> frozenset[str]:
        formulas = map(formula_of, chain.from_iterable(self.values.values()))
        return frozenset(chain.from_iterable(map(atoms_of, formulas)))

    def _expand(
        self,
        call: Call,
        arguments: Mapping[str, Any],
        outer: str,
        values: dict[Kind, list[Any]],
        budget: Budget,
    ) -> None:
        budget.check()
        prefix = f"{outer}{call.name}."
        names: Lookup[Any] = Lookup(prefix.__add__)
        names.update(arguments)
        for part in call.template.parts:
            if isinstance(part, Call):
                passed = {
                    name: value if isinstance(value, int | Fraction) else _substituted(value, names)
                    for name, value in part.arguments.items()
                }
                self._expand(part, passed, prefix, values, budget)
                continue
            kind, entry = part.entries[0]
            if isinstance(entry, Modes):
                values[kind].append(
                    group := Modes(tuple(_substituted(each, names) for each in entry.members))
                )
                values["hypothesis"] += self._modes(group, part, names)
            else:
                number = names[part.parameters[0].parameter or ""] if part.parameters else None
                values[kind].append(_copied_entry(entry, names, number))

    def _modes(self, group: Modes, line: BodyLine, names: Mapping[str, Any]) -> list[Assumable]:
        numbers = {each.member: names[each.parameter or ""] for each in line.parameters}
        written = (entry for _, entry in line.entries if isinstance(entry, Assumable))
        modes = [
            Assumable(group.members[at], numbers.get(at, each.weight), each.measure, group, each.is_default)
            for at, each in enumerate(written)
        ]
        try:
            return with_default_probability(modes, FILE_START) if numbers else modes
        except Rejected as rejection:
            self.errors[rejection.diagnostic.message] = line
            return modes


def _copied_entry(entry: Entry, names: Mapping[str, Formula], number: Cost | None) -> Entry:
    """The entry with the arguments written in. `number` is its weight, if that is a parameter."""
    if isinstance(entry, str | Compound):
        return _substituted(entry, names)
    if isinstance(entry, NamedRepair):
        faults = tuple(_substituted(each, names) for each in entry.faults)
        return NamedRepair(faults, entry.cost if number is None else number)
    formula = _substituted(entry.formula, names)
    match entry:
        case Assumable():
            return Assumable(formula, entry.weight if number is None else number, entry.measure)
        case UncertainRule():
            return UncertainRule(formula, entry.probability if number is None else number)
        case Checkable():
            return Checkable(formula, entry.cost if number is None else number)
    return formula


def _substituted(formula: Formula, names: Mapping[str, Formula]) -> Formula:
    """The formula that the parser would give for the same text with the arguments written in."""
    if isinstance(formula, str):
        return names[formula]
    op, written, bound = formula
    operands: list[Formula] = []
    for position, each in enumerate(written, 1):
        operand = names[each] if isinstance(each, str) else _substituted(each, names)
        if isinstance(operand, str) or operand.op != op or not operand.args:
            operands.append(operand)
        elif op == "not":
            return operand.args[0]
        elif op in _CHAINS or (op == "implies" and position == len(written)):
            operands += operand.args
        else:
            operands.append(operand)
    return new_compound(Compound, (op, tuple(operands), bound))


class Bodies(NamedTuple):
    """Where the components are written in this version of the model."""

    documents: Mapping[str, Document]
    components: Mapping[str, Component]

    def place_of(self, line: BodyLine) -> tuple[str, int]:
        component = self.components[line.component]
        return component.path, component.span.line + line.offset

    def statement(self, line: BodyLine, kind: Kind, member: int = 0) -> Statement:
        path, number = self.place_of(line)
        document = self.documents[path]
        return document.statement(kind, document.items.of_kind(kind).between(number, number + 1)[member])


class Expansion(NamedTuple):
    """The segment of a source map that one instance makes. The spans of `written` count from `line`."""

    path: str
    line: int
    written: Instance
    copy: Copy
    bodies: Bodies

    @property
    def instance(self) -> Instance:
        return placed(self.written, self.path, self.line)

    def error(self, code: str, message: str, *related: Related) -> SourceDiagnostic:
        return SourceDiagnostic(code, message, self.instance.span, self.path, related)

    def size(self, kind: Kind) -> int:
        return len(self.copy.values[kind])

    def values(self, kind: Kind) -> Sequence[Any]:
        return self.copy.values[kind]

    def labels(self, kind: Kind) -> Iterable[str | None]:
        return map(self.copy.call.label_of, self.copy.call.template.origins[kind])

    def written_labels(self) -> Sequence[str]:
        return self.copy.written_labels

    def statement(self, kind: Kind, position: int) -> Statement:
        origin, value = self.copy.call.template.origins[kind][position], self.copy.values[kind][position]
        body = self.bodies.statement(origin.line, kind, origin.member)
        locate = partial(self._parts, body)
        return Statement(
            kind, self.path, position, self.line, value, self.copy.call.label_of(origin), locate, body
        )

    def position_of(self, statement: Statement) -> int | None:
        is_ours = statement.body and (statement.path, statement.line) == (self.path, self.line)
        return statement.index if is_ours else None

    def made_by(self, path: str, line: int) -> Iterator[Statement]:
        is_own_line = (path, line) == (self.path, self.line)
        if is_own_line or self.bodies.documents[path].block_at(line):
            for kind, origins in self.copy.call.template.origins.items():
                for position, origin in enumerate(origins):
                    if is_own_line or self.bodies.place_of(origin.line) == (path, line):
                        yield self.statement(kind, position)

    def holding(self, atom: str) -> Iterator[Statement]:
        for kind in ALL_KINDS if atom in self.copy.atoms else ():
            for position, value in enumerate(self.copy.values[kind]):
                if atom in atoms_of(formula_of(value)):
                    yield self.statement(kind, position)

    def _parts(self, body: Statement) -> Parts:
        """A copy's atoms are those that are written in the instance's arguments."""
        instance = self.instance
        atoms = tuple(atom for argument in instance.arguments for atom in argument.atoms)
        return Parts(instance.span, instance.name_span, atoms, doc=body.doc)
