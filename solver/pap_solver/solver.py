"""The default solver, which keeps what it learns from one version of a problem to the next."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from typing import Self

from pap_solver.budget import Budget, Interrupted
from pap_solver.engine import alternatives
from pap_solver.engine.partial import any_explanation, most_explainable
from pap_solver.engine.search import Search
from pap_solver.engine.session import Session
from pap_solver.engine.support import support
from pap_solver.problem import Explanation, Problem, Ranking, Solution, Standing, Stats, Status


class Solver:
    """Solves one problem after another, reusing whatever the differences leave valid.

    One thread at a time may use it. It holds native memory until it is closed. Methods that return a
    `Solution` or a `Ranking` report a spent budget in it; the others raise `Interrupted`.

    With `expects_edits`, the first solve of a large problem is a little slower, and the second much faster.
    """

    def __init__(self, *, expects_edits: bool = False) -> None:
        self._expects_edits = expects_edits
        self._opened: Session | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Free everything kept. A later solve starts cold."""
        if self._opened:
            self._opened.close()
        self._opened = None

    @property
    def _session(self) -> Session:
        self._opened = self._opened or Session(self._expects_edits)
        return self._opened

    def solve(
        self,
        problem: Problem,
        budget: Budget | None = None,
        on_progress: Callable[[Solution], None] | None = None,
    ) -> Solution:
        """The cheapest explanation. A spent or cancelled budget gives the status `timeout`.

        `on_progress` gets the answer that a time-out would give, whenever a bound moves.
        """
        budget, session = budget or Budget(), self._session
        meter = _Meter(budget)
        reported = (0, session.search.best)

        def solution(status: Status) -> Solution:
            return _solution(session, session.search, status, meter.stats())

        def report() -> None:
            nonlocal reported
            if on_progress and reported != (bounds := (session.search.lower_bound, session.search.best)):
                reported = bounds
                on_progress(solution("timeout"))

        with suppress(Interrupted), self._working_on(problem, budget):
            meter.follow(session.search)
            with suppress(Interrupted):
                found = session.minimise(budget, report) is not None
                return solution(self._status(found, budget))
            return solution("timeout")
        return Solution("timeout", stats=meter.stats())

    def solve_assuming(self, problem: Problem, hypothesis: int, budget: Budget | None = None) -> Solution:
        """The cheapest explanation that holds this hypothesis, and no other that it can do without."""
        return self._solve_aside(
            problem, range(len(problem.manifestations)), [hypothesis], budget or Budget()
        )

    def solve_for(
        self, problem: Problem, manifestations: Sequence[int], budget: Budget | None = None
    ) -> Solution:
        """The cheapest explanation of these manifestations alone. The cache for the whole is kept."""
        return self._solve_aside(problem, manifestations, [], budget or Budget())

    def any_explanation(
        self, problem: Problem, manifestations: Sequence[int], budget: Budget | None = None
    ) -> tuple[int, ...] | None:
        """Hypotheses that explain these manifestations, at any cost and perhaps with some to spare."""
        budget, session = budget or Budget(), self._session
        with self._working_on(problem, budget):
            chosen = any_explanation(session.workspace, manifestations, budget)
            return None if chosen is None else session.clausal.positions(chosen)

    def rank(self, problem: Problem, count: int, budget: Budget | None = None) -> Ranking:
        """The `count` cheapest irredundant explanations. The first is the one that `solve` gives."""
        if count < 1:
            raise ValueError("count must be at least 1")
        budget, session = budget or Budget(), self._session
        found: list[Explanation] = []
        with suppress(Interrupted), self._working_on(problem, budget):
            if (first := session.minimise(budget)) is None:
                return Ranking((), complete=True)
            found.append(session.explanation(first))
            for chosen in alternatives.successors(session.workspace, first, count - 1, budget):
                if chosen is None:
                    return Ranking(tuple(found), complete=True)
                found.append(session.explanation(chosen))
        return Ranking(tuple(found), complete=False, timed_out=len(found) < count)

    def has_tie(self, problem: Problem, budget: Budget | None = None) -> bool:
        """Whether several irredundant explanations have the minimum cost."""
        budget, session = budget or Budget(), self._session
        with self._working_on(problem, budget):
            return session.minimise(budget) is not None and alternatives.has_tie(session.search, budget)

    def standings(self, problem: Problem, budget: Budget | None = None) -> tuple[Standing, ...]:
        """The standing of each hypothesis."""
        budget, session = budget or Budget(), self._session
        with self._working_on(problem, budget):
            held = {} if session.minimise(budget) is None else alternatives.standings(session.search, budget)
            return tuple(held.get(key, "none") for key in session.clausal.keys)

    def explains(self, problem: Problem, chosen: Sequence[int], budget: Budget | None = None) -> bool:
        """Whether these hypotheses are an explanation."""
        budget, session = budget or Budget(), self._session
        with self._working_on(problem, budget):
            return session.workspace.checker(budget).explains(
                session.keys(chosen), session.clausal.goals, budget
            )

    def supports(
        self, problem: Problem, chosen: Sequence[int], budget: Budget | None = None
    ) -> tuple[tuple[int, ...], ...]:
        """For each manifestation, a minimal part of this explanation that gives it."""
        budget, session = budget or Budget(), self._session
        with self._working_on(problem, budget):
            positions = dict(zip(session.keys(chosen), chosen, strict=True))
            parts = (
                support(session.workspace, list(positions), goal, budget) for goal in session.clausal.goals
            )
            return tuple(tuple(sorted(positions[key] for key in part)) for part in parts)

    def most_explainable(
        self, problem: Problem, budget: Budget | None = None
    ) -> tuple[tuple[int, ...], Solution]:
        """A largest set of manifestations that can be explained together, and its cheapest explanation."""
        budget = budget or Budget()
        with self._working_on(problem, budget):
            positions = tuple(most_explainable(self._session.workspace, budget))
        return positions, self.solve_for(problem, positions, budget)

    @contextmanager
    def _working_on(self, problem: Problem, budget: Budget) -> Iterator[None]:
        """Bring the session up to date. After an error, or Ctrl-C, its state is not trusted again."""
        try:
            budget.check()
            self._session.update(problem, budget)
            yield
        except Interrupted:
            raise
        except BaseException:
            self.close()
            raise

    def _status(self, found: bool, budget: Budget) -> Status:
        if found:
            return "optimal"
        consistent = self._session.workspace.checker(budget).is_consistent((), (), budget)
        return "no-solution" if consistent else "inconsistent"

    def _solve_aside(
        self, problem: Problem, manifestations: Sequence[int], required: Sequence[int], budget: Budget
    ) -> Solution:
        session, meter = self._session, _Meter(budget)
        with suppress(Interrupted), self._working_on(problem, budget):
            goals = [session.clausal.goals[position] for position in manifestations]
            with closing(Search(session.workspace, goals, session.keys(required))) as search:
                meter.follow(search)
                status: Status = "timeout"
                with suppress(Interrupted):
                    search.minimise(budget)
                    status = self._status(search.best is not None, budget)
                return _solution(session, search, status, meter.stats())
        return Solution("timeout", stats=meter.stats())


def _solution(session: Session, search: Search, status: Status, stats: Stats) -> Solution:
    explanation = None if search.best is None else session.explanation(search.best)
    lower_bound = search.lower_bound if status in ("optimal", "timeout") else 0
    return Solution(status, explanation, session.cost(lower_bound), stats)


class _Meter:
    """Measures the work of one solve on a search that may have done earlier ones."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._earlier_sat_calls = budget.sat_calls
        self._start = time.perf_counter()
        self._search: Search | None = None
        self._reused = 0

    def follow(self, search: Search) -> None:
        self._search = search
        self._reused = sum(1 for _ in search.workspace.lessons.about(search.hitter.goals))
        search.iterations = search.lessons_found = 0

    def stats(self) -> Stats:
        return Stats(
            iterations=self._search.iterations if self._search else 0,
            sat_calls=self._budget.sat_calls - self._earlier_sat_calls,
            sets_new=self._search.lessons_found if self._search else 0,
            sets_reused=self._reused,
            seconds=time.perf_counter() - self._start,
        )
