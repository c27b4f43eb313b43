"""Carries the main search, its bounds and its explanation from one version of a problem to the next."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from math import ceil
from typing import NamedTuple

from pap_solver.budget import Budget
from pap_solver.clauses.database import Changes, Key
from pap_solver.counterexamples.patch import Lesson
from pap_solver.counterexamples.workspace import Workspace
from pap_solver.problem import Cost, Explanation, Problem
from pap_solver.search.loop import Search

# Each one keeps a whole problem alive, and an undo seldom goes back further.
_VERSIONS_REMEMBERED = 4
# Removed statements leave variables behind. Past this many, and as many as were live, start afresh.
_MOST_STALE_VARIABLES = 2000
# A smaller problem is soon reloaded, so its first solve has no activation literals. They steer the search,
# so a larger one has them even where no edit will follow: the editor must show the same tie as a batch.
_FEWEST_CLAUSES_TO_RETRACT = 1000


class _Solved(NamedTuple):
    problem: Problem
    explanation: Explanation


class Session:
    def __init__(self) -> None:
        self._history: deque[_Solved] = deque(maxlen=_VERSIONS_REMEMBERED)
        self._start()

    def _start(self) -> None:
        self.workspace = Workspace()
        self.clausal = self.workspace.clausal
        self.search = Search(self.workspace, [])
        # The last optimal explanation, to be tried first so that it stays while it is optimal.
        self._shown: list[Key] | None = None
        self._live_variables: int | None = None

    def close(self) -> None:
        self.search.close()
        self.workspace.close()

    def reset(self) -> None:
        self.close()
        self._start()

    def cost(self, weight: int) -> Cost:
        whole, remainder = divmod(weight, self.clausal.scale)
        return Fraction(weight, self.clausal.scale) if remainder else whole

    def explanation(self, chosen: list[Key]) -> Explanation:
        return Explanation(self.cost(self.clausal.weight_of(chosen)), self.clausal.positions(chosen))

    def keys(self, positions: Iterable[int]) -> list[Key]:
        return [self.clausal.keys[position] for position in positions]

    def update(self, problem: Problem, budget: Budget) -> None:
        if problem is self.clausal.problem:
            return
        live = self._live_variables
        if live is not None and self.clausal.encoder.top > 2 * live + _MOST_STALE_VARIABLES:
            self._start_afresh(problem, budget)
            return
        try:
            lower_bound = self.search.lower_bound
            changes, weakened = self.workspace.update(problem, budget)
            self._follow(changes, weakened)
            self.search.floor = self._carried_bound(lower_bound, changes)
        except BaseException:
            self.reset()
            raise
        if live is None or changes.is_large:
            self._live_variables = self.clausal.encoder.top

    def _start_afresh(self, problem: Problem, budget: Budget) -> None:
        old = self.clausal.problem
        shown = self._shown and [key for key in self._shown if key in self.clausal.weights]
        positions = self.clausal.positions(shown or ())
        self.reset()
        self.update(problem, budget)
        if shown:
            formulas = [formula for formula, _ in problem.hypotheses]
            kept = [old.hypotheses[position].formula for position in positions]
            self._shown = self.keys({formulas.index(formula) for formula in kept if formula in formulas})

    def _carried_bound(self, bound: int, changes: Changes) -> int:
        if changes.touches_rules or changes.goals_removed:
            return 0
        bound = bound * changes.rescaled + sum(min(0, amount) for amount in changes.weights_moved.values())
        return max(0, min([bound, *(self.clausal.weights[key] for key in changes.hypotheses_added)]))

    def _follow(self, changes: Changes, weakened: set[Lesson]) -> None:
        search = self.search
        best = search.best
        lost_hypothesis = not set(changes.hypotheses_removed).isdisjoint(best or ())
        if changes.touches_rules or changes.goals_added or changes.goals_removed or lost_hypothesis:
            best = None
        is_first = self._live_variables is None
        is_sizeable = self.clausal.clause_count >= _FEWEST_CLAUSES_TO_RETRACT
        wants_retraction = self.workspace.wants_retraction = not is_first or is_sizeable
        if is_first:
            search.close()
            self.search = Search(self.workspace, self.clausal.goals, is_retractable=wants_retraction)
        else:
            search.follow(changes, weakened, wants_retraction)
        self.search.best = best

    def minimise(self, budget: Budget, on_bound: Callable[[], None] = lambda: None) -> list[Key] | None:
        """A cheapest explanation of the current problem, or None if there is none."""
        search = self.search
        if self._shown is not None and search.best != self._shown:
            self._try_shown(self._shown, budget)
        for problem, explanation in self._history:
            if problem == self.clausal.problem:
                search.floor = max(search.floor, ceil(explanation.cost * self.clausal.scale))
                if search.best is None or self.clausal.weight_of(search.best) > search.floor:
                    search.best = self.keys(explanation.hypotheses)
                break
        if search.best is None and self._shown:
            search.repair([key for key in self._shown if key in self.clausal.weights], budget)
        search.minimise(budget, on_bound)
        if search.best is not None:
            self._shown = search.best
            if not self._history or self._history[0].problem is not self.clausal.problem:
                self._history.appendleft(_Solved(self.clausal.problem, self.explanation(search.best)))
        return search.best

    def _try_shown(self, shown: Sequence[Key], budget: Budget) -> None:
        remaining = [key for key in shown if key in self.clausal.weights]
        if self.workspace.checker(budget).explains(remaining, self.clausal.goals, budget):
            self.search.offer(remaining, budget)
