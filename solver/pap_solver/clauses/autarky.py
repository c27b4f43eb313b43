"""Pure literals, found one after another, and the clauses that they satisfy.

Making them all true falsifies no rule, no hypothesis and no absence of a fault. So such a clause, as a rule
whose conclusion nothing needs or forbids, links no statements until a goal depends on the variable of its
own pure literal, which is its *owner*.
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from itertools import chain
from operator import neg

from pap_solver.budget import Budget
from pap_solver.clauses.database import RULE, Changes, ClauseDatabase, Literals

# About 5 ms of work.
_STEPS_BETWEEN_CHECKS = 4000


class Autarky:
    """It follows edits, at a cost that depends on what they reach. Call `settle` before reading `owners`."""

    def __init__(self, database: ClauseDatabase, is_on: bool) -> None:
        self.owners: dict[int, int] = {}
        """The variable that satisfies each clause, by the clause's identity."""
        self._database, self._is_on = database, is_on
        self._absent = self._absent_literals(database.faults)
        self._literals: set[int] = set()
        rules_with = database.rules_with
        # How many clauses with no owner hold each literal.
        self._loose = defaultdict(int, zip(rules_with, map(len, rules_with.values()), strict=True))
        self._promising = deque(each for each in rules_with if not self._is_opposed(each))
        self._doubted: list[int] = []
        # Clauses that have lost their owner, each with that. A new one had 0.
        self._unsettled: list[tuple[Literals, int]] = []
        self._steps = 0

    def follow(self, changes: Changes) -> None:
        for clause in changes.clauses_removed:
            if self.owners.pop(id(clause), None) is None:
                self._count_out(clause)
        for key, clause in self._database.new_clauses(changes):
            self._unsettled.append((clause, 0))
            if key == RULE:
                self._count_in(clause)
            else:
                self._doubted += map(neg, clause)
        self._absent |= (absent := self._absent_literals(changes.faults_added))
        self._doubted += map(neg, absent)

    def settle(self, budget: Budget) -> set[int]:
        """Catch up, and give the entrances to clauses that a component may now lack. It can be resumed."""
        # A new rule that finds an owner spoils nothing, so it gets that chance first.
        self._grow(budget)
        self._shrink(budget)
        self._grow(budget)
        unsettled, self._unsettled = self._unsettled, []
        return set(self.entrances(each for each, owner in unsettled if self.owners.get(id(each)) != owner))

    def entrances(self, clauses: Iterable[Literals]) -> Iterator[int]:
        """The variables through which a component could hold any of these clauses."""
        for clause in clauses:
            yield from (owner,) if (owner := self.owners.get(id(clause))) else map(abs, clause)

    def _is_opposed(self, literal: int) -> bool:
        is_used = self._loose.get(-literal) or self._database.hypotheses_with.get(-literal)
        return bool(is_used) or -literal in self._absent or not self._is_on

    def _absent_literals(self, absences: Iterable[int]) -> set[int]:
        return {each for absence in absences for each in chain(*self._database.absences[absence].clauses)}

    def _grow(self, budget: Budget) -> None:
        owners, loose = self.owners, self._loose
        while self._promising:
            self._pace(budget)
            literal = self._promising.popleft()
            if loose.get(literal) and -literal not in self._literals and not self._is_opposed(literal):
                self._literals.add(literal)
                self._steps += len(clauses := self._database.rules_with[literal])
                for clause in clauses:
                    if id(clause) not in owners:
                        owners[id(clause)] = abs(literal)
                        self._count_out(clause)

    def _shrink(self, budget: Budget) -> None:
        while self._doubted:
            self._pace(budget)
            if (literal := self._doubted.pop()) in self._literals and self._is_opposed(literal):
                self._literals.remove(literal)
                self._promising.append(-literal)
                self._steps += len(clauses := self._database.rules_with[literal])
                for clause in clauses:
                    if self.owners.get(id(clause)) == abs(literal):
                        self._unsettled.append((clause, self.owners.pop(id(clause))))
                        self._count_in(clause)

    def _count_out(self, clause: Literals) -> None:
        loose = self._loose
        for literal in clause:
            loose[literal] -= 1
            if not loose[literal]:
                self._promising.append(-literal)

    def _count_in(self, clause: Literals) -> None:
        for literal in clause:
            self._loose[literal] += 1
        self._promising += clause
        self._doubted += map(neg, clause)

    def _pace(self, budget: Budget) -> None:
        self._steps += 1
        if self._steps > _STEPS_BETWEEN_CHECKS:
            self._steps = 0
            budget.check()
