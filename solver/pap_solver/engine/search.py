"""Hyper's loop: the hitter proposes, the checker refutes, and patches teach the hitter."""

from collections.abc import Callable, Iterator, Sequence

from pap_solver.budget import Budget
from pap_solver.engine.clausal import Goal, Key
from pap_solver.engine.hitter import Hitter
from pap_solver.engine.maxsat import K
from pap_solver.engine.refuter import Refuter
from pap_solver.engine.workspace import Workspace

# The hitter gets T once doing without has cost about as much as loading it would.
_CLAUSES_PER_CLASH = K("CL", 25_000)
_CLAUSES_PER_ITERATION = K("IT", 1000)
_EFFORT_BEFORE_DIVE = K("DIVE", 4000)
_EFFORT_PER_ITERATION = 200
_DEEPEST_DIVE = 30
_CONFLICTS_PER_DIVE_STEP = 2000


class Search:
    """Looks for explanations of some goals. It can be resumed after an interruption."""

    def __init__(self, workspace: Workspace, goals: Sequence[Goal], required: Sequence[Key] = ()) -> None:
        self.workspace = workspace
        self.clausal = workspace.clausal
        self.hitter = Hitter(self.clausal, goals)
        self.best: list[Key] | None = None
        # A weight under which no explanation lies. The hitter's own bound may lag behind it.
        self.floor = 0
        self.wants_theory = False
        self.iterations = 0
        self.lessons_found = 0
        self._refuter = Refuter(workspace, self.hitter)
        self._required = required
        self._lessons_withheld = 0
        self._next_dive = _EFFORT_BEFORE_DIVE
        for key in required:
            self.hitter.require(key)

    def close(self) -> None:
        self.hitter.close()

    @property
    def lower_bound(self) -> int:
        return max(self.floor, self.hitter.maxsat.lower_bound)

    def minimise(self, budget: Budget, on_bound: Callable[[], None] = lambda: None) -> None:
        """Make `best` a cheapest explanation, or leave it None if there is none."""
        if not self._reaches_best(self.lower_bound):
            for _ in self._steps(budget):
                on_bound()
                if self._reaches_best(self.lower_bound):
                    return

    def _steps(self, budget: Budget) -> Iterator[None]:
        self._recall(budget)
        for is_optimal in self.hitter.maxsat.descend(budget):
            self.floor = self.lower_bound
            if is_optimal and (chosen := self._test_candidate(budget)) is not None:
                self.offer(chosen, budget)
            if not self._reaches_best(self.floor) and self._effort >= self._next_dive:
                self._dive(budget)
                self._next_dive = 4 * self._effort
            yield

    def find(self, budget: Budget) -> list[Key] | None:
        """Any explanation that the hitter allows."""
        self._recall(budget)
        while self.hitter.maxsat.sat.solve([], budget):
            if (chosen := self._test_candidate(budget)) is not None:
                return chosen
        return None

    def find_cheapest(self, assumptions: Sequence[int], budget: Budget) -> list[Key] | None:
        """An explanation under these assumptions that costs no more than `best`, which must be optimal."""
        maxsat, steps = self.hitter.maxsat, self._steps(budget)
        while not self._reaches_best(maxsat.lower_bound):
            next(steps)
        self._recall(budget)
        while maxsat.sat.solve([*assumptions, *maxsat.optimality(budget)], budget):
            if (chosen := self._test_candidate(budget)) is not None:
                return chosen
        return None

    def offer(self, explanation: list[Key], budget: Budget) -> None:
        """Keep a valid explanation, without its spare hypotheses, if it beats the best so far."""
        weight_of = self.clausal.weight_of
        explanation = self.shrink(explanation, budget)
        if self.best is None or weight_of(explanation) < weight_of(self.best):
            self.best = explanation

    def shrink(self, explanation: list[Key], budget: Budget) -> list[Key]:
        """Drop what the explanation can do without, dearest first."""
        checker, weights, goals = self.workspace.checker(budget), self.clausal.weights, self.hitter.goals
        # Nothing can be dropped that would take the cost below the bound.
        slack = self.clausal.weight_of(explanation) - self.lower_bound
        droppable = [key for key in explanation if weights[key] <= slack and key not in self._required]
        needed = self.workspace.lessons.sole_hitters(explanation, goals) if droppable else set()
        for key in sorted(droppable, key=weights.__getitem__, reverse=True):
            if weights[key] <= slack and key not in needed:
                others = [other for other in explanation if other != key]
                if all(checker.entails(others, goal, budget) for goal in goals):
                    explanation = others
                    slack -= weights[key]
        return explanation

    @property
    def _effort(self) -> int:
        return self.hitter.maxsat.conflicts + _EFFORT_PER_ITERATION * self.iterations

    def _reaches_best(self, bound: int) -> bool:
        return self.best is not None and self.clausal.weight_of(self.best) <= bound

    def _recall(self, budget: Budget) -> None:
        """Teach the hitter the cached lessons that it lacks, but those with escapes only once it holds T."""
        hitter = self.hitter
        if self.wants_theory and not hitter.has_theory:
            hitter.load_theory(budget)
        lacking = [
            lesson for lesson in self.workspace.lessons.about(hitter.goals) if lesson not in hitter.lessons
        ]
        self._lessons_withheld = 0 if hitter.has_theory else sum(1 for each in lacking if each.escapes)
        for lesson in lacking:
            if hitter.has_theory or not lesson.escapes:
                budget.check()
                hitter.learn(lesson)

    def _dive(self, budget: Budget) -> None:
        """Look for an upper bound: keep extending one candidate by cheap hypotheses until it explains."""
        kept: list[Key] = []
        for _ in range(_DEEPEST_DIVE):
            if not self.hitter.extend(kept, budget, _CONFLICTS_PER_DIVE_STEP):
                return
            kept = self.hitter.chosen()
            if (chosen := self._test_candidate(budget)) is not None:
                self.offer(chosen, budget)
                return

    def _test_candidate(self, budget: Budget) -> list[Key] | None:
        """The hitter's candidate if it is an explanation. Otherwise the hitter learns why not."""
        self.iterations += 1
        hitter, checker = self.hitter, self.workspace.checker(budget)
        chosen = hitter.chosen()
        refuted = False
        for lesson in self._refuter.refute(chosen, budget):
            refuted = True
            self.lessons_found += 1
            self.workspace.lessons.add(lesson)
            hitter.learn(lesson)
        if not hitter.has_theory:
            if not checker.is_consistent(chosen, hitter.goals, budget):
                refuted = True
                hitter.learn_clash(checker.core(chosen))
            rounds = self.iterations + self._lessons_withheld
            wasted = hitter.clashes * _CLAUSES_PER_CLASH + rounds * _CLAUSES_PER_ITERATION
            if refuted and wasted > self.clausal.clause_count:
                self.wants_theory = True
                self._recall(budget)
        return None if refuted else chosen
