"""The one place that calls a SAT solver. Every search is interruptible and releases the GIL.

It calls PySAT's extension module directly. The Python wrapper around it adds a tenth to the start-up of a
check, and doubles the cost of adding a clause.
"""

from collections import deque
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import islice
from typing import Any, Literal, Self, TypeAlias
from weakref import finalize

import pysolvers
from pysat._utils import MainThread

from pap_solver.budget import Budget

Clause: TypeAlias = Sequence[int]
Engine: TypeAlias = Literal["glucose3", "minisat", "minisat-gh"]

# The prefix of each solver's functions. CaDiCaL is left out: it holds the GIL and cannot be interrupted.
_PREFIXES = {"glucose3": "glucose3", "minisat": "minisat22", "minisat-gh": "minisatgh"}
# About 1 ms of work, even where the clauses are encoded as they are read.
_CLAUSES_BETWEEN_CHECKS = 250
# Python handles Ctrl-C only between native calls, so a long search is made in slices.
_CONFLICTS_PER_SLICE = 20_000
_CONFLICTS_PER_COUNTED_SLICE = 1000
# A call and the Python code around it take about as long as this many propagations.
_EFFORT_PER_CALL = 500
# An easy conflict takes some 25 microseconds, and so do this many propagations.
_PROPAGATIONS_PER_CONFLICT = 200


class _Native(dict[str, Any]):
    """One solver's functions, by name. Once it is freed they do nothing, as they would crash the process."""

    def __init__(self, engine: Engine) -> None:
        self._prefix = _PREFIXES[engine]
        self._handle = getattr(pysolvers, f"{self._prefix}_new")()

    def __missing__(self, name: str) -> Any:
        if self._handle is None:
            if name == "solve_lim":
                raise ValueError("the SAT solver is closed")
            return lambda *_: None
        self[name] = partial(getattr(pysolvers, f"{self._prefix}_{name}"), self._handle)
        return self[name]

    def free(self) -> None:
        self["del"]()
        self._handle = None
        self.clear()


class Sat:
    """An incremental SAT solver. It holds native memory until it is closed."""

    def __init__(self, engine: Engine = "minisat") -> None:
        self._native = _Native(engine)
        self._answer: bool | None = None
        self._free = finalize(self, self._native.free)
        # At exit, another thread may still be searching.
        self._free.atexit = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._free()

    def add(self, clause: Clause) -> None:
        self._native["add_cl"](clause)

    def add_all(self, clauses: Iterable[Clause], budget: Budget) -> None:
        """Add the clauses. If this is interrupted, only some of them have been added."""
        pending = iter(clauses)
        while batch := list(islice(pending, _CLAUSES_BETWEEN_CHECKS)):
            budget.check()
            deque(map(self._native["add_cl"], batch), maxlen=0)

    def solve(self, assumptions: Sequence[int], budget: Budget) -> bool:
        """Whether the clauses have a model with these literals. Raises `Interrupted` if undecided."""
        budget.sat_calls += 1
        conflicts = _CONFLICTS_PER_SLICE if budget.effort_left is None else _CONFLICTS_PER_COUNTED_SLICE
        while (answer := self._search(assumptions, budget, conflicts)) is None:
            pass
        return answer

    def attempt(self, assumptions: Sequence[int], budget: Budget, conflicts: int) -> bool | None:
        """Like `solve`, but None if that many conflicts do not decide it."""
        budget.sat_calls += 1
        return self._search(assumptions, budget, conflicts)

    def _search(self, assumptions: Sequence[int], budget: Budget, conflicts: int) -> bool | None:
        native, earlier = self._native, None if budget.effort_left is None else self.propagations
        native["clearint"]()
        native["cbudget"](conflicts)
        budget.watch(native["interrupt"])
        try:
            budget.check()
            # The last argument releases the GIL.
            answer: bool | None = native["solve_lim"](assumptions, int(MainThread.check()), 1)
        finally:
            budget.watch(None)
        self._answer = answer
        if earlier is not None:
            budget.spend(self.propagations - earlier + _EFFORT_PER_CALL)
        if answer is None:
            budget.check()
        return answer

    def model(self) -> list[int]:
        """The last model: variable v's literal is at v - 1. It ends at the largest variable seen."""
        return (self._answer and self._native["model"]()) or []

    def core(self) -> list[int]:
        """Assumptions that sufficed to make the last call unsatisfiable."""
        return (self._answer is False and self._native["core"]()) or []

    def prefer(self, literals: Sequence[int]) -> None:
        """Have the search try these values first. Only `minisat-gh` keeps them beyond one search."""
        self._native["setphases"](literals)

    def decide_first(self, variables: Sequence[int]) -> None:
        """Have the search decide these variables in this order, for the next 2,000 conflicts or so."""
        count = len(variables)
        self._native["setacts"]({variable: 1e50 * (count - rank) for rank, variable in enumerate(variables)})

    @property
    def conflicts(self) -> int:
        """Conflicts so far: a measure of effort that, unlike time, is the same on every run."""
        conflicts: int = self._native["acc_stats"]()["conflicts"]
        return conflicts

    @property
    def effort(self) -> int:
        """All the work so far, as so many easy conflicts."""
        return max(self.conflicts, self.propagations // _PROPAGATIONS_PER_CONFLICT)

    @property
    def propagations(self) -> int:
        propagations: int = self._native["acc_stats"]()["propagations"]
        return propagations
