"""The default solver, which keeps what it learns from one version of a problem to the next."""

from collections.abc import Callable, Sequence
from typing import Self

from pap_solver.budget import Budget
from pap_solver.problem import Problem, Ranking, Solution, Standing


class Solver:
    """Solves one problem after another, reusing whatever the differences leave valid.

    One thread at a time may use it. It holds native memory until it is closed.
    """

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        raise NotImplementedError

    def solve(
        self,
        problem: Problem,
        budget: Budget | None = None,
        on_progress: Callable[[Solution], None] | None = None,
    ) -> Solution:
        """The cheapest explanation. A spent or cancelled budget gives the status `timeout`.

        `on_progress` gets the answer that a time-out would give, whenever a bound moves.
        """
        raise NotImplementedError

    def solve_assuming(self, problem: Problem, hypothesis: int, budget: Budget | None = None) -> Solution:
        """The cheapest explanation that holds this hypothesis, and no other that it can do without."""
        raise NotImplementedError

    def solve_for(
        self, problem: Problem, manifestations: Sequence[int], budget: Budget | None = None
    ) -> Solution:
        """The cheapest explanation of these manifestations alone. The cache for the whole is kept."""
        raise NotImplementedError

    def rank(self, problem: Problem, count: int, budget: Budget | None = None) -> Ranking:
        """The `count` cheapest irredundant explanations. The first is the one that `solve` gives."""
        raise NotImplementedError

    def has_tie(self, problem: Problem, budget: Budget | None = None) -> bool:
        """Whether several irredundant explanations have the minimum cost. May raise `Interrupted`."""
        raise NotImplementedError

    def standings(self, problem: Problem, budget: Budget | None = None) -> tuple[Standing, ...]:
        """The standing of each hypothesis. May raise `Interrupted`."""
        raise NotImplementedError

    def explains(self, problem: Problem, chosen: Sequence[int], budget: Budget | None = None) -> bool:
        """Whether these hypotheses are an explanation. May raise `Interrupted`."""
        raise NotImplementedError

    def supports(
        self, problem: Problem, chosen: Sequence[int], budget: Budget | None = None
    ) -> tuple[tuple[int, ...], ...]:
        """For each manifestation, a minimal part of this explanation that gives it."""
        raise NotImplementedError

    def most_explainable(
        self, problem: Problem, budget: Budget | None = None
    ) -> tuple[tuple[int, ...], Solution]:
        """A largest set of manifestations that can be explained together, and its cheapest explanation.

        The theory must be consistent. May raise `Interrupted`.
        """
        raise NotImplementedError
