"""Hyper's loop: the hitter proposes, the checker refutes, and patches teach the hitter."""

from collections.abc import Callable, Iterator, Sequence

from pap_solver.budget import Budget
from pap_solver.engine.clausal import Goal, Key
from pap_solver.engine.hitter import Hitter
from pap_solver.engine.refuter import Refuter
from pap_solver.engine.workspace import Workspace

# The hitter gets T once doing without has cost about as much as loading it would.
_CLAUSES_PER_CLASH = 25_000
_CLAUSES_PER_ITERATION = 1000
_EFFORT_BEFORE_COMPLETION = 1500
_EFFORT_PER_ITERATION = 200


class Search:
    """Looks for explanations of some goals. It can be resumed after an interruption."""

    def __init__(
        self,
        workspace: Workspace,
        goals: Sequence[Goal],
        required: Sequence[Key] = (),
        has_guards: bool = False,
    ) -> None:
        self.workspace = workspace
        self.clausal = workspace.clausal
        self.hitter = Hitter(self.clausal, goals, has_guards)
        self.best: list[Key] | None = None
        # A weight under which no explanation lies. The hitter's own bound may lag behind it.
        self.floor = 0
        self.wants_theory = False
        self.iterations = 0
        self.lessons_found = 0
        self._refuter = Refuter(workspace, self.hitter)
        self._required = required
        self._excluded: list[list[Key]] = []
        self._lessons_withheld = 0
        self._next_completion = _EFFORT_BEFORE_COMPLETION
        for key in required:
            self.hitter.require(key)

    def close(self) -> None:
        self.hitter.close()

    @property
    def lower_bound(self) -> int:
        return max(self.floor, self.hitter.maxsat.lower_bound)

    def exclude(self, explanation: list[Key]) -> None:
        """From now on, look only for explanations that do not contain this one."""
        self._excluded.append(explanation)
        self.hitter.exclude(explanation)
        self.best = None

    def minimise(self, budget: Budget, on_bound: Callable[[], None] = lambda: None) -> None:
        """Make `best` a cheapest explanation, or leave it None if there is none."""
        if not self._reaches_best(self.lower_bound):
            for _ in self._steps(budget):
                on_bound()
                if self._reaches_best(self.lower_bound):
                    return

    def _steps(self, budget: Budget) -> Iterator[None]:
        self._recall(budget)
        candidate: list[Key] = []
        for is_optimal in self.hitter.maxsat.descend(budget):
            self.floor = self.lower_bound
            if is_optimal:
                candidate = self.hitter.chosen()
                if self._explains(candidate, budget):
                    self.offer(candidate, budget)
            if not self._reaches_best(self.floor) and self._effort >= self._next_completion:
                self._next_completion = 2 * self._effort
                self._complete(candidate, budget)
            yield

    def find(self, budget: Budget) -> list[Key] | None:
        """Any explanation that the hitter allows."""
        self._recall(budget)
        while self.hitter.maxsat.sat.solve([], budget):
            if self._explains(chosen := self.hitter.chosen(), budget):
                return chosen
        return None

    def find_cheapest(self, assumptions: Sequence[int], budget: Budget) -> list[Key] | None:
        """An explanation under these assumptions that costs no more than `best`, which must be optimal."""
        maxsat, steps = self.hitter.maxsat, self._steps(budget)
        while not self._reaches_best(maxsat.lower_bound):
            next(steps)
        self._recall(budget)
        while maxsat.has_model_at_bound(assumptions, budget):
            if self._explains(chosen := self.hitter.chosen(), budget):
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
        if self.wants_theory:
            hitter.load_theory(budget)
        lacking = [
            lesson for lesson in self.workspace.lessons.about(hitter.goals) if lesson not in hitter.lessons
        ]
        self._lessons_withheld = 0 if hitter.has_theory else sum(1 for each in lacking if each.escapes)
        for lesson in lacking:
            if hitter.has_theory or not lesson.escapes:
                budget.check()
                hitter.learn(lesson)

    def _complete(self, candidate: list[Key], budget: Budget) -> None:
        """Look for an upper bound: add to the candidate all the hypotheses that fit, cheapest first."""
        checker, goals = self.workspace.checker(budget), self.hitter.goals
        checker.spare_first(sorted(self.clausal.keys, key=self.hitter.residuals().__getitem__))
        while not checker.is_consistent([*self._required, *candidate], goals, budget):
            if not (clash := checker.core(candidate)):
                return
            candidate = [key for key in candidate if key != clash[-1]]
        generous = checker.satisfied()
        if all(checker.entails(generous, goal, budget) for goal in goals):
            used = {*self._required, *(key for goal in goals for key in checker.reason(generous, goal))}
            if not any(map(used.issuperset, self._excluded)):
                self.offer(sorted(used), budget)

    def _explains(self, chosen: list[Key], budget: Budget) -> bool:
        """Whether the hitter's last candidate is an explanation. If not, the hitter learns why."""
        self.iterations += 1
        hitter, checker = self.hitter, self.workspace.checker(budget)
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
        return not refuted
