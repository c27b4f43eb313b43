"""One cheapest explanation from those of the components, with bounds on the way."""

import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from itertools import chain, islice

from pap_solver.budget import Budget
from pap_solver.clauses.database import Key
from pap_solver.components.decomposition import Decomposition
from pap_solver.components.session import Steps
from pap_solver.problem import Solution, Stats, Status
from pap_solver.search.bounds import Bounds

# Turns grow fast, so that few are needed.
_TURN_GROWTH = 4


class Solving:
    """One solve, and the work that it takes."""

    def __init__(
        self, decomposition: Decomposition, budget: Budget, on_progress: Callable[[Solution], None] | None
    ) -> None:
        self._decomposition, self._budget, self._on_progress = decomposition, budget, on_progress
        self._earlier_work, self._start = self._work, time.perf_counter()
        self._count: int | None = None
        # For each search that has begun: its bounds, and the lower bound and incumbent last seen in them.
        self._bounds: dict[Steps, Bounds] = {}
        self._lower: dict[Steps, int] = {}
        self._incumbents: dict[Steps, list[Key]] = {}
        self._total_lower = 0

    @property
    def chosen(self) -> list[Key]:
        return list(chain.from_iterable(self._incumbents.values()))

    def run(self, searches: Sequence[Steps], first_turn: int) -> Solution:
        """The searches take turns, so that a hard one does not leave the others without bounds."""
        decomposition, budget = self._decomposition, self._budget
        if decomposition.is_known_inconsistent(budget):
            return self.solution("inconsistent")
        self._count, unfinished, turn = len(searches), searches, first_turn
        with ExitStack() as stack:
            for search in searches:
                stack.enter_context(closing(search))
            while unfinished:
                paused = []
                for search in unfinished:
                    if self._take_turn(search, turn) == turn:
                        paused.append(search)
                    elif search not in self._incumbents:
                        return self.solution(
                            "no-solution" if decomposition.is_consistent(budget) else "inconsistent"
                        )
                unfinished, turn = paused, turn * _TURN_GROWTH
        return self.solution("optimal")

    def _take_turn(self, search: Steps, most: int) -> int:
        """Returns the number of steps taken."""
        steps = 0
        try:
            for bounds in islice(search, most):
                self._bounds[search], steps = bounds, steps + 1
                # A search that only recalls its answer takes one step, and is no progress worth telling.
                if self._note(search) and self._on_progress and steps > 1:
                    self._on_progress(self.solution("timeout"))
        finally:
            self._note(search)
        return steps

    def _note(self, search: Steps) -> bool:
        """Take in the bounds of a search. Whether they have moved."""
        if (bounds := self._bounds.get(search)) is None:
            return False
        gain, is_new = (
            bounds.lower - self._lower.get(search, 0),
            bounds.incumbent is not self._incumbents.get(search),
        )
        self._lower[search] = bounds.lower
        self._total_lower += gain
        if bounds.incumbent is not None:
            self._incumbents[search] = bounds.incumbent
        return is_new or gain > 0

    def solution(self, status: Status) -> Solution:
        work = (now - earlier for now, earlier in zip(self._work, self._earlier_work, strict=True))
        iterations, sat_calls, sets_new, sets_reused = work
        stats = Stats(iterations, sat_calls, sets_new, sets_reused, time.perf_counter() - self._start)
        if status in ("no-solution", "inconsistent"):
            return Solution(status, stats=stats)
        encoded = self._decomposition.encoded
        explanation = encoded.explanation(self.chosen) if len(self._incumbents) == self._count else None
        return Solution(status, explanation, encoded.cost(self._total_lower), stats)

    @property
    def _work(self) -> tuple[int, int, int, int]:
        budget = self._budget
        return budget.candidates, budget.sat_calls, budget.sets_found, budget.sets_reused
