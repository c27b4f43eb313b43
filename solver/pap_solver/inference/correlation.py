"""Bounds on a netlist's probability from exact diagrams of its pieces, each in an order of its own.

The covariance of two events is a sum over the choices. A choice with variance v adds at most v times the
lesser of its two influences, with the sign of their product. So events that the choices all push the same
way are never negatively correlated, which is Harris's inequality.
"""

from collections.abc import Callable, Generator, Sequence
from decimal import Decimal
from functools import reduce
from itertools import accumulate, chain
from operator import or_
from typing import NamedTuple, Self

import numpy as np

from pap_solver.budget import Budget
from pap_solver.inference.circuit import (
    AND,
    AT_LEAST,
    BOTH,
    CHOICE,
    NEGATIVE,
    POSITIVE,
    XOR,
    Gate,
    cone,
    connected,
)
from pap_solver.inference.diagram import Diagram
from pap_solver.inference.large_diagram import Array
from pap_solver.inference.modules import Netlist, nodes_of, signs_of
from pap_solver.inference.weights import ONE, ROUNDING, ZERO, Weights


class Event(NamedTuple):
    lower: Decimal
    upper: Decimal
    influences: Array
    """For each choice, bounds on the chances that raising it turns the event on, and turns it off."""

    def __invert__(self) -> Self:
        return type(self)(ONE - self.upper, ONE - self.lower, self.influences[::-1])


class Pieces:
    """`diagram_of` gives a piece's diagram if it is easy enough, for a piece that is so many gates down."""

    def __init__(
        self,
        netlist: Netlist,
        weights: Sequence[Weights],
        diagram_of: Callable[[Netlist, int], Diagram | None],
        budget: Budget,
    ) -> None:
        self._netlist, self._weights, self._diagram_of, self._budget = netlist, weights, diagram_of, budget
        self._inputs = {node: position for position, node in enumerate(nodes_of(netlist, CHOICE))}
        self._cones: list[int] = []
        """The gates under each node, as bits."""
        for node, gate in enumerate(netlist):
            self._cones.append(
                reduce(or_, (self._cones[each >> 1] for each in gate.inputs), bool(gate.inputs) << node)
            )
        self._variances = np.array(
            [float(sum(weight * (ONE - weight) for weight in each) / 2) for each in weights]
        )

    def bounds(self, may_try: Callable[[], bool]) -> tuple[Decimal, Decimal]:
        """Pieces get diagrams while `may_try` holds. Generators replace recursion, as netlists are deep."""
        events: dict[Gate, Event] = {}
        root = Gate(AND, (2 * len(self._netlist) - 2,))
        path = [(root, self._from_inputs(root, -1, events))]
        while path:
            self._budget.check()
            try:
                gate, depth = next(path[-1][1])
            except StopIteration as result:
                events[path.pop()[0]] = result.value
                continue
            if gate not in events:
                if found := self._of_choice(gate) or (may_try() and self._exactly(gate, depth)):
                    events[gate] = found
                else:
                    path.append((gate, self._from_inputs(gate, depth, events)))
        return events[root].lower - Diagram.rounding, events[root].upper + Diagram.rounding

    def _from_inputs(
        self, gate: Gate, depth: int, events: dict[Gate, Event]
    ) -> Generator[tuple[Gate, int], None, Event]:
        kind, inputs, number = gate
        if kind is AND and len(inputs) > 1:
            halves = self._halves(inputs)
            yield from ((half, depth) for half in halves)
            return self._both(events[halves[0]], events[halves[1]])
        nothing = np.zeros((2, len(self._weights)))
        if kind is AND:
            inner = self._netlist[inputs[0] >> 1]
            if inner.kind is AND and len(inner.inputs) == 1:
                yield inner, depth + 1
                event = events[inner]
            else:
                event = yield from self._from_inputs(inner, depth + 1, events)
            return ~event if inputs[0] & 1 else event
        if kind not in (XOR, AT_LEAST):
            return Event(ZERO, ONE, nothing + 1)
        yield from ((Gate(AND, (each,)), depth) for each in inputs)
        operands = [events[Gate(AND, (each,))] for each in inputs]
        counts = [Event(ONE, ONE, nothing)] + [Event(ZERO, ZERO, nothing)] * (number or 1)
        for event in operands:
            kept = counts[1:] if kind is AT_LEAST else [self._both(counts[1], ~event)]
            fewer = counts[:-1] if kind is AT_LEAST else [~counts[1]]
            counts[1:] = [
                ~self._both(~same, ~self._both(each, event)) for same, each in zip(kept, fewer, strict=True)
            ]
        return counts[-1]

    def _halves(self, inputs: tuple[int, ...]) -> tuple[Gate, Gate]:
        """Inputs that share gates are the most correlated, so the cut is where the fewest are shared."""
        groups, _ = connected(
            inputs, lambda node: [each for each in self._netlist[node].inputs if self._cones[each >> 1]]
        )
        if middle := len(groups) // 2:
            return Gate(AND, tuple(chain(*groups[:middle]))), Gate(AND, tuple(chain(*groups[middle:])))
        cones, margin = [self._cones[each >> 1] for each in inputs], max(1, len(inputs) // 10)
        before, after = list(accumulate(cones, or_)), list(accumulate(reversed(cones), or_))[::-1]

        def overlap(cut: int) -> tuple[float, int]:
            one, other = before[cut - 1], after[cut]
            smaller = min(one.bit_count(), other.bit_count())
            return ((one & other).bit_count() + 1) / (smaller + 1), abs(2 * cut - len(inputs))

        cut = min(range(margin, len(inputs) - margin + 1), key=overlap)
        return Gate(AND, inputs[:cut]), Gate(AND, inputs[cut:])

    def _of_choice(self, gate: Gate) -> Event | None:
        if len(gate.inputs) > 1 or (position := self._inputs.get(gate.inputs[0] >> 1)) is None:
            return None
        influences = np.zeros((2, len(self._weights)))
        influences[0, position] = 1
        event = Event(self._weights[position][1], self._weights[position][1], influences)
        return ~event if gate.inputs[0] & 1 else event

    def _exactly(self, gate: Gate, depth: int) -> Event | None:
        piece, choices = _piece(self._netlist, gate)
        if not (diagram := self._diagram_of(piece, depth)):
            return None
        weights = [self._weights[self._inputs[node]] for node in choices]
        chance, outcome = min((diagram.chance(weights, each, self._budget), each) for each in (0, 1))
        influences = np.zeros((2, len(self._weights)))
        conditionals = diagram.conditionals(weights, outcome, self._budget)
        for node, sign, each in zip(choices, signs_of(piece, CHOICE), conditionals, strict=True):
            influence = 1 if sign == BOTH else float(abs(each[1] - each[0]) + ROUNDING * max(each))
            influences[:, self._inputs[node]] = [influence * bool(sign & one) for one in (POSITIVE, NEGATIVE)]
        event = Event(
            chance * (1 - ROUNDING), chance * (1 + ROUNDING), influences if outcome else influences[::-1]
        )
        return event if outcome else ~event

    def _both(self, one: Event, other: Event) -> Event:
        together, against = (
            Decimal(float(np.minimum(one.influences, influences).sum(axis=0) @ self._variances))
            for influences in (other.influences, other.influences[::-1])
        )
        lower = max(ZERO, one.lower * other.lower - against, one.lower + other.lower - 1)
        upper = min(one.upper, other.upper, one.upper * other.upper + together)
        # A choice changes the conjunction through one event only if the other can then be true.
        first, second = (
            np.minimum(changed.influences, float(held.upper) + held.influences.sum(axis=0))
            for changed, held in ((one, other), (other, one))
        )
        return Event(lower, upper, np.minimum(first + second, 1))


def _piece(netlist: Netlist, root: Gate) -> tuple[Netlist, list[int]]:
    """The netlist of one gate on this netlist's nodes, and which of those its choices are."""
    local = {node: 2 * position for position, node in enumerate(cone(netlist, root.inputs))}
    gates = [*(netlist[node] for node in local), root]
    piece = [
        Gate(kind, tuple([local[each >> 1] | each & 1 for each in inputs]), number)
        for kind, inputs, number in gates
    ]
    return tuple(piece), [node for node in local if netlist[node].kind is CHOICE]
