"""Formulas to clauses.

Each call gets auxiliary variables of its own, in the polarities that it needs: an assignment to the
atoms satisfies the formula exactly when it extends to a model of the clauses. So statements share
nothing but atoms, and come and go independently. To deny a formula, encode its negation.
"""

from collections.abc import Iterable
from operator import neg
from typing import TypeAlias

from pap_solver.budget import Budget, paced
from pap_solver.cardinality import at_most_clauses, threshold_gate
from pap_solver.formula import Formula, and_, at_least, at_most, is_literal, xor

Cnf: TypeAlias = list[tuple[int, ...]]

# Distributing a disjunction over a conjunction copies its other literals into every clause.
_MOST_COPIED_LITERALS = 4


class _Literals(dict[Formula, int]):
    """Gives atoms and negated atoms their literal on first use, and raises KeyError for other formulas."""

    def __init__(self, atoms: dict[str, int]) -> None:
        self.atoms = atoms
        self.top = 0

    def __missing__(self, formula: Formula) -> int:
        if isinstance(formula, str):
            literal = self.atoms[formula] = self.top = self.top + 1
        elif formula.op == "not" and isinstance(formula.args[0], str):
            literal = -self[formula.args[0]]
        else:
            raise KeyError
        self[formula] = literal
        return literal


class Encoder:
    """Numbers atoms and auxiliary variables, from 1, in the order that it meets them.

    A count over thousands of operands takes seconds, and raises `Interrupted` once `budget` is spent.
    """

    def __init__(self, budget: Budget | None = None) -> None:
        self.budget = budget or Budget()
        self.atoms: dict[str, int] = {}
        self._literals = _Literals(self.atoms)
        self._literal = self._literals.__getitem__

    @property
    def top(self) -> int:
        """The last variable in use."""
        return self._literals.top

    def fresh(self) -> int:
        self._literals.top += 1
        return self._literals.top

    def variable(self, atom: str) -> int:
        return self._literal(atom)

    def literal(self, formula: Formula) -> int | None:
        """The literal of an atom or a negated atom; None for any other formula."""
        try:
            return self._literal(formula)
        except KeyError:
            return None

    def clauses(self, formula: Formula) -> Cnf:
        """Clauses that assert the formula."""
        literal = self._literal
        # Large models consist of plain clauses and Horn rules, which need no translation.
        try:
            if isinstance(formula, str) or (op := formula.op) == "not":
                return [(literal(formula),)]
            if op == "or":
                return [tuple(map(literal, formula.args))]
            if op == "implies" and len(formula.args) == 2:
                body, head = formula.args
                if isinstance(body, str) or body.op != "and":
                    premises: tuple[int, ...] = (-literal(body),)
                else:
                    premises = tuple(map(neg, map(literal, body.args)))
                if isinstance(head, str) or head.op != "and" or len(premises) > _MOST_COPIED_LITERALS:
                    return [(*premises, literal(head))]
                return [(*premises, conclusion) for conclusion in map(literal, head.args)]
        except KeyError:
            pass
        translation = _Translation(self)
        return translation.asserting(formula, True) + translation.definitions

    def guarded(self, formula: Formula) -> tuple[int, Cnf]:
        """A fresh selector, and clauses that assert the formula only where it is true."""
        clauses = self.clauses(formula)
        selector = self.fresh()
        return selector, [(-selector, *clause) for clause in clauses]


class _Translation:
    """The Plaisted-Greenbaum translation of one formula."""

    def __init__(self, encoder: Encoder) -> None:
        self.encoder = encoder
        self.definitions: Cnf = []
        self.names: dict[tuple[Formula, bool], int] = {}
        self.equivalents: dict[Formula, int] = {}

    def asserting(self, formula: Formula, value: bool) -> Cnf:
        """Clauses that give the formula this value."""
        while not isinstance(formula, str) and formula.op == "not":
            formula, value = formula.args[0], not value
        if isinstance(formula, str):
            variable = self.encoder.variable(formula)
            return [(variable if value else -variable,)]
        op, args, bound = formula
        parts: list[Cnf] = []
        if op in ("and", "or", "implies"):
            for position, operand in enumerate(args, 1):
                is_premise = op == "implies" and position < len(args)
                parts.append(self.asserting(operand, value != is_premise))
            return _conjoin(parts) if (op == "and") == value else self.disjoin(parts)
        if op in ("xor", "iff"):
            # A chain of equivalences holds when an even number of its operands are false.
            return self.parity(args, odd=value == (op == "xor" or len(args) % 2 == 1))
        if op != "atleast":
            parts.append(self.at_most(bound, args, True) if value else self.at_least(bound + 1, args))
        if op != "atmost":
            parts.append(self.at_least(bound, args) if value else self.at_most(bound - 1, args, True))
        return _conjoin(parts) if value else self.disjoin(parts)

    def trigger(self, formula: Formula, value: bool) -> int:
        """A literal that, where true, gives the formula this value."""
        if (formula, value) not in self.names:
            self.names[formula, value] = self.name(self.asserting(formula, value))
        return self.names[formula, value]

    def name(self, clauses: Cnf) -> int:
        if len(clauses) == 1 and len(clauses[0]) == 1:
            return clauses[0][0]
        name = self.encoder.fresh()
        self.definitions += [(-name, *clause) for clause in paced(clauses, self.encoder.budget)]
        return name

    def disjoin(self, parts: list[Cnf]) -> Cnf:
        if not all(parts):
            return []
        literals = [literal for part in parts if len(part) == 1 for literal in part[0]]
        conjunctions = [part for part in parts if len(part) > 1]
        if len(conjunctions) == 1 and len(literals) <= _MOST_COPIED_LITERALS:
            return [(*literals, *clause) for clause in paced(conjunctions[0], self.encoder.budget)]
        return [(*literals, *map(self.name, conjunctions))]

    def parity(self, operands: tuple[Formula, ...], odd: bool) -> Cnf:
        if len(operands) < 2:
            return self.asserting(operands[0], odd) if operands else [()] * odd
        first, *rest = operands
        if len(rest) == 1 and is_literal(rest[0]) and not is_literal(first):
            first, rest = rest[0], [first]
        output = self.defined(first)
        return self.equating(-output if odd else output, rest[0] if len(rest) == 1 else xor(*rest))

    def defined(self, formula: Formula) -> int:
        """A literal that is equivalent to the formula."""
        sign = 1
        while not isinstance(formula, str) and formula.op == "not":
            formula, sign = formula.args[0], -sign
        if isinstance(formula, str):
            return sign * self.encoder.variable(formula)
        if formula not in self.equivalents:
            name = self.equivalents[formula] = self.encoder.fresh()
            clauses = self.equating(name, formula)
            self.definitions += clauses
        return sign * self.equivalents[formula]

    def equating(self, output: int, formula: Formula) -> Cnf:
        """The clauses of a gate (Tseitin's translation), whose output a patch can then recompute."""
        while not isinstance(formula, str) and formula.op == "not":
            formula, output = formula.args[0], -output
        if isinstance(formula, str):
            return _any_gate(output, [self.encoder.variable(formula)])
        op, args, bound = formula
        if op == "exactly":
            return self.equating(output, and_(at_least(bound, *args), at_most(bound, *args)))
        inputs = list(map(self.defined, args))
        if op == "and":
            return _any_gate(-output, [-each for each in inputs])
        if op == "or":
            return _any_gate(output, inputs)
        if op == "implies":
            return _any_gate(output, [*map(neg, inputs[:-1]), *inputs[-1:]])
        if op in ("xor", "iff"):
            return self.parity_gate(output if op == "xor" or len(args) % 2 else -output, inputs)
        if op == "atmost":
            output, bound = -output, bound + 1
        return threshold_gate(output, inputs, bound, self.encoder.fresh, self.encoder.budget)

    def parity_gate(self, output: int, inputs: list[int]) -> Cnf:
        if len(inputs) < 2:
            return _any_gate(output, inputs)
        left = inputs[0]
        for right in inputs[1:-1]:
            self.definitions += _xor_gate(link := self.encoder.fresh(), left, right)
            left = link
        return _xor_gate(output, left, inputs[-1])

    def at_least(self, bound: int, operands: tuple[Formula, ...]) -> Cnf:
        return self.at_most(len(operands) - bound, operands, False)

    def at_most(self, bound: int, operands: tuple[Formula, ...], value: bool) -> Cnf:
        """Clauses that let at most `bound` of the operands have this value."""
        if bound < 0 or bound >= len(operands):
            return [()] * (bound < 0)
        others = []
        for operand in operands:
            others.append(self.trigger(operand, not value))
        return at_most_clauses(
            [-literal for literal in others], bound, self.encoder.fresh, self.encoder.budget
        )


def _any_gate(output: int, inputs: list[int]) -> Cnf:
    return [(-output, *inputs), *((-each, output) for each in inputs)]


def _xor_gate(output: int, left: int, right: int) -> Cnf:
    return [(-output, left, right), (-output, -left, -right), (output, left, -right), (output, -left, right)]


def _conjoin(parts: Iterable[Cnf]) -> Cnf:
    return [clause for part in parts for clause in part]
