"""Pure literals, found one after another, and the clauses that they satisfy.

Making them all true spoils no clause of T and no hypothesis. So such a clause, as a rule whose conclusion
nothing needs or forbids, links no statements until a goal depends on the variable of its own pure literal.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from operator import neg

from pap_solver.budget import Budget
from pap_solver.engine.clausal import RULE, Changes, ClausalProblem, Literals

# About 5 ms of work.
_CLAUSES_BETWEEN_CHECKS = 4000


@dataclass(frozen=True)
class Autarky:
    literals: set[int] = field(default_factory=set)
    owners: dict[int, int] = field(default_factory=dict)
    """The variable that satisfies each clause, by the clause's identity."""

    def follow(self, clausal: ClausalProblem, changes: Changes) -> bool:
        """Take in an edit. False if it has a clause that the literals would spoil."""
        for clause in changes.clauses_removed:
            self.owners.pop(id(clause), None)
        for key, clause in clausal.new_clauses(changes):
            if key == RULE and (owner := next((each for each in clause if self._admits(clausal, each)), 0)):
                self.literals.add(owner)
                self.owners[id(clause)] = abs(owner)
            elif not self.literals.isdisjoint(map(neg, clause)):
                return False
        return True

    def _admits(self, clausal: ClausalProblem, literal: int) -> bool:
        is_opposed = (
            -literal in self.literals
            or clausal.rules_with.get(-literal)
            or clausal.hypotheses_with.get(-literal)
        )
        return literal in self.literals or not is_opposed

    def entrances(self, clauses: Iterable[Literals]) -> Iterator[int]:
        """The variables through which a part could hold any of these clauses."""
        for clause in clauses:
            yield from (owner,) if (owner := self.owners.get(id(clause))) else map(abs, clause)


def find_autarky(clausal: ClausalProblem, budget: Budget) -> Autarky:
    rules_with, hypotheses_with = clausal.rules_with, clausal.hypotheses_with
    autarky = Autarky()
    owners = autarky.owners
    left = dict(zip(rules_with, map(len, rules_with.values()), strict=True))
    pure = [each for each in left if not (left.get(-each) or hypotheses_with.get(-each))]
    for literal in pure:
        if left.get(literal):
            autarky.literals.add(literal)
            for clause in rules_with[literal]:
                if id(clause) not in owners:
                    owners[id(clause)] = abs(literal)
                    if not len(owners) % _CLAUSES_BETWEEN_CHECKS:
                        budget.check()
                    for other in clause:
                        left[other] -= 1
                        if not (left[other] or hypotheses_with.get(other)):
                            pure.append(-other)
    return autarky
