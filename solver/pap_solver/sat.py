"""The one place that calls a SAT solver. Every search is interruptible and releases the GIL."""

from collections import deque
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Literal, Self, TypeAlias

from pysat.solvers import Glucose3, Minisat22, MinisatGH

from pap_solver.budget import Budget

Clause: TypeAlias = Sequence[int]
Engine: TypeAlias = Literal["glucose3", "minisat", "minisat-gh"]

# PySAT's CaDiCaL is left out: it holds the GIL and cannot be interrupted.
_ENGINES = {"glucose3": Glucose3, "minisat": Minisat22, "minisat-gh": MinisatGH}
_CLAUSES_BETWEEN_CHECKS = 1000
# Python handles Ctrl-C only between native calls, so a long search is made in slices.
_CONFLICTS_PER_SLICE = 20_000


class Sat:
    """An incremental SAT solver. It holds native memory until it is closed."""

    def __init__(self, engine: Engine = "minisat") -> None:
        self._native = _ENGINES[engine]()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._native.delete()

    def add(self, clause: Clause) -> None:
        self._native.add_clause(clause)

    def add_all(self, clauses: Iterable[Clause], budget: Budget) -> None:
        """Add the clauses. If this is interrupted, only some of them have been added."""
        pending = iter(clauses)
        while batch := list(islice(pending, _CLAUSES_BETWEEN_CHECKS)):
            budget.check()
            deque(map(self._native.add_clause, batch), maxlen=0)

    def solve(self, assumptions: Sequence[int], budget: Budget) -> bool:
        """Whether the clauses have a model with these literals. Raises `Interrupted` if undecided."""
        budget.sat_calls += 1
        while (answer := self._search(assumptions, budget, _CONFLICTS_PER_SLICE)) is None:
            pass
        return answer

    def attempt(self, assumptions: Sequence[int], budget: Budget, conflicts: int) -> bool | None:
        """Like `solve`, but None if that many conflicts do not decide it."""
        budget.sat_calls += 1
        return self._search(assumptions, budget, conflicts)

    def _search(self, assumptions: Sequence[int], budget: Budget, conflicts: int) -> bool | None:
        native = self._native
        native.clear_interrupt()
        native.conf_budget(conflicts)
        budget.watch(native.interrupt)
        try:
            budget.check()
            answer: bool | None = native.solve_limited(assumptions, expect_interrupt=True)
        finally:
            budget.watch(None)
        if answer is None:
            budget.check()
        return answer

    def model(self) -> list[int]:
        """The last model: variable v's literal is at v - 1. It ends at the largest variable seen."""
        model: list[int] = self._native.get_model()
        return model

    def core(self) -> list[int]:
        """Assumptions that sufficed to make the last call unsatisfiable."""
        return self._native.get_core() or []

    def prefer(self, literals: Sequence[int]) -> None:
        """Have the search try these values first. Only `minisat-gh` keeps them beyond one search."""
        self._native.set_phases(literals)

    def decide_first(self, variables: Sequence[int]) -> None:
        """Have the search decide these variables in this order, for the next 2,000 conflicts or so."""
        count = len(variables)
        self._native.set_activities(
            {variable: 1e50 * (count - rank) for rank, variable in enumerate(variables)}
        )

    @property
    def conflicts(self) -> int:
        """Conflicts so far: a measure of effort that, unlike time, is the same on every run."""
        conflicts: int = self._native.accum_stats()["conflicts"]
        return conflicts

    @property
    def propagations(self) -> int:
        propagations: int = self._native.accum_stats()["propagations"]
        return propagations
