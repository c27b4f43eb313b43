"""Hyper's loop: the hitter proposes, the checker refutes, and patches teach the hitter."""

from collections.abc import Callable, Sequence

from pap_solver.budget import Budget
from pap_solver.engine.clausal import Goal, Key
from pap_solver.engine.hitter import Hitter
from pap_solver.engine.lesson import Lesson, lesson_from
from pap_solver.engine.workspace import Workspace


class Search:
    """Looks for explanations of some goals. It can be resumed after an interruption."""

    def __init__(self, workspace: Workspace, goals: Sequence[Goal], required: Sequence[Key] = ()) -> None:
        self.workspace = workspace
        self.clausal = workspace.clausal
        self.hitter = Hitter(self.clausal, list(dict.fromkeys(goals)))
        self.best: list[Key] | None = None
        self.required = required
        for key in required:
            self.hitter.maxsat.sat.add([self.hitter.selector(key)])
        self.iterations = 0
        self.lessons_found = 0

    def close(self) -> None:
        self.hitter.close()

    @property
    def lower_bound(self) -> int:
        return max(0, self.hitter.maxsat.lower_bound)

    def recall(self, budget: Budget) -> None:
        """Teach the hitter the cached lessons that it lacks."""
        hitter = self.hitter
        if not hitter.has_theory:
            hitter.load_theory(budget)
        for lesson in self.workspace.lessons.about(hitter.goals):
            if lesson not in hitter.lessons and (hitter.has_theory or not lesson.escapes):
                budget.check()
                hitter.learn(lesson)

    def minimise(self, budget: Budget, floor: int = 0, on_bound: Callable[[], None] = lambda: None) -> None:
        """Make `best` a cheapest explanation, or leave it None if there is none. None costs under `floor`."""
        if self._is_proved(floor):
            return
        self.recall(budget)
        for optimal in self.hitter.maxsat.descend(budget):
            if optimal and (chosen := self._test_candidate(budget)) is not None:
                self.offer(chosen, budget)
            on_bound()
            if self._is_proved(floor):
                return

    def find(self, assumptions: Sequence[int], budget: Budget) -> list[Key] | None:
        """Any explanation that the hitter allows under these assumptions."""
        self.recall(budget)
        while self.hitter.maxsat.sat.solve(assumptions, budget):
            if (chosen := self._test_candidate(budget)) is not None:
                return chosen
        return None

    def find_cheapest(self, assumptions: Sequence[int], budget: Budget) -> list[Key] | None:
        """An explanation under these assumptions that costs no more than `best`, which must be optimal."""
        # The bound may have come from an earlier version: the hitter has to reach it too.
        self.minimise(budget, floor=-1)
        self.recall(budget)
        maxsat = self.hitter.maxsat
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
        checker, weights = self.workspace.checker(budget), self.clausal.weights
        # Nothing can be dropped that would take the cost below the bound.
        slack = self.clausal.weight_of(explanation) - self.lower_bound
        for key in sorted(explanation, key=weights.__getitem__, reverse=True):
            if weights[key] <= slack and key not in self.required:
                others = [other for other in explanation if other != key]
                if all(checker.entails(others, goal, budget) for goal in self.hitter.goals):
                    explanation = others
                    slack -= weights[key]
        return explanation

    def _is_proved(self, floor: int) -> bool:
        return self.best is not None and self.clausal.weight_of(self.best) <= max(
            floor, self.hitter.maxsat.lower_bound
        )

    def _test_candidate(self, budget: Budget) -> list[Key] | None:
        """The hitter's candidate if it is an explanation. Otherwise the hitter learns why not."""
        self.iterations += 1
        hitter, clausal, checker = self.hitter, self.clausal, self.workspace.checker(budget)
        chosen, model = hitter.candidate()
        checker.sat.prefer(model)
        witness = {*model, *(clausal.hypotheses[key].literal for key in chosen)}
        unexplained = []
        for goal in hitter.goals:
            if not checker.entails(chosen, goal, budget):
                unexplained.append(goal)
                self._learn(lesson_from(clausal, goal, checker.model(), witness))
        if not unexplained:
            return chosen
        rails = self.workspace.rails()
        rails.cover(unexplained, budget)
        rails.spare_first(sorted(rails.broken, key=clausal.weights.__getitem__))
        for goal in unexplained:
            spared = list(chosen)
            for _ in range(20):
                lesson = rails.find(goal, spared, budget, 2000)
                if not isinstance(lesson, Lesson):
                    break
                self._learn(lesson)
                if not lesson.hypotheses:
                    break
                spared += lesson.hypotheses
        return None

    def _learn(self, lesson: Lesson) -> None:
        self.lessons_found += 1
        self.workspace.lessons.add(lesson)
        self.hitter.learn(lesson)
