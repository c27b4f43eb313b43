"""The default solver, which keeps what it learns from one version of a problem to the next."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from itertools import chain
from math import prod
from typing import Self

from pap_solver.budget import Budget, Interrupted
from pap_solver.clauses.database import Goal, Key
from pap_solver.components.decomposition import Decomposition
from pap_solver.components.ranking import successors
from pap_solver.components.session import Steps
from pap_solver.components.solving import Solving
from pap_solver.options import Options
from pap_solver.problem import Explanation, Problem, Ranking, Solution, Standing, Ties

# Each one keeps a whole problem alive, and an undo seldom goes back further.
_VERSIONS_REMEMBERED = 4
# Counting ties may take this many propagations, some tenths of a second, and a few passes over the problem.
_EFFORT_FOR_TIES = 2_000_000
_EFFORT_FOR_TIES_PER_CLAUSE = 50


class Solver:
    """Solves one problem after another, reusing whatever the differences leave valid.

    One thread at a time may use it. It holds native memory until it is closed. Methods that return a
    `Solution`, a `Ranking` or `Ties` report a spent budget in it; the others raise `Interrupted`.

    `expects_edits` has no effect: every solver is ready for edits, so that all break ties alike.
    """

    def __init__(self, *, expects_edits: bool = False, options: Options | None = None) -> None:
        self._options = options or Options()
        self._opened: Decomposition | None = None
        self._history: deque[tuple[Problem, Explanation]] = deque(maxlen=_VERSIONS_REMEMBERED)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Free everything kept. A later solve starts cold."""
        if self._opened:
            self._opened.close()
        self._opened = None
        self._history.clear()

    def solve(
        self,
        problem: Problem,
        budget: Budget | None = None,
        on_progress: Callable[[Solution], None] | None = None,
    ) -> Solution:
        """The cheapest explanation. A spent or cancelled budget gives the status `timeout`.

        `on_progress` gets the answer that a time-out would give, whenever a bound moves.
        """
        budget = budget or Budget()
        solving = Solving(self._decomposition, budget, on_progress)
        with suppress(Interrupted), self._working_on(problem, budget):
            return self._solve(solving, budget)
        return solving.solution("timeout")

    def solve_assuming(self, problem: Problem, hypothesis: int, budget: Budget | None = None) -> Solution:
        """The cheapest explanation that holds this hypothesis, and no other that it can do without."""
        return self._solve_aside(problem, range(len(problem.manifestations)), [hypothesis], budget)

    def solve_for(
        self, problem: Problem, manifestations: Sequence[int], budget: Budget | None = None
    ) -> Solution:
        """The cheapest explanation of these manifestations alone. The cache for the whole is kept."""
        return self._solve_aside(problem, manifestations, (), budget)

    def any_explanation(
        self, problem: Problem, manifestations: Sequence[int], budget: Budget | None = None
    ) -> tuple[int, ...] | None:
        """Hypotheses that explain these manifestations, at any cost and perhaps with some to spare."""
        budget = budget or Budget()
        with self._working_on(problem, budget) as parts:
            if parts.is_known_inconsistent(budget):
                return None
            chosen: list[Key] = []
            for session, goals in zip(parts.sessions, parts.share_goals(manifestations), strict=True):
                if goals or problem.faults or not parts.is_split:
                    if (found := session.any_explanation(goals, budget)) is None:
                        return None
                    chosen += found
            return parts.encoded.positions(chosen)

    def rank(self, problem: Problem, count: int, budget: Budget | None = None) -> Ranking:
        """The `count` cheapest irredundant explanations. The first is the one that `solve` gives."""
        if count < 1:
            raise ValueError("count must be at least 1")
        budget = budget or Budget()
        found: list[Explanation] = []
        with suppress(Interrupted), self._working_on(problem, budget) as parts:
            if (first := self._cheapest(budget)) is None:
                return Ranking((), complete=True)
            found.append(first)
            with closing(successors(parts.sessions, count - 1, parts.encoded.weight_of, budget)) as later:
                for chosen in later:
                    if chosen is None:
                        return Ranking(tuple(found), complete=True)
                    found.append(parts.encoded.explanation(chosen))
        return Ranking(tuple(found), complete=False, timed_out=len(found) < count)

    def has_tie(self, problem: Problem, budget: Budget | None = None) -> bool:
        """Whether several irredundant explanations have the minimum cost."""
        budget = budget or Budget()
        with self._working_on(problem, budget) as parts:
            sessions = parts.sessions if self._cheapest(budget) else ()
            return any(session.count_ties(2, budget).count > 1 for session in sessions)

    def count_ties(self, problem: Problem, budget: Budget | None = None, most: int = 20) -> Ties:
        """How many explanations tie for cheapest. Counting stops past `most`, or after a small effort."""
        budget = budget or Budget()
        with suppress(Interrupted), self._working_on(problem, budget) as parts:
            if self._cheapest(budget) is None:
                return Ties(0, complete=True)
            effort, count = _EFFORT_FOR_TIES + _EFFORT_FOR_TIES_PER_CLAUSE * parts.encoded.clause_count, 1
            with suppress(Interrupted), budget.limited(effort):
                for session in parts.sessions:
                    if count <= most:
                        count *= session.count_ties(most + 1, budget).count
            known = [session.ties_known for session in parts.sessions]
            count, is_complete = prod(each.count for each in known), all(each.complete for each in known)
            return Ties(count if is_complete else min(count, most), is_complete)
        return Ties(0, complete=False)

    def earliest_tie(self, problem: Problem, budget: Budget | None = None) -> Explanation | None:
        """The cheapest explanation with the least sum of 2 ** position, which `solve` gives from then on.

        Which that is depends on the problem alone, and not on what was solved before.
        """
        budget = budget or Budget()
        with self._working_on(problem, budget) as parts:
            for session in parts.sessions if self._cheapest(budget) else ():
                session.take_earliest_tie(budget)
            return self._cheapest(budget)

    def standings(self, problem: Problem, budget: Budget | None = None) -> tuple[Standing, ...]:
        """The standing of each hypothesis."""
        budget = budget or Budget()
        with self._working_on(problem, budget) as parts:
            held: dict[Key, Standing] = {}
            for session in parts.sessions if self._cheapest(budget) else ():
                held |= session.standings(budget)
            return tuple(held.get(key, "none") for key in parts.encoded.keys)

    def confirmed(self, problem: Problem, budget: Budget | None = None) -> tuple[int, ...]:
        """The faults that the rules entail. There are none if the rules are inconsistent."""
        if not problem.faults:
            return ()
        with self._working_on(problem, budget or Budget()) as parts:
            encoded = parts.encoded
            names = chain.from_iterable(encoded.declared_faults.get(each, ()) for each in encoded.confirmed)
            return tuple(filter(set(problem.faults).__contains__, encoded.positions(names)))

    def explains(self, problem: Problem, chosen: Sequence[int], budget: Budget | None = None) -> bool:
        """Whether these hypotheses are an explanation."""
        budget = budget or Budget()
        with self._working_on(problem, budget, chosen) as parts:
            shares = zip(parts.sessions, parts.share_keys(chosen), strict=True)
            return not parts.is_known_inconsistent(budget) and all(
                session.explains(share, budget) for session, share in shares
            )

    def supports(
        self, problem: Problem, chosen: Sequence[int], budget: Budget | None = None
    ) -> tuple[tuple[int, ...], ...]:
        """For each manifestation, a minimal part of this explanation that gives it.

        It does without the last hypotheses where it can, and so does not depend on what was solved before.
        """
        budget = budget or Budget()
        with self._working_on(problem, budget) as parts:
            found: dict[Goal, list[Key]] = {}
            for session, share in zip(parts.sessions, parts.share_keys(chosen), strict=True):
                found |= session.supports(share, budget)
            return tuple(parts.encoded.positions(found[goal]) for goal in parts.encoded.goals)

    def most_explainable(
        self, problem: Problem, budget: Budget | None = None
    ) -> tuple[tuple[int, ...], Solution]:
        """A largest set of manifestations that can be explained together, and its cheapest explanation."""
        budget = budget or Budget()
        with self._working_on(problem, budget) as parts:
            sessions = () if parts.is_known_inconsistent(budget) else parts.sessions
            kept = {goal for session in sessions for goal in session.most_explainable(budget)}
            positions = tuple(at for at, goal in enumerate(parts.encoded.goals) if goal in kept)
        solution = self.solve_for(problem, positions, budget)
        return () if solution.status == "no-solution" else positions, solution

    def unexplainable_part(
        self, problem: Problem, manifestations: Sequence[int], budget: Budget | None = None
    ) -> Sequence[int]:
        """Of manifestations with no explanation, those of one component with none, if T is consistent."""
        budget = budget or Budget()
        with self._working_on(problem, budget) as parts:
            shares = zip(parts.sessions, parts.share_goals(manifestations), strict=True)
            asked = [(session, goals) for session, goals in shares if goals]
            for session, goals in asked if len(asked) > 1 else ():
                if session.any_explanation(goals, budget) is None:
                    held = set(goals)
                    return [position for position in manifestations if parts.encoded.goals[position] in held]
            return manifestations

    @property
    def _decomposition(self) -> Decomposition:
        self._opened = self._opened or Decomposition(self._options)
        return self._opened

    @contextmanager
    def _working_on(
        self, problem: Problem, budget: Budget, asked_about: Sequence[int] = ()
    ) -> Iterator[Decomposition]:
        """Bring the components up to date. After an error, or Ctrl-C, their state is not trusted again."""
        try:
            budget.check()
            self._decomposition.update(problem, budget, asked_about)
            yield self._decomposition
        except Interrupted:
            raise
        except BaseException:
            self.close()
            raise

    def _solve(self, solving: Solving, budget: Budget) -> Solution:
        parts, history = self._decomposition, self._history
        problem, sessions = parts.encoded.problem, sorted(parts.sessions, key=lambda each: not each.is_solved)
        known = next((explanation for earlier, explanation in history if earlier == problem), None)
        proved = None if known is None else set(parts.encoded.keys_at(known.hypotheses))
        searches = [session.solve(parts.shown, proved, budget) for session in sessions]
        solution = solving.run(searches, self._options.first_turn_steps)
        if solution.explanation:
            parts.shown = set(solving.chosen)
            if history and history[0][0] is problem:
                history.popleft()
            history.appendleft((problem, solution.explanation))
        return solution

    def _cheapest(self, budget: Budget) -> Explanation | None:
        return self._solve(Solving(self._decomposition, budget, None), budget).explanation

    def _solve_aside(
        self,
        problem: Problem,
        manifestations: Sequence[int],
        required: Sequence[int],
        budget: Budget | None,
    ) -> Solution:
        budget = budget or Budget()
        solving = Solving(self._decomposition, budget, None)
        with suppress(Interrupted), self._working_on(problem, budget, required) as parts:
            searches: list[Steps] = []
            shares = parts.share_goals(manifestations), parts.share_keys(required)
            for session, goals, held in zip(parts.sessions, *shares, strict=True):
                if not held and len(goals) == len(set(session.goals)):
                    searches.append(session.solve(parts.shown, None, budget))
                elif goals or held or problem.faults or not parts.is_split:
                    searches.append(session.solve_aside(goals, held, budget))
            return solving.run(searches, self._options.first_turn_steps)
        return solving.solution("timeout")


def decided(solution: Solution) -> Explanation | None:
    """The cheapest explanation, or None if it is proved that there is none. May raise `Interrupted`."""
    if solution.status == "timeout":
        raise Interrupted
    return solution.explanation
