"""A whole procedure: a tree of checks, whose leaves list the repairs to try.

Finding the cheapest is NP-hard. Each check is chosen by looking ahead along the most informative ones, as in
Pattipati and Alexandridis's test sequencing (1990). The branches with most to gain grow first, and a check
that does not pay for itself is cut off afterwards.
"""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pap_solver.budget import Budget
from pap_solver.fault_model import Checkable
from pap_solver.troubleshooting.checks import information
from pap_solver.troubleshooting.outcomes import Outcomes
from pap_solver.troubleshooting.repairs import Repairs

MOST_QUESTIONS = 100
MOST_IN_A_ROW = 20
# How many checks are tried at each depth of a look ahead. The first that suits the size is used.
_LOOK_AHEADS = ((24, (8, 3, 2, 1, 1, 1)), (100, (4, 1, 1, 1)), (None, (3, 1)))
# After this many states, which noisy checks can multiply, the least look ahead is used.
_MOST_STATES = 10_000
_NEGLIGIBLE = 1e-9


class RepairNode(NamedTuple):
    """The repairs to try, by position, best first."""

    repairs: tuple[int, ...]


class CheckNode(NamedTuple):
    check: int
    if_so: "PlanNode"
    if_not: "PlanNode"


PlanNode: TypeAlias = CheckNode | RepairNode


class DecisionTree(NamedTuple):
    """`is_complete` is false if the bounds on its size may have kept out a check that pays."""

    expected_cost: float
    root: PlanNode
    is_complete: bool


@dataclass(eq=False)
class _State:
    """The scenarios that some answers leave. Its weights and costs include the chance of coming here."""

    answers: frozenset[tuple[int, bool]]
    scenarios: NDArray[np.intp]
    weights: NDArray[np.float64]
    repair_cost: float
    repairs: list[int]
    candidates: list[int] | None = None
    values: dict[tuple[int, ...], tuple[float, int | None]] = field(default_factory=dict)
    chosen: int | None = None


def plan(checks: Sequence[Checkable], repairs: Repairs, outcomes: Outcomes, budget: Budget) -> DecisionTree:
    return _Planner(checks, repairs, outcomes, budget).plan()


class _Planner:
    def __init__(
        self, checks: Sequence[Checkable], repairs: Repairs, outcomes: Outcomes, budget: Budget
    ) -> None:
        self._positions = sorted(outcomes.varying(), key=lambda position: checks[position].cost)
        self._chances = outcomes.chances(self._positions)
        self._costs = np.array([float(checks[position].cost) for position in self._positions])
        self._faults = [scenario.hypotheses for scenario in outcomes.scenarios]
        self._repairs, self._budget = repairs, budget
        self._states: dict[frozenset[tuple[int, bool]], _State] = {}
        weights = outcomes.weights()
        self._root = self._state(frozenset(), np.arange(len(weights)), weights)

    def plan(self) -> DecisionTree:
        order, questions, is_complete = count(), 0, True
        growing = [(0.0, next(order), self._root)]
        while growing:
            state = heapq.heappop(growing)[-1]
            if (check := self._choose(state)) is None:
                continue
            if questions == MOST_QUESTIONS or len(state.answers) == MOST_IN_A_ROW:
                is_complete = False
                continue
            state.chosen, questions = check, questions + 1
            for branch in self._branches(state, check):
                heapq.heappush(growing, (-branch.repair_cost, next(order), branch))
        return DecisionTree(*self._pruned(self._root), is_complete)

    def _choose(self, state: _State) -> int | None:
        size = len(state.scenarios) if len(self._states) < _MOST_STATES else np.inf
        widths = next(widths for most, widths in _LOOK_AHEADS if most is None or size <= most)
        return self._value(state, widths)[1]

    def _value(self, state: _State, widths: tuple[int, ...]) -> tuple[float, int | None]:
        """The least cost found from here, and the check that starts it, or None to repair at once."""
        if widths not in state.values:
            best: tuple[float, int | None] = (state.repair_cost, None)
            mass = float(state.weights.sum())
            for check in self._candidates(state)[: widths[0]] if widths else ():
                if (cost := mass * float(self._costs[check])) < best[0]:
                    cost += sum(self._value(each, widths[1:])[0] for each in self._branches(state, check))
                    best = (cost, check) if cost < best[0] * (1 - _NEGLIGIBLE) else best
            state.values[widths] = best
        return state.values[widths]

    def _candidates(self, state: _State) -> list[int]:
        """The checks that could pay, by information for each unit of cost. Of those alike, only the first."""
        if state.candidates is None and len(state.repairs) > 1:
            mass, chances = state.weights.sum(), self._chances[:, state.scenarios]
            bits = information(chances, state.weights / mass).round(9)
            bits[[check for check, _ in state.answers]] = 0
            bits[mass * self._costs >= state.repair_cost] = 0
            ranked = np.argsort(-bits / np.maximum(self._costs, _NEGLIGIBLE), kind="stable")
            distinct: dict[bytes, int] = {}
            for check in ranked[: min(np.count_nonzero(bits > 0), 64)].tolist():
                distinct.setdefault(chances[check].tobytes(), check)
            state.candidates = list(distinct.values())
        return state.candidates or []

    def _branches(self, state: _State, check: int) -> list[_State]:
        chances = self._chances[check, state.scenarios]
        return [
            self._state(state.answers | {(check, answer)}, state.scenarios, state.weights * shares)
            for answer, shares in ((True, chances), (False, 1 - chances))
        ]

    def _state(
        self, answers: frozenset[tuple[int, bool]], scenarios: NDArray[np.intp], weights: NDArray[np.float64]
    ) -> _State:
        if answers not in self._states:
            self._budget.check()
            scenarios, weights = scenarios[weights > 0], weights[weights > 0]
            faults = map(self._faults.__getitem__, scenarios.tolist())
            cases = list(zip(weights.tolist(), faults, strict=True))
            self._states[answers] = _State(answers, scenarios, weights, *self._repairs.sequence(cases))
        return self._states[answers]

    def _pruned(self, state: _State) -> tuple[float, PlanNode]:
        if (check := state.chosen) is not None:
            (yes_cost, if_so), (no_cost, if_not) = map(self._pruned, self._branches(state, check))
            cost = float(state.weights.sum() * self._costs[check]) + yes_cost + no_cost
            if cost < state.repair_cost * (1 - _NEGLIGIBLE):
                return cost, CheckNode(self._positions[check], if_so, if_not)
        return state.repair_cost, RepairNode(tuple(state.repairs))
