"""Finding an order in which a module's diagram fits, and keeping the diagram for later."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple, Protocol

from pap_solver.budget import Budget, Interrupted
from pap_solver.inference.bdd import LIMITS, Builder, TooLarge
from pap_solver.inference.circuit import FREE
from pap_solver.inference.diagram import Diagram, Estimate
from pap_solver.inference.memory import has_room_for_arrays
from pap_solver.inference.modules import Netlist
from pap_solver.inference.orders import orders_of
from pap_solver.inference.posteriors import TooHard
from pap_solver.inference.weights import Weights

_ORDERS_TRIED = (5, 5, 2, 5)
# A netlist with more gates than one of these would only waste its time on the limit at that position.
_TOO_MANY_GATES = (100, 2000)
_MOST_KEPT = 1 << 23
_ESTIMATES_KEPT = 3


class Effort(NamedTuple):
    """Unless it is thorough, work is counted in nodes, so that a result does not depend on the machine."""

    budget: Budget
    thorough: bool


class _Estimator(Protocol):
    def refine(self, budget: Budget) -> None: ...
    def estimate(self, budget: Budget) -> Estimate | None: ...


def _estimator(netlist: Netlist, weights: Sequence[Weights], order: list[int], budget: Budget) -> _Estimator:
    if not has_room_for_arrays():
        raise TooHard
    from pap_solver.inference.diagnoses import Diagnoses  # noqa: PLC0415
    from pap_solver.inference.estimation import Estimation  # noqa: PLC0415

    if any(gate.kind is FREE for gate in netlist):
        return Diagnoses(netlist, weights, budget)
    return Estimation(netlist, weights, order, budget)


class _Search:
    """The attempts on one netlist. The orders that got furthest under one limit go on to the next."""

    def __init__(self, netlist: Netlist) -> None:
        self.diagram: Diagram | None = None
        self.stage = sum(len(netlist) > gates for gates in _TOO_MANY_GATES)
        self.orders: list[list[int]] = []
        self.best_order: list[int] = []
        """The order that got furthest with a small effort. Estimates use it."""
        self.size = 0

    def advance(self, netlist: Netlist, budget: Budget) -> None:
        """Try the orders under the next limit."""
        failures, limit = [], LIMITS[self.stage] + 8 * len(netlist)
        for order in islice(self.orders or orders_of(netlist, budget), _ORDERS_TRIED[self.stage]):
            try:
                self.diagram = Builder(netlist, order, limit, budget).diagram()
                return
            except TooLarge as failure:
                failures.append((failure.progress, order))
        ranked = [order for _, order in sorted(failures, key=lambda failure: failure[0], reverse=True)]
        self.orders[: len(ranked)] = ranked
        self.stage += 1
        if self.stage < len(LIMITS):
            self.best_order = ranked[0]


class Compiler:
    """Diagrams hold no probabilities or names, so they serve every edit, case and copy of a component."""

    def __init__(self) -> None:
        self._searches: dict[Netlist, _Search] = {}
        self._size = 0
        self._estimates: dict[object, tuple[_Estimator, dict[bool, Estimate | None]]] = {}

    def compile(self, netlist: Netlist, weights: Sequence[Weights], effort: Effort) -> Diagram | Estimate:
        """Only an estimate depends on the weights. Raises `TooHard`."""
        budget = effort.budget
        search = self._search(netlist, len(LIMITS) - 1, budget)
        # A diagram that only thorough work could find is not used otherwise, so that history does not show.
        if search.diagram and (effort.thorough or search.stage < len(LIMITS) - 1):
            return search.diagram
        key = netlist, tuple(map(tuple, weights))
        if key not in self._estimates:
            estimator = _estimator(netlist, weights, search.best_order, budget)
            recent = dict(list(self._estimates.items())[-_ESTIMATES_KEPT:])
            self._estimates = recent | {key: (estimator, {False: estimator.estimate(budget)})}
        estimator, by_effort = self._estimates[key]
        if effort.thorough not in by_effort:
            # The search for an exact diagram must leave time to improve the estimate, and to report it.
            with suppress(Interrupted):
                share = _Share(budget, 0.3 if by_effort[False] else 0.6)
                if diagram := self._search(netlist, len(LIMITS), share).diagram:
                    return diagram
            with suppress(Interrupted):
                estimator.refine(_Share(budget, 0.8))
            budget.check()
            by_effort[True] = estimator.estimate(budget)
        if not (found := by_effort[effort.thorough]):
            raise TooHard
        return found

    def _search(self, netlist: Netlist, stages: int, budget: Budget) -> _Search:
        search = self._searches[netlist] = self._searches.pop(netlist, _Search(netlist))
        try:
            while not search.diagram and search.stage < stages:
                search.advance(netlist, budget)
        finally:
            size = 20 * len(netlist) + (search.diagram.size if search.diagram else 0)
            self._size, search.size = self._size + size - search.size, size
            while self._size > _MOST_KEPT and len(self._searches) > 1:
                self._size -= self._searches.pop(next(iter(self._searches))).size
        return search


class _Share(Budget):
    """A share of the time that another budget has left."""

    def __init__(self, whole: Budget, share: float) -> None:
        super().__init__(whole.remaining and whole.remaining * share)
        self._whole = whole

    @property
    def spent(self) -> bool:
        return super().spent or self._whole.spent
