"""The probability of a conjunction, and how it depends on each choice, by a pass up and a pass down."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from heapq import heapify, heappop, heappush
from itertools import accumulate

from pap_solver.budget import Budget, paced
from pap_solver.inference.circuit import Circuit
from pap_solver.inference.diagram import Diagram
from pap_solver.inference.modules import Module, Netlist, modules_of
from pap_solver.inference.weights import ONE, ZERO, Weights, dot

_CERTAIN: Weights = ZERO, ONE


class Count:
    """The weighted count of a conjunction's models."""

    def __init__(
        self,
        circuit: Circuit,
        conjuncts: list[int],
        weights: Mapping[int, Weights],
        diagram_of: Callable[[Netlist], Diagram],
        budget: Budget,
    ) -> None:
        self.modules = modules_of(circuit, conjuncts, budget)
        self.diagrams = {each.node: diagram_of(each.netlist) for each in self.modules if each.netlist}
        self.weights: dict[int, Weights] = {}
        """For each choice and module that it depends on."""
        self.users: dict[int, int] = {}
        """For each of those, the position of the one module that it is an input of."""
        for position, module in enumerate(paced(self.modules, budget)):
            for each in module.inputs:
                self.users[each >> 1] = position
                if each >> 1 not in self.weights:
                    self.weights[each >> 1] = weights[each >> 1]
            self.weights[module.node] = self.weigh(module, self.inputs_of(module), budget)
        self.value = self.weights[self.modules[-1].node][1]
        self._conditionals: dict[int, Weights] | None = None

    def inputs_of(self, module: Module) -> list[Weights]:
        return [self.weights[each >> 1] for each in module.inputs]

    def weigh(self, module: Module, inputs: Sequence[Weights], budget: Budget) -> Weights:
        if module.netlist:
            return [self.diagrams[module.node].chance(inputs, outcome, budget) for outcome in (0, 1)]
        weights = _CERTAIN
        for literal, each in zip(module.inputs, inputs, strict=True):
            weights = _both(weights, each[::-1] if literal & 1 else each)
        return weights

    def conditionals(self, budget: Budget) -> dict[int, Weights]:
        """For each value of each choice and module, what the count would be if it had that value."""
        if self._conditionals is None:
            found: dict[int, Weights] = {self.modules[-1].node: _CERTAIN}
            for module in paced(self.modules[::-1], budget):
                if_false, if_true = found[module.node]
                # The count is at least the lesser of the two, so only the gain on that needs a pass.
                least, gain = min(if_false, if_true), abs(if_true - if_false)
                inner = self._conditionals_within(module, int(if_true > if_false), budget)
                for literal, chances in zip(module.inputs, inner, strict=True):
                    found[literal >> 1] = [least + gain * chance for chance in chances]
            self._conditionals = found
        return self._conditionals

    def _conditionals_within(self, module: Module, outcome: int, budget: Budget) -> list[Weights]:
        inputs = self.inputs_of(module)
        if module.netlist:
            return self.diagrams[module.node].conditionals(inputs, outcome, budget)
        signed = [
            each[::-1] if literal & 1 else each for literal, each in zip(module.inputs, inputs, strict=True)
        ]
        before = list(accumulate(signed, _both, initial=_CERTAIN))
        after = _CERTAIN
        found: list[Weights] = []
        for at in reversed(range(len(signed))):
            chances = ZERO if outcome else ONE, _both(before[at], after)[outcome]
            found.append(chances[::-1] if module.inputs[at] & 1 else chances)
            after = _both(after, signed[at])
        return found[::-1]

    def reweighed(self, changes: Mapping[int, Weights], budget: Budget) -> tuple[Decimal, int]:
        """By what factor new weights for some choices multiply the count, and to how many digits."""
        conditionals, changed, digits = self.conditionals(budget), dict(changes), Diagram.digits
        pending_in = Counter(self._factors[node] for node in changed)
        queue = list({self.users[node] for node in changed})
        heapify(queue)
        while queue:
            module = self.modules[position := heappop(queue)]
            if position == len(self.modules) - 1 or pending_in[factor := self._factors[module.node]] == 1:
                continue
            pending_in[factor] -= sum(each >> 1 in changed for each in module.inputs) - 1
            inputs = [changed.pop(each >> 1, self.weights[each >> 1]) for each in module.inputs]
            changed[module.node] = self.weigh(module, inputs, budget)
            if (user := self.users[module.node]) not in queue:
                heappush(queue, user)
        ratio = ONE
        # The count is linear in the weights of the one node that still stands for each factor's changes.
        for node, weights in changed.items():
            ratio *= dot(weights, conditionals[node]) / self.value
            digits = min(digits, self._digits[self._factors[node]])
        return ratio, digits

    @cached_property
    def _factors(self) -> dict[int, int]:
        """For each node, the input of the last module that it lies under."""
        factors = {each >> 1: each >> 1 for each in self.modules[-1].inputs}
        for module in self.modules[-2::-1]:
            factors.update(dict.fromkeys([each >> 1 for each in module.inputs], factors[module.node]))
        return factors

    @cached_property
    def _digits(self) -> dict[int, int]:
        digits = dict.fromkeys(self._factors.values(), Diagram.digits)
        for node, diagram in self.diagrams.items():
            digits[self._factors[node]] = min(digits[self._factors[node]], diagram.digits)
        return digits


def _both(one: Weights, other: Weights) -> Weights:
    """The weights of the conjunction of two independent events."""
    return one[0] + one[1] * other[0], one[1] * other[1]
