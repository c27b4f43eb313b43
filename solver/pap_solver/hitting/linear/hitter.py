"""Chooses the cheapest hypotheses that meet some clauses over their keys, by branch and bound."""

from collections.abc import Iterable
from functools import cache
from importlib import import_module
from threading import Thread
from typing import TYPE_CHECKING

from pap_solver.budget import Budget
from pap_solver.clauses.database import ClauseDatabase, Key, Literals
from pap_solver.hitting.store import ConstraintStore
from pap_solver.options import Options

if TYPE_CHECKING:
    from pap_solver.hitting.linear.tree import Tree

# As measured on covers, so that the two hitters' efforts can be compared.
_WORK_PER_CONFLICT = 10_000
# Well inside the 100 ms in which a cancellation must take effect.
_SECONDS_BETWEEN_CHECKS = 0.01


class LinearHitter:
    """It never chooses the hypotheses in `without`."""

    def __init__(
        self, database: ClauseDatabase, store: ConstraintStore, options: Options, without: Iterable[Key] = ()
    ) -> None:
        self._database, self._store, self._options = database, store, options
        self._without = set(without)
        self._required: list[Literals] = []
        self._work = 0
        self.forget()

    def forget(self) -> None:
        """Start afresh, as after an edit."""
        self._clauses: list[Literals] = []
        self._known: set[Literals] = set()
        self._read_from_store = 0
        self._tree: Tree | None = None
        self._upper_bound: int | None = None

    @property
    def effort(self) -> int:
        """The work so far, as so many conflicts of a SAT solver."""
        return self._work // _WORK_PER_CONFLICT

    @property
    def lower_bound(self) -> int:
        return self._tree.lower_bound if self._tree else 0

    @property
    def is_exhausted(self) -> bool:
        """Whether no choice is lighter than the last step's upper bound."""
        return self._tree is not None and self._tree.is_exhausted

    def branch(self, without: Iterable[Key] = ()) -> "LinearHitter":
        """A new hitter on the same clauses, for a question that leaves this one as it is."""
        other = LinearHitter(self._database, self._store, self._options, without)
        other._required = self._required.copy()
        return other

    def require(self, clause: Literals) -> None:
        """Add a clause that is not in the store."""
        self._required.append(clause)

    def residuals(self) -> dict[Key, int]:
        """About what each hypothesis would add to the lower bound."""
        return self._database.weights | (self._tree.residuals() if self._tree else {})

    def step(self, upper_bound: int | None, budget: Budget) -> list[Key] | None:
        tree = self._current_tree(upper_bound, budget)
        earlier = tree.work
        choice = None if tree.is_exhausted else tree.step(upper_bound, budget)
        self._work += tree.work - earlier
        return choice

    def _current_tree(self, upper_bound: int | None, budget: Budget) -> "Tree":
        """The tree, with every clause. An upper bound that is higher than the last one takes a new tree."""
        for clause in (*self._store.clauses[self._read_from_store :], *self._required):
            if clause not in self._known:
                self._known.add(clause)
                self._clauses.append(clause)
        self._read_from_store = len(self._store.clauses)
        has_risen = self._upper_bound is not None and (upper_bound is None or upper_bound > self._upper_bound)
        if self._tree is None or has_risen:
            _load_libraries(budget)
            from pap_solver.hitting.linear.tree import Tree  # noqa: PLC0415

            weights = {
                key: weight for key, weight in self._database.weights.items() if key not in self._without
            }
            self._tree = Tree(weights, max(self._database.weights, default=0), self._clauses, self._options)
        self._upper_bound = upper_bound
        return self._tree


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
