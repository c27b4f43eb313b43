"""Chooses the cheapest hypotheses that meet some clauses over their keys, by branch and bound."""

from collections import deque
from collections.abc import Iterable
from functools import cache
from importlib import import_module
from threading import Thread
from typing import TYPE_CHECKING

from pap_solver.budget import Budget
from pap_solver.clauses.database import ClausalProblem, Key, Literals
from pap_solver.hitting.linear.proof import Proof, Shortcut, shortcut

if TYPE_CHECKING:
    from pap_solver.hitting.linear.tree import Tree

# As measured on covers, so that the two hitters' efforts can be compared.
_WORK_PER_CONFLICT = 10_000
# Enough for the proof of a version to outlast a few edits that are cancelled or undone.
_PROOFS_REMEMBERED = 4
# Well inside the 100 ms in which a cancellation must take effect.
_SECONDS_BETWEEN_CHECKS = 0.01


class LinearHitter:
    """In its clauses, a key says that the hypothesis is chosen, and its negative that it is not."""

    def __init__(self, clausal: ClausalProblem, without: Iterable[Key] = ()) -> None:
        self.clauses: list[Literals] = []
        self._clausal = clausal
        self._without = set(without)
        self._known: set[Literals] = set()
        self._proofs: deque[Proof] = deque(maxlen=_PROOFS_REMEMBERED)
        self._tree: Tree | None = None
        self._weights: dict[Key, int] = {}
        self._ceiling: int | None = None
        self._work = 0

    @property
    def effort(self) -> int:
        """The work so far, as so many conflicts of a SAT solver."""
        return self._work // _WORK_PER_CONFLICT

    @property
    def lower_bound(self) -> int:
        return self._tree.lower_bound if self._tree else 0

    @property
    def is_exhausted(self) -> bool:
        """Whether no choice is lighter than the last step's ceiling."""
        return self._tree is not None and self._tree.is_exhausted

    def add(self, clauses: Iterable[Literals]) -> None:
        for clause in clauses:
            if clause not in self._known:
                self._known.add(clause)
                self.clauses.append(clause)

    def follow(self) -> None:
        """Follow an edit, by forgetting all but what has been proved. The clauses must be added again."""
        if self._tree:
            self._proofs.appendleft(Proof(self.lower_bound, frozenset(self._known), self._weights))
        self.clauses, self._known, self._tree = [], set(), None

    def residuals(self) -> dict[Key, int]:
        """About what each hypothesis would add to the lower bound."""
        return self._clausal.weights | (self._tree.residuals() if self._tree else {})

    def step(self, ceiling: int | None, budget: Budget) -> list[Key] | None:
        """Search a little, and perhaps give a choice that weighs less than the ceiling.

        It may come again until a new clause or a lower ceiling rules it out. A higher one starts afresh.
        """
        has_risen = self._ceiling is not None and (ceiling is None or ceiling > self._ceiling)
        if self._tree is None or has_risen:
            _load_libraries(budget)
            from pap_solver.hitting.linear.tree import Tree  # noqa: PLC0415

            self._weights = self._clausal.weights.copy()
            for key in self._without:
                del self._weights[key]
            self._tree = Tree(
                self._weights,
                max(self._clausal.weights, default=0),
                self.clauses,
                self._best_shortcut(ceiling),
            )
        tree, self._ceiling = self._tree, ceiling
        earlier = tree.work
        choice = None if tree.is_exhausted else tree.step(ceiling, budget)
        self._work += tree.work - earlier
        return choice

    def _best_shortcut(self, ceiling: int | None) -> Shortcut | None:
        def merit(each: Shortcut) -> tuple[int, int]:
            return each.bound if ceiling is None else min(each.bound, ceiling), -sum(map(len, each.cases))

        shortcuts = (shortcut(proof, self._known, self._weights) for proof in self._proofs)
        return max(filter(None, shortcuts), key=merit, default=None)


@cache
def _loader() -> Thread:
    thread = Thread(target=import_module, args=("highspy",), name="loading HiGHS")
    thread.start()
    return thread


def _load_libraries(budget: Budget) -> None:
    """Import HiGHS and NumPy on another thread, since that takes longer than a cancellation may wait."""
    while _loader().is_alive():
        budget.check()
        _loader().join(_SECONDS_BETWEEN_CHECKS)
