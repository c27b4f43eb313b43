"""Unit propagation that remembers why each literal holds."""

from collections import defaultdict, deque
from collections.abc import Mapping
from typing import NamedTuple

from pap_solver.blame.theory import Theory
from pap_solver.budget import Budget
from pap_solver.encoding import Cnf
from pap_solver.formula import Formula, not_


class Antecedent(NamedTuple):
    """Statements, by key, and literals found earlier, which together entail something."""

    statements: tuple[int, ...]
    literals: tuple[Formula, ...]


class Propagation:
    """The literals that statements force, one statement at a time. Of two that conflict, the first stands.

    It works breadth first, so each literal is reached by its shortest chain of reasons.
    """

    def __init__(self, statements: Mapping[int, Formula], theory: Theory, budget: Budget) -> None:
        """The theory only encodes the statements, and its own rules play no part."""
        self._budget = budget
        self._encoder = theory.encoder
        self._clauses: Cnf = []
        self._owners: list[int] = []
        self._holders: defaultdict[int, list[int]] = defaultdict(list)
        self._causes: dict[int, int | Antecedent] = {}
        for key, clauses in zip(statements, theory.clauses_of([*statements.values()], budget), strict=True):
            budget.check()
            for clause in clauses:
                self._add(tuple(dict.fromkeys(clause)), key)
        self._atoms = {variable: atom for atom, variable in self._encoder.atoms.items()}
        self._unfalsified = [len(clause) for clause in self._clauses]
        self._propagate(deque(index for index, size in enumerate(self._unfalsified) if size == 1))

    def known(self, atom: str) -> Formula | None:
        """The atom or its negation, if either has been found."""
        variable = self._encoder.atoms.get(atom, 0)
        if variable in self._causes:
            return atom
        return not_(atom) if -variable in self._causes else None

    def learn(self, literal: Formula, reason: Antecedent) -> None:
        """Add a literal that was proved some other way, and all that it forces."""
        units: deque[int] = deque()
        self._assign(self._number(literal), reason, units)
        self._propagate(units)

    def reason(self, literal: Formula) -> Antecedent:
        start = self._number(literal)
        cause = self._causes[start]
        if isinstance(cause, Antecedent):
            return cause
        # An auxiliary variable belongs to one statement, so tracing back through it stays in that statement.
        premises: list[Formula] = []
        seen, pending = {start}, deque([start])
        while pending:
            current = pending.popleft()
            clause = self._causes[current]
            assert isinstance(clause, int)
            for other in self._clauses[clause]:
                if other == current or -other in seen:
                    continue
                seen.add(-other)
                if (atom := self._atoms.get(abs(other))) is None:
                    pending.append(-other)
                else:
                    premises.append(atom if other < 0 else not_(atom))
        return Antecedent((self._owners[cause],), tuple(premises))

    def _number(self, literal: Formula) -> int:
        number = self._encoder.literal(literal)
        assert number is not None
        return number

    def _add(self, clause: tuple[int, ...], owner: int) -> None:
        for literal in clause:
            self._holders[literal].append(len(self._clauses))
        self._clauses.append(clause)
        self._owners.append(owner)

    def _assign(self, literal: int, cause: int | Antecedent, units: deque[int]) -> None:
        self._causes[literal] = cause
        for index in self._holders.get(-literal, ()):
            self._unfalsified[index] -= 1
            if self._unfalsified[index] == 1:
                units.append(index)

    def _propagate(self, units: deque[int]) -> None:
        while units:
            self._budget.check()
            index = units.popleft()
            literal = next((literal for literal in self._clauses[index] if -literal not in self._causes), 0)
            if literal and literal not in self._causes:
                self._assign(literal, index, units)
