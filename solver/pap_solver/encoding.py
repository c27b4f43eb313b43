"""Formulas to clauses.

Each call gets auxiliary variables of its own, in the one polarity that it needs: an assignment to the
atoms satisfies the formula exactly when it extends to a model of the clauses. So statements share
nothing but atoms, and come and go independently. To deny a formula, encode its negation.
"""

from collections.abc import Iterable
from itertools import combinations
from operator import neg
from typing import TypeAlias

from pap_solver.formula import Formula

Cnf: TypeAlias = list[tuple[int, ...]]

_LARGEST_PAIRWISE_COUNT = 8
_LARGEST_SEQUENTIAL_COUNTER = 2000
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
    """Numbers atoms and auxiliary variables, from 1, in the order that it meets them."""

    def __init__(self) -> None:
        self.atoms: dict[str, int] = {}
        self._literals = _Literals(self.atoms)
        self._literal = self._literals.__getitem__

    @property
    def top(self) -> int:
        """The last variable in use."""
        return self._literals.top

    @top.setter
    def top(self, variable: int) -> None:
        self._literals.top = variable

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
                    return [(-literal(body), literal(head))]
                return [(*map(neg, map(literal, body.args)), literal(head))]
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
        self.definitions += [(-name, *clause) for clause in clauses]
        return name

    def disjoin(self, parts: list[Cnf]) -> Cnf:
        if not all(parts):
            return []
        literals = [literal for part in parts if len(part) == 1 for literal in part[0]]
        conjunctions = [part for part in parts if len(part) > 1]
        if len(conjunctions) == 1 and len(literals) <= _MOST_COPIED_LITERALS:
            return [(*literals, *clause) for clause in conjunctions[0]]
        return [(*literals, *map(self.name, conjunctions))]

    def parity(self, operands: tuple[Formula, ...], odd: bool) -> Cnf:
        if len(operands) < 2:
            return self.asserting(operands[0], odd) if operands else [()] * odd
        # Each pair holds the triggers for true and for false.
        pairs = []
        for operand in operands:
            pairs.append((self.trigger(operand, True), self.trigger(operand, False)))
        true, false = pairs[0]
        for other_true, other_false in pairs[1:-1]:
            link = self.encoder.fresh()
            self.definitions += [
                (-link, true, other_true),
                (-link, false, other_false),
                (link, true, other_false),
                (link, false, other_true),
            ]
            true, false = link, -link
        last_true, last_false = pairs[-1] if odd else reversed(pairs[-1])
        return [(true, last_true), (false, last_false)]

    def at_least(self, bound: int, operands: tuple[Formula, ...]) -> Cnf:
        return self.at_most(len(operands) - bound, operands, False)

    def at_most(self, bound: int, operands: tuple[Formula, ...], value: bool) -> Cnf:
        """Clauses that let at most `bound` of the operands have this value."""
        if bound < 0 or bound >= len(operands):
            return [()] * (bound < 0)
        others = []
        for operand in operands:
            others.append(self.trigger(operand, not value))
        if bound in (0, len(others) - 1) or (bound == 1 and len(others) <= _LARGEST_PAIRWISE_COUNT):
            return list(combinations(others, bound + 1))
        return self.counter([-literal for literal in others], bound)

    def counter(self, literals: list[int], bound: int) -> Cnf:
        from pysat.card import CardEnc, EncType

        width = min(bound, len(literals) - bound)
        small = width <= 3 or width * len(literals) <= _LARGEST_SEQUENTIAL_COUNTER
        kind = EncType.seqcounter if small else EncType.kmtotalizer
        encoded = CardEnc.atmost(literals, bound, top_id=self.encoder.top, encoding=kind)
        self.encoder.top = max(self.encoder.top, encoded.nv)
        return list(map(tuple, encoded.clauses))


def _conjoin(parts: Iterable[Cnf]) -> Cnf:
    return [clause for part in parts for clause in part]
