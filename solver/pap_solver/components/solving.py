"""One cheapest explanation from those of the parts, with bounds on the way."""

import time
from collections.abc import Callable, Sequence
from itertools import chain, count

from pap_solver.budget import Budget
from pap_solver.clauses.database import Goal, Key
from pap_solver.components.decomposition import Partition
from pap_solver.components.part import Part
from pap_solver.problem import Cost, Solution, Stats, Status
from pap_solver.search.loop import Search

# Parts take turns, so that a hard one does not leave the others without bounds. An easy part needs fewer
# steps than this.
_STEPS_IN_FIRST_TURN = 200
# Turns grow fast, since a search loses a little at each pause.
_TURN_GROWTH = 4


class _Paused(Exception):
    """A part's turn is over."""


class Question:
    """What is asked of one part: its own question, or that for some `goals` and `required` hypotheses."""

    def __init__(self, part: Part, goals: Sequence[Goal] | None = None, required: Sequence[Key] = ()) -> None:
        self.part = part
        self.search: Search | None = None
        self.lessons_reused = 0
        self._goals = part.goals if goals is None else goals
        self._required = required
        self._is_aside = bool(required) or (goals is not None and len(goals) < len(set(part.goals)))

    @property
    def is_answered(self) -> bool:
        return self.part.is_solved and not self._is_aside

    def begin(self, budget: Budget) -> Search:
        if self.search is None:
            part = self.part
            if self._is_aside:
                search = part.search_aside(self._goals, self._required, budget)
            else:
                search = part.open(budget).search
            self.lessons_reused = sum(1 for _ in search.workspace.lessons.about(search.hitter.goals))
            search.iterations = search.lessons_found = 0
            self.search = search
        return self.search

    def minimise(self, budget: Budget, on_bound: Callable[[], None]) -> None:
        if self._is_aside:
            self.begin(budget).minimise(budget, on_bound)
        else:
            self.part.minimise(budget, on_bound)

    def close(self) -> None:
        if self.search and self._is_aside:
            self.search.close()


class Solving:
    """One solve, and the work that it takes."""

    def __init__(self, partition: Partition, budget: Budget) -> None:
        self._partition = partition
        self._budget = budget
        self._earlier_sat_calls = budget.sat_calls
        self._start = time.perf_counter()
        self._questions: Sequence[Question] = ()
        self._extra: Sequence[Key] = ()
        # The bounds of each question that has begun, and the sum of the lower ones.
        self._bounds: dict[Question, tuple[int, list[Key] | None]] = {}
        self._bests: dict[Question, list[Key]] = {}
        self._lower_bound: Cost = 0
        self._is_ready = False

    def run(
        self,
        questions: Sequence[Question],
        extra: Sequence[Key] = (),
        on_bound: Callable[[], None] | None = None,
    ) -> Status:
        """May raise `Interrupted`. `extra` hypotheses are in no question, and are assumed all the same."""
        partition, budget = self._partition, self._budget
        self._questions, self._extra = questions, extra
        if partition.is_known_inconsistent(budget):
            return "inconsistent"
        if extra and not partition.is_consistent(budget, extra):
            return "no-solution"
        self._is_ready = True
        self._lower_bound = partition.whole.cost(partition.whole.clausal.weight_of(extra))
        unsolved, steps = (
            sorted(questions, key=lambda question: not question.is_answered),
            _STEPS_IN_FIRST_TURN,
        )
        while unsolved:
            paused: list[Question] = []
            for question in unsolved:
                is_alone = question is unsolved[-1] and not paused
                if not self._take_turn(question, None if is_alone else steps, on_bound):
                    paused.append(question)
                elif question not in self._bests:
                    return "no-solution" if partition.is_consistent(budget) else "inconsistent"
            unsolved, steps = paused, steps * _TURN_GROWTH
        return "optimal"

    def _take_turn(self, question: Question, steps: int | None, on_bound: Callable[[], None] | None) -> bool:
        """Whether the question is finished."""
        if question.is_answered:
            question.lessons_reused = question.part.lessons_known
            if (best := question.part.best) is not None:
                whole = self._partition.whole
                self._bests[question] = best
                self._lower_bound += whole.cost(whole.clausal.weight_of(best))
            return True
        search, steps_taken = question.begin(self._budget), count(1)
        self._note(question, search)

        def step() -> None:
            if self._note(question, search) and on_bound:
                on_bound()
            if next(steps_taken) == steps:
                raise _Paused

        try:
            question.minimise(self._budget, step)
        except _Paused:
            return False
        finally:
            has_moved = self._note(question, search)
        if has_moved and on_bound:
            on_bound()
        question.part.rest(self._budget)
        return True

    def _note(self, question: Question, search: Search) -> bool:
        """Take in the question's bounds. Whether they have moved."""
        weight, best = self._bounds.get(question, (0, None))
        if (search.lower_bound, search.best) == (weight, best):
            return False
        self._bounds[question] = search.lower_bound, search.best
        self._lower_bound += question.part.session.cost(search.lower_bound - weight)
        if search.best is not best and search.best is not None:
            self._bests[question] = question.part.outward(search.best)
        return True

    def solution(self, status: Status) -> Solution:
        stats, whole = self._stats(), self._partition.whole
        if status in ("no-solution", "inconsistent"):
            return Solution(status, stats=stats)
        explanation = None
        if self._is_ready and len(self._bests) == len(self._questions):
            explanation = whole.explanation(list(chain(self._extra, *self._bests.values())))
        bound = self._lower_bound
        return Solution(status, explanation, bound.numerator if bound.denominator == 1 else bound, stats)

    def _stats(self) -> Stats:
        searches = [question.search for question in self._questions if question.search]
        return Stats(
            iterations=sum(search.iterations for search in searches),
            sat_calls=self._budget.sat_calls - self._earlier_sat_calls,
            sets_new=sum(search.lessons_found for search in searches),
            sets_reused=sum(question.lessons_reused for question in self._questions),
            seconds=time.perf_counter() - self._start,
        )
