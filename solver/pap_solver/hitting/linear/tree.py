"""Depth-first branch and bound, over clauses that may grow between steps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import gcd

import numpy as np

from pap_solver.budget import Budget
from pap_solver.hitting.linear.matrix import Mask
from pap_solver.hitting.linear.relaxation import Bound, Relaxation, whole_space
from pap_solver.hitting.linear.rounding import rounded
from pap_solver.options import Options

# HiGHS meets its rows to within 1e-7, so a value nearer than this to 0 or 1 is whole.
_TOLERANCE = 1e-6
# A subtree gets a program of its own once it has under this share of the columns left.
_SHARE_TO_NARROW = 0.4
# The root's program serves the whole tree, so a small gain pays there.
_SHARE_TO_NARROW_ROOT = 0.8
# Rounding costs about two nodes, and pays most at first.
_NODES_ALWAYS_ROUNDED = 20
_NODES_PER_ROUNDING = 10
# Once the clauses have grown by this factor, the first branches were chosen blind and are best redone.
_GROWTH_BEFORE_RESTART = 1.2
# A few more clauses never justify that, however few there were.
_FEWEST_CLAUSES_FOR_RESTART = 10


@dataclass(frozen=True)
class _Node:
    """The choices of a relaxation between two bounds, none of which weighs less than `lower_bound`."""

    lower_bound: int
    relaxation: Relaxation
    low: Mask
    high: Mask


class Tree:
    """Finds the choices of keys that meet the clauses and are under an upper bound, which may only fall.

    Clauses may name any key up to the last, but one that has no weight is never chosen.
    """

    def __init__(
        self,
        weights: dict[int, int],
        last_key: int,
        clauses: Sequence[Sequence[int]],
        options: Options,
    ) -> None:
        self.work = 0
        self._nodes = 0
        # With equal weights, a bound that is a fraction of one short is enough.
        self._unit = gcd(*weights.values()) or 1
        self._weights = {key: weight // self._unit for key, weight in weights.items()}
        self._upper_bound = sum(self._weights.values()) + 1
        self._clauses, self._options = clauses, options
        whole = whole_space(self._weights, last_key, options.columns_per_row)
        self._heaviest = max(self._weights.values(), default=0) or 1
        self._prices = np.zeros(len(whole.taken))
        self._prices[whole.keys] = [self._weights[key] / self._heaviest for key in whole.keys.tolist()]
        self._open = [_everything(whole, 0)]
        # The node that was first branched on, and how many clauses there were then.
        self._root: tuple[_Node, int] | None = None
        self._last: tuple[Relaxation, Bound] | None = None

    @property
    def is_exhausted(self) -> bool:
        return not self._open

    @property
    def lower_bound(self) -> int:
        """No choice that meets the clauses weighs less."""
        return self._unit * min([self._upper_bound, *(node.lower_bound for node in self._open)])

    def residuals(self) -> dict[int, int]:
        """About what each key that the last node left free would add to its bound."""
        if self._last is None:
            return {}
        relaxation, bound = self._last
        residuals = zip(relaxation.keys.tolist(), relaxation.residuals(bound), strict=True)
        return {key: residual * self._unit for key, residual in residuals}

    def step(self, upper_bound: int | None, budget: Budget) -> list[int] | None:
        """Work on one node. It stays open if this is interrupted, or returns a choice.

        A choice may come again until a new clause or a smaller upper bound rules it out.
        """
        if upper_bound is not None:
            self._upper_bound = min(self._upper_bound, -(-upper_bound // self._unit))
        if (
            self._root
            and len(self._clauses) > _GROWTH_BEFORE_RESTART * self._root[1] + _FEWEST_CLAUSES_FOR_RESTART
        ):
            lower_bound = self.lower_bound // self._unit
            self._open, self._root = [replace(self._root[0], lower_bound=lower_bound)], None
        node = self._open[-1]
        relaxation, bound = node.relaxation, None
        if node.lower_bound < self._upper_bound:
            relaxation.catch_up(self._clauses)
            earlier = relaxation.work
            bound = relaxation.bound(node.low, node.high, self._upper_bound, budget)
            self.work += relaxation.work - earlier
            self._nodes += 1
        if bound is None:
            self._open.pop()
            return None
        self._last = relaxation, bound
        node = self._open[-1] = replace(
            node, lower_bound=max(node.lower_bound, relaxation.weight(bound.total))
        )
        if (choice := self._choice(node, bound, budget)) is None:
            self._open[-1:] = self._divide(node, bound)
        return choice

    def _choice(self, node: _Node, bound: Bound, budget: Budget) -> list[int] | None:
        relaxation, values = node.relaxation, np.fmin(np.fmax(bound.values, node.low), node.high)
        matrix = relaxation.matrix
        chosen: Mask | None = values > 0.5
        if np.abs(values - chosen).max(initial=0) > _TOLERANCE:
            is_due = (
                not self._root
                or self._nodes < _NODES_ALWAYS_ROUNDED
                or self._nodes % _NODES_PER_ROUNDING == 0
            )
            prices = self._prices[relaxation.keys]
            chosen = rounded(matrix, prices, values, relaxation.loaded, budget) if is_due else None
        if chosen is None or (matrix.sums(chosen) < matrix.least).any():
            return None
        keys = sorted([*np.flatnonzero(relaxation.taken).tolist(), *relaxation.keys[chosen].tolist()])
        return keys if sum(map(self._weights.__getitem__, keys)) < self._upper_bound else None

    def _divide(self, node: _Node, bound: Bound) -> list[_Node]:
        """Nodes that hold all the node's choices under the upper bound. The last is searched first."""
        relaxation = node.relaxation
        room = min(relaxation.units_under(self._upper_bound) - bound.total, 2**62)
        free = node.high & ~node.low
        if not free.any():
            return []
        low, high = node.low | (free & (bound.reduced < -room)), node.high & ~(free & (bound.reduced > room))
        node, free = replace(node, low=low, high=high), high & ~low
        if not (left := int(free.sum())):
            return [node]
        if refined := relaxation.refined(low, high, bound, room):
            return [_everything(refined, node.lower_bound)]
        share = _SHARE_TO_NARROW if self._root else _SHARE_TO_NARROW_ROOT
        if len(free) >= self._options.columns_to_narrow and left < share * len(free):
            return [_everything(relaxation.narrowed(low, high), node.lower_bound)]
        if not self._root:
            self._root = node, len(self._clauses)
        column = self._branching_column(node, bound)
        without, taken = high.copy(), low.copy()
        without[column], taken[column] = False, True
        return [replace(node, high=without), replace(node, low=taken)]

    def _branching_column(self, node: _Node, bound: Bound) -> int:
        """An expensive, much used, fractional column in many binding rows, so that both branches gain."""
        free = np.flatnonzero(node.high & ~node.low)
        values = np.fmin(np.fmax(bound.values[free], 0), 1)
        if not (split := (values > _TOLERANCE) & (values < 1 - _TOLERANCE)).any():
            return int(free[np.argmax(values)])
        prices = self._prices[node.relaxation.keys[free]] + 1e-12
        matrix = node.relaxation.matrix
        binding = np.bincount(matrix.column, bound.duals[matrix.row] > 0, matrix.width)[free]
        return int(free[np.argmax(split * prices * values * np.sqrt(1 - values) * (1 + binding))])


def _everything(relaxation: Relaxation, lower_bound: int) -> _Node:
    width = len(relaxation.keys)
    return _Node(lower_bound, relaxation, np.zeros(width, np.bool_), np.ones(width, np.bool_))
