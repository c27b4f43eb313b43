"""Search for patches that break no rule and as few hypotheses as possible."""

from collections.abc import Iterable

from pap_solver.budget import Budget, paced
from pap_solver.clauses.blocked import Blocked
from pap_solver.clauses.database import RULE, Changes, ClauseDatabase, Goal, Key, Literals
from pap_solver.counterexamples.dual_rail import DualRail
from pap_solver.counterexamples.patch import LearnedConstraint, Patch

# Written out for each of its literals, a clause takes the square of its length.
_LONGEST_WRITTEN_OUT = 5
# About 1 ms of work.
_LITERALS_BETWEEN_CHECKS = 64
# A counterexample always gives a constraint too, so a patch that is hard to find is not worth finding.
_CONFLICTS_PER_PATCH = 2000
# Rules that make patches cost this much on average leave them little room to be smaller than counterexamples.
_HARD_PATCH, _FEWEST_PATCHES_JUDGED = 100, 20
# A removed rule stays in the formula, where it hides some patches but makes none wrong.
_MOST_STALE_CLAUSES = 20


class MinimalPatches:
    """A dual-rail formula over the literals that a patch can reach from the goals.

    Every variable is tried false, those for broken hypotheses first, so one SAT call gives a minimal set.
    """

    def __init__(self, database: ClauseDatabase, blocked: Blocked) -> None:
        self.broken: dict[Key, int] = {}
        """For each hypothesis that a patch can break, the variable that says so."""
        self._database = database
        self._blocked = blocked
        self._formula = DualRail("minisat-gh", _LONGEST_WRITTEN_OUT, database.facts.copy())
        self._sat = self._formula.sat
        self._goals: dict[Goal, int] = {}
        self._phased = self._searches = 0
        self._stale_clauses = 0

    def close(self) -> None:
        self._sat.close()

    @property
    def are_hard(self) -> bool:
        return self._sat.conflicts > _HARD_PATCH * max(self._searches, _FEWEST_PATCHES_JUDGED)

    def survives(self, changes: Changes) -> bool:
        is_stale = self._stale_clauses + len(changes.clauses_removed) > _MOST_STALE_CLAUSES
        return not (is_stale or changes.is_large or changes.facts_lost or changes.facts_gained)

    def follow(self, changes: Changes) -> None:
        facts = self._database.facts
        self._stale_clauses += len(changes.clauses_removed)
        for key in changes.hypotheses_removed:
            self.broken.pop(key, None)
        for key, clause in self._database.new_clauses(changes):
            for literal in clause if facts.isdisjoint(clause) else ():
                if -literal in self._formula.rails and -literal not in facts:
                    self._protect(key, clause, literal)

    def cover(self, goals: Iterable[Goal], budget: Budget) -> None:
        """Extend the formula to all that these goals reach. Call this before `find`."""
        formula = self._formula
        for goal in goals:
            if goal not in self._goals:
                selector = formula.fresh()
                for clause in paced(goal.fails.clauses, budget):
                    formula.require(clause, [-selector])
                self._goals[goal] = selector
        while formula.frontier:
            budget.check()
            batch = [
                formula.frontier.pop() for _ in range(min(_LITERALS_BETWEEN_CHECKS, len(formula.frontier)))
            ]
            for literal in reversed(batch):
                for key, clause in self._blocked.protected(self._database, literal, formula.rails):
                    blocking = self._blocked.blocking.get(clause, ()) if key == RULE else ()
                    self._protect(key, clause, -literal, blocking)
        self._sat.prefer(range(-self._phased - 1, -formula.top - 1, -1))
        self._phased = formula.top

    def spare_first(self, order: Iterable[Key]) -> None:
        self._sat.decide_first([self.broken[key] for key in order])

    def find(self, goal: Goal, spared: Iterable[Key], budget: Budget) -> LearnedConstraint | None:
        """A patch that breaks none of the spared hypotheses, unless there is none or it is hard to find."""
        broken = self.broken
        self._searches += 1
        assumptions = [self._goals[goal], *[-broken[key] for key in spared if key in broken]]
        if not self._sat.attempt(assumptions, budget, _CONFLICTS_PER_PATCH):
            return None
        model = self._sat.model()
        hypotheses = tuple([key for key, variable in broken.items() if model[variable - 1] > 0])
        patch = Patch(sorted(self._formula.patch(model), key=abs))
        return LearnedConstraint(goal, patch, hypotheses, needs_repairs=bool(self._blocked.blocking))

    def _protect(self, key: Key, clause: Literals, falsified: int, blocking: Literals = ()) -> None:
        """To falsify this literal, a patch must satisfy another, allow a repair or break the hypothesis."""
        formula = self._formula
        ways_out = [-formula.rails[-literal] for literal in blocking or (falsified,)]
        if key != RULE:
            if self._database.hypotheses[key].literal == falsified:
                self.broken[key] = -ways_out[0]
                return
            if key not in self.broken:
                self.broken[key] = formula.fresh()
            ways_out.append(self.broken[key])
        formula.require(clause, ways_out, falsified)
