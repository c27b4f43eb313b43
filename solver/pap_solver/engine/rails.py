"""Search for patches that break no rule and as few hypotheses as possible."""

from collections.abc import Iterable
from itertools import compress

from pap_solver.budget import Budget
from pap_solver.engine.clausal import ClausalProblem, Goal, Key, Literals
from pap_solver.engine.lesson import Lesson, Patch
from pap_solver.sat import Sat

_LONGEST_DIRECT_CLAUSE = 5
_LITERALS_BETWEEN_CHECKS = 256
_CONFLICTS_PER_PATCH = 2000


class Rails:
    """A dual-rail formula: a variable per literal says that the patch sets it.

    It covers only the literals that a patch can reach from the goals. Every variable is tried false,
    those for broken hypotheses first, so one SAT call gives a minimal set to hit.
    """

    def __init__(self, clausal: ClausalProblem) -> None:
        self.clausal = clausal
        self.sat = Sat("minisat-gh")
        self._rails: dict[int, int] = {}
        # The literal that each variable stands for, or 0.
        self._meanings: list[int] = []
        self._unexpanded: list[int] = []
        self._touched: dict[tuple[Key, Literals], int] = {}
        self._goals: dict[Goal, int] = {}
        self.broken: dict[Key, int] = {}
        self._phased = 0

    def close(self) -> None:
        self.sat.close()

    def _fresh(self, meaning: int = 0) -> int:
        self._meanings.append(meaning)
        return len(self._meanings)

    def _rail(self, literal: int) -> int:
        if (rail := self._rails.get(literal)) is None:
            rail = self._rails[literal] = self._fresh(literal)
            if opposite := self._rails.get(-literal):
                self.sat.add((-rail, -opposite))
            if literal not in self.clausal.facts:
                self._unexpanded.append(literal)
        return rail

    def cover(self, goals: Iterable[Goal], budget: Budget) -> None:
        facts = self.clausal.facts
        for goal in goals:
            if goal not in self._goals:
                selector = self._goals[goal] = self._fresh()
                for clause in goal.fails.clauses:
                    self.sat.add([-selector, *(self._rail(x) for x in clause if -x not in facts)])
        while self._unexpanded:
            budget.check()
            for _ in range(_LITERALS_BETWEEN_CHECKS):
                if self._unexpanded:
                    self._expand(self._unexpanded.pop())
        self.sat.prefer(range(-self._phased - 1, -len(self._meanings) - 1, -1))
        self._phased = len(self._meanings)

    def _expand(self, literal: int) -> None:
        """Require that each clause in which the literal falsifies another gets a true one."""
        clausal, rails, add = self.clausal, self._rails, self.sat.add
        facts, rail, falsified = clausal.facts, rails[literal], -literal
        for clause in clausal.rules_with.get(falsified, ()):
            if not facts.isdisjoint(clause):
                continue
            if len(clause) > _LONGEST_DIRECT_CLAUSE:
                add((-rail, self._satisfied(0, clause)))
                continue
            repairs = [-rail]
            for other in clause:
                if other != falsified and -other not in facts:
                    repairs.append(rails.get(other) or self._rail(other))
            add(repairs)
        for key, clause in clausal.hypotheses_with.get(falsified, ()):
            if not facts.isdisjoint(clause):
                continue
            if clausal.hypotheses[key].literal == falsified:
                self.broken[key] = rail
                continue
            if key not in self.broken:
                self.broken[key] = self._fresh()
            if len(clause) > _LONGEST_DIRECT_CLAUSE:
                add((-rail, self.broken[key], self._satisfied(key, clause)))
            else:
                others = [self._rail(x) for x in clause if x != falsified and -x not in facts]
                add((-rail, self.broken[key], *others))

    def _satisfied(self, key: Key, clause: Literals) -> int:
        if (name := self._touched.get((key, clause))) is None:
            name = self._touched[key, clause] = self._fresh()
            self.sat.add([-name, *(self._rail(x) for x in clause if -x not in self.clausal.facts)])
        return name

    def spare_first(self, order: Iterable[Key]) -> None:
        self.sat.decide_first([self.broken[key] for key in order])

    def find(self, goal: Goal, spared: Iterable[Key], budget: Budget) -> Lesson | None:
        """A patch that breaks none of the spared hypotheses, unless there is none or it is hard to find."""
        broken = self.broken
        assumptions = [self._goals[goal], *[-broken[key] for key in spared if key in broken]]
        if not self.sat.attempt(assumptions, budget, _CONFLICTS_PER_PATCH):
            return None
        model = self.sat.model()
        hypotheses = tuple([key for key, variable in broken.items() if model[variable - 1] > 0])
        literals = filter(None, compress(self._meanings, map((0).__lt__, model)))
        return Lesson(goal, Patch(sorted(literals, key=abs)), hypotheses)
