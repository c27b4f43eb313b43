"""A decision diagram as plain layers, and the passes up and down that weigh it."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias

from pap_solver.budget import Budget
from pap_solver.inference.weights import ONE, ZERO, Weights, dot

Numbers: TypeAlias = Any
"""Integers, or rows of them, in lists or in a NumPy array."""


class Layer(NamedTuple):
    """The nodes that test one input, and for each value of it the child of each node."""

    input: int
    nodes: Numbers
    children: Numbers


@dataclass(eq=False)
class Diagram:
    """The layers run from the top. Nodes 0 and 1 are false and true, and lie below the last layer."""

    layers: Sequence[Layer]
    depths: Numbers
    """The position of each node's layer."""
    root: int

    rounding = Decimal("1e-33")
    """About what share of a result may be wrong."""

    @property
    def size(self) -> int:
        """About how much memory it takes, in units of the 16 bytes of a node in an array."""
        return len(self.depths) * (8 if isinstance(self.depths, list) else 1) + 30 * len(self.layers)

    def chance(self, weights: Sequence[Weights], outcome: int, budget: Budget) -> Decimal:
        """The probability of this outcome, given the weights of each input."""
        return self._upward(weights, outcome, budget)[self.root]

    def conditionals(self, weights: Sequence[Weights], outcome: int, budget: Budget) -> list[Weights]:
        """For each value of each input, the probability of the outcome if the input had that value."""
        below, depths = self._upward(weights, outcome, budget), self.depths
        reach = [ZERO] * len(depths)
        reach[self.root] = ONE
        skipping = _SuffixSums(len(self.layers))
        skipping.add(depths[self.root], below[self.root])
        found: list[Weights] = [[below[self.root]] * len(each) for each in weights]
        for depth, (tested, nodes, children) in enumerate(self.layers):
            budget.check()
            untested, reached = skipping.beyond(depth), [reach[node] for node in nodes]
            found[tested] = [untested + dot(reached, [below[child] for child in each]) for each in children]
            far: dict[int, Decimal] = {}
            for weight, targets in zip(weights[tested], children, strict=True):
                for mass, child in zip(reached, targets, strict=True):
                    reach[child] += (mass := mass * weight)
                    if (end := depths[child]) > depth + 1:
                        far[end] = far.get(end, ZERO) + mass * below[child]
            for end, mass in far.items():
                skipping.add(end, mass)
        return found

    def _upward(self, weights: Sequence[Weights], outcome: int, budget: Budget) -> list[Decimal]:
        below = [ZERO] * len(self.depths)
        below[outcome] = ONE
        for tested, nodes, children in reversed(self.layers):
            budget.check()
            if len(children) == 2:
                absent, present = weights[tested]
                for node, low, high in zip(nodes, *children, strict=True):
                    below[node] = absent * below[low] + present * below[high]
            else:
                for node, *targets in zip(nodes, *children, strict=True):
                    below[node] = dot(weights[tested], [below[child] for child in targets])
        return below


class Estimate(NamedTuple):
    """A diagram that stands in for one that did not fit, and proved bounds on the chance that it is true."""

    diagram: Diagram
    lower: Decimal
    upper: Decimal
    error: Decimal
    """The two give different outcomes with at most this probability."""


class _SuffixSums:
    """The weight of the paths that end beyond a depth. A Fenwick tree gives it with no subtraction."""

    def __init__(self, last: int) -> None:
        self._sums = [ZERO] * (last + 1)

    def add(self, depth: int, weight: Decimal) -> None:
        while depth:
            self._sums[depth] += weight
            depth &= depth - 1

    def beyond(self, depth: int) -> Decimal:
        total, depth = ZERO, depth + 1
        while depth < len(self._sums):
            total += self._sums[depth]
            depth += depth & -depth
        return total
