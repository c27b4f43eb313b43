"""The default solver, which keeps what it learns from one version of a problem to the next."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from typing import Self

from pap_solver.budget import Budget, Interrupted
from pap_solver.clauses.database import Goal, Key
from pap_solver.components.decomposition import Partition
from pap_solver.components.ranking import successors
from pap_solver.components.session import Session
from pap_solver.components.solving import Question, Solving
from pap_solver.encoding import Encoder
from pap_solver.formula import not_
from pap_solver.problem import Explanation, Problem, Ranking, Solution, Standing, Ties, stated
from pap_solver.sat import Sat


class Solver:
    """Solves one problem after another, reusing whatever the differences leave valid.

    One thread at a time may use it. It holds native memory until it is closed. Methods that return a
    `Solution` or a `Ranking` report a spent budget in it; the others raise `Interrupted`.

    `expects_edits` has no effect: every solver is ready for edits, so that all break ties alike.
    """

    def __init__(self, *, expects_edits: bool = False) -> None:
        self._opened: Partition | None = None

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
    def _partition(self) -> Partition:
        self._opened = self._opened or Partition()
        return self._opened

    @property
    def _session(self) -> Session:
        return self._partition.whole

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
        solving = Solving(self._partition, budget)
        report = (lambda: on_progress(solving.solution("timeout"))) if on_progress else None
        with suppress(Interrupted), self._working_on(problem, budget) as partition:
            return solving.solution(solving.run(list(map(Question, partition.parts)), on_bound=report))
        return solving.solution("timeout")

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
        budget = budget or Budget()
        with self._working_on(problem, budget) as partition:
            if partition.is_known_inconsistent(budget):
                return None
            chosen: list[Key] = []
            for part, goals in zip(partition.parts, partition.share_goals(manifestations), strict=True):
                if goals or not partition.is_split:
                    if (found := part.any_explanation(goals, budget)) is None:
                        return None
                    chosen += found
            return partition.whole.clausal.positions(chosen)

    def rank(self, problem: Problem, count: int, budget: Budget | None = None) -> Ranking:
        """The `count` cheapest irredundant explanations. The first is the one that `solve` gives."""
        if count < 1:
            raise ValueError("count must be at least 1")
        budget = budget or Budget()
        found: list[Explanation] = []
        with suppress(Interrupted), self._working_on(problem, budget) as partition:
            if not self._has_explanation(budget):
                return Ranking((), complete=True)
            whole, parts = partition.whole, partition.parts
            found.append(self._cheapest())
            with closing(successors(parts, count - 1, whole.clausal.weight_of, budget)) as later:
                for chosen in later:
                    if chosen is None:
                        return Ranking(tuple(found), complete=True)
                    found.append(whole.explanation(chosen))
        return Ranking(tuple(found), complete=False, timed_out=len(found) < count)

    def has_tie(self, problem: Problem, budget: Budget | None = None) -> bool:
        """Whether several irredundant explanations have the minimum cost."""
        budget = budget or Budget()
        with self._working_on(problem, budget) as partition:
            return self._has_explanation(budget) and any(part.has_tie(budget) for part in partition.parts)

    def count_ties(self, problem: Problem, budget: Budget | None = None, most: int = 20) -> Ties:
        """How many explanations tie for cheapest. Counting may stop at `most`, or when the budget ends."""
        ranking = self.rank(problem, most + 1, budget)
        costs = [each.cost for each in ranking.explanations]
        count = costs.count(costs[0]) if costs else 0
        return Ties(min(count, most), (ranking.complete and count <= most) or count < len(costs))

    def confirmed(self, problem: Problem, budget: Budget | None = None) -> tuple[int, ...]:
        """The faults that the rules entail. There are none if the rules are inconsistent."""
        budget, encoder = budget or Budget(), Encoder()
        with Sat() as sat:
            for rule in problem.rules if problem.faults else ():
                sat.add_all(encoder.clauses(rule), budget)
            absences = {}
            for fault in problem.faults:
                absences[fault], clauses = encoder.guarded(not_(stated(problem.hypotheses[fault].formula)))
                sat.add_all(clauses, budget)
            if not sat.solve([], budget):
                return ()
            return tuple(fault for fault, absence in absences.items() if not sat.solve([absence], budget))

    def earliest_tie(self, problem: Problem, budget: Budget | None = None) -> Explanation | None:
        """The cheapest explanation with the least sum of 2 ** position, which `solve` gives from then on.

        Which that is depends on the problem alone, and not on what was solved before.
        """
        budget = budget or Budget()
        with self._working_on(problem, budget) as partition:
            if not self._has_explanation(budget):
                return None
            for part in partition.parts:
                part.take_earliest_tie(budget)
            return self._cheapest()

    def standings(self, problem: Problem, budget: Budget | None = None) -> tuple[Standing, ...]:
        """The standing of each hypothesis."""
        budget = budget or Budget()
        with self._working_on(problem, budget) as partition:
            held: dict[Key, Standing] = {}
            for part in partition.parts if self._has_explanation(budget) else ():
                held |= part.standings(budget)
            return tuple(held.get(key, "none") for key in partition.whole.clausal.keys)

    def explains(self, problem: Problem, chosen: Sequence[int], budget: Budget | None = None) -> bool:
        """Whether these hypotheses are an explanation."""
        budget = budget or Budget()
        with self._working_on(problem, budget) as partition:
            shares, others = partition.share_keys(partition.whole.keys(chosen))
            return all(
                part.explains(share, budget) for part, share in zip(partition.parts, shares, strict=True)
            ) and (not partition.is_split or partition.is_consistent(budget, others))

    def supports(
        self, problem: Problem, chosen: Sequence[int], budget: Budget | None = None
    ) -> tuple[tuple[int, ...], ...]:
        """For each manifestation, a minimal part of this explanation that gives it."""
        budget = budget or Budget()
        with self._working_on(problem, budget) as partition:
            positions = dict(zip(partition.whole.keys(chosen), chosen, strict=True))
            found: dict[Goal, list[Key]] = {}
            for part, share in zip(partition.parts, partition.share_keys(list(positions))[0], strict=True):
                found |= part.supports(share, budget)
            goals = partition.whole.clausal.goals
            return tuple(tuple(sorted(map(positions.__getitem__, found[goal]))) for goal in goals)

    def most_explainable(
        self, problem: Problem, budget: Budget | None = None
    ) -> tuple[tuple[int, ...], Solution]:
        """A largest set of manifestations that can be explained together, and its cheapest explanation."""
        budget = budget or Budget()
        with self._working_on(problem, budget) as partition:
            parts = () if partition.is_known_inconsistent(budget) else partition.parts
            kept = {goal for part in parts for goal in part.most_explainable(budget)}
            positions = tuple(at for at, goal in enumerate(partition.whole.clausal.goals) if goal in kept)
        return positions, self.solve_for(problem, positions, budget)

    def unexplainable_part(
        self, problem: Problem, manifestations: Sequence[int], budget: Budget | None = None
    ) -> Sequence[int]:
        """Of manifestations that have no explanation, those of one part that has none, if T is consistent."""
        budget = budget or Budget()
        with self._working_on(problem, budget) as partition:
            every = partition.whole.clausal.goals
            asked = [
                each
                for each in zip(partition.parts, partition.share_goals(manifestations), strict=True)
                if each[1]
            ]
            for part, goals in asked if len(asked) > 1 else ():
                if part.any_explanation(goals, budget) is None:
                    held = set(goals)
                    return [position for position in manifestations if every[position] in held]
            return manifestations

    @contextmanager
    def _working_on(self, problem: Problem, budget: Budget) -> Iterator[Partition]:
        """Bring the parts up to date. After an error, or Ctrl-C, their state is not trusted again."""
        try:
            budget.check()
            self._partition.update(problem, budget)
            yield self._partition
        except Interrupted:
            raise
        except BaseException:
            self.close()
            raise

    def _has_explanation(self, budget: Budget) -> bool:
        """Solves every part, unless one has no explanation."""
        partition = self._partition
        if partition.is_known_inconsistent(budget):
            return False
        for part in partition.parts:
            if part.minimise(budget) is None:
                return False
            part.rest(budget)
        return True

    def _cheapest(self) -> Explanation:
        return self._session.explanation([key for part in self._partition.parts for key in part.best or ()])

    def _solve_aside(
        self, problem: Problem, manifestations: Sequence[int], assumed: Sequence[int], budget: Budget
    ) -> Solution:
        solving = Solving(self._partition, budget)
        with suppress(Interrupted), self._working_on(problem, budget) as partition:
            shares, extra = partition.share_keys(partition.whole.keys(assumed))
            shared = zip(partition.parts, partition.share_goals(manifestations), shares, strict=True)
            questions = [
                Question(part, goals, required)
                for part, goals, required in shared
                if goals or required or not partition.is_split
            ]
            try:
                return solving.solution(solving.run(questions, extra))
            finally:
                for question in questions:
                    question.close()
        return solving.solution("timeout")
