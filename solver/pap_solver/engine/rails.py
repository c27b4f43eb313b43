"""Search for patches that break no rule and as few hypotheses as possible."""

from collections.abc import Iterable
from itertools import compress

from pap_solver.budget import Budget
from pap_solver.engine.clausal import RULE, Changes, ClausalProblem, Goal, Key, Literals
from pap_solver.engine.lesson import Lesson, Patch
from pap_solver.sat import Sat

_LONGEST_DIRECT_CLAUSE = 5
_LITERALS_BETWEEN_CHECKS = 64
_CONFLICTS_PER_PATCH = 2000
# A removed rule stays in the formula, where it hides some patches but makes none wrong.
_MOST_STALE_CLAUSES = 20


class Rails:
    """A dual-rail formula: a variable per literal says that the patch sets it.

    It covers only the literals that a patch can reach from the goals. Every variable is tried false,
    those for broken hypotheses first, so one SAT call gives a minimal set to hit.
    """

    def __init__(self, clausal: ClausalProblem) -> None:
        self.broken: dict[Key, int] = {}
        """For each hypothesis that a patch can break, the variable that says so."""
        self._clausal = clausal
        self._sat = Sat("minisat-gh")
        self._rails: dict[int, int] = {}
        # The literal that each variable stands for, or 0.
        self._meanings: list[int] = []
        self._unexpanded: list[int] = []
        self._long_clauses: dict[Literals, int] = {}
        self._goals: dict[Goal, int] = {}
        self._phased = 0
        self._stale_clauses = 0

    def close(self) -> None:
        self._sat.close()

    def survives(self, changes: Changes) -> bool:
        is_stale = self._stale_clauses + len(changes.clauses_removed) > _MOST_STALE_CLAUSES
        return not (is_stale or changes.is_large or changes.facts_lost or changes.gained_facts)

    def follow(self, changes: Changes) -> None:
        self._stale_clauses += len(changes.clauses_removed)
        for key in changes.hypotheses_removed:
            self.broken.pop(key, None)
        for key, clause in self._clausal.new_clauses(changes):
            for literal in clause:
                if -literal in self._rails and -literal not in self._clausal.facts:
                    self._protect(key, clause, literal)

    def cover(self, goals: Iterable[Goal], budget: Budget) -> None:
        """Extend the formula to all that these goals reach. Call this before `find`."""
        clausal = self._clausal
        for goal in goals:
            if goal not in self._goals:
                selector = self._goals[goal] = self._fresh()
                for clause in goal.fails.clauses:
                    self._sat.add([-selector, *self._satisfiers(clause)])
        while self._unexpanded:
            budget.check()
            batch = self._unexpanded[-_LITERALS_BETWEEN_CHECKS:]
            del self._unexpanded[-_LITERALS_BETWEEN_CHECKS:]
            for literal in batch:
                for clause in clausal.rules_with.get(-literal, ()):
                    self._protect(RULE, clause, -literal)
                for key, clause in clausal.hypotheses_with.get(-literal, ()):
                    self._protect(key, clause, -literal)
        self._sat.prefer(range(-self._phased - 1, -len(self._meanings) - 1, -1))
        self._phased = len(self._meanings)

    def spare_first(self, order: Iterable[Key]) -> None:
        self._sat.decide_first([self.broken[key] for key in order])

    def find(self, goal: Goal, spared: Iterable[Key], budget: Budget) -> Lesson | None:
        """A patch that breaks none of the spared hypotheses, unless there is none or it is hard to find."""
        broken = self.broken
        assumptions = [self._goals[goal], *[-broken[key] for key in spared if key in broken]]
        if not self._sat.attempt(assumptions, budget, _CONFLICTS_PER_PATCH):
            return None
        model = self._sat.model()
        hypotheses = tuple([key for key, variable in broken.items() if model[variable - 1] > 0])
        literals = filter(None, compress(self._meanings, map((0).__lt__, model)))
        return Lesson(goal, Patch(sorted(literals, key=abs)), hypotheses)

    def _protect(self, key: Key, clause: Literals, falsified: int) -> None:
        """A patch that falsifies this literal must satisfy another, or break the clause's hypothesis."""
        if not self._clausal.facts.isdisjoint(clause):
            return
        rail = self._rails[-falsified]
        ways_out = [-rail]
        if key != RULE:
            if self._clausal.hypotheses[key].literal == falsified:
                self.broken[key] = rail
                return
            if key not in self.broken:
                self.broken[key] = self._fresh()
            ways_out.append(self.broken[key])
        if len(clause) <= _LONGEST_DIRECT_CLAUSE:
            ways_out += self._satisfiers(clause, falsified)
        else:
            if clause not in self._long_clauses:
                satisfied = self._long_clauses[clause] = self._fresh()
                self._sat.add([-satisfied, *self._satisfiers(clause)])
            ways_out.append(self._long_clauses[clause])
        self._sat.add(ways_out)

    def _satisfiers(self, clause: Literals, but: int = 0) -> list[int]:
        rails, facts = self._rails, self._clausal.facts
        return [
            rails.get(each) or self._new_rail(each) for each in clause if each != but and -each not in facts
        ]

    def _new_rail(self, literal: int) -> int:
        rail = self._rails[literal] = self._fresh(literal)
        if opposite := self._rails.get(-literal):
            self._sat.add((-rail, -opposite))
        if literal not in self._clausal.facts:
            self._unexpanded.append(literal)
        return rail

    def _fresh(self, meaning: int = 0) -> int:
        self._meanings.append(meaning)
        return len(self._meanings)
