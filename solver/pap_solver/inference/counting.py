"""The probability of a conjunction, and how it depends on each choice, by a pass up and a pass down."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import cached_property, reduce
from itertools import accumulate
from math import prod
from typing import NamedTuple

from pap_solver.budget import Budget, paced
from pap_solver.inference.compiler import Compiler, Effort
from pap_solver.inference.diagram import Diagram, Estimate
from pap_solver.inference.memory import has_room_for_arrays
from pap_solver.inference.modules import Module
from pap_solver.inference.weights import ONE, ROUNDING, ZERO, Weights, dot

_CERTAIN: Weights = ZERO, ONE
_MOST_WITHOUT_ARRAYS = 50_000


class Ratio(NamedTuple):
    value: Decimal
    rounding: Decimal
    """About what share of the value may be wrong because of floats."""
    error: Decimal
    """Estimates move a posterior that is found this way by at most this much."""


class Count:
    """The weighted count of a conjunction's models."""

    def __init__(
        self, modules: list[Module], weights: Mapping[int, Weights], compiler: Compiler, effort: Effort
    ) -> None:
        self.modules = modules
        self.diagrams: dict[int, Diagram] = {}
        self.estimates: dict[int, Estimate] = {}
        self.weights: dict[int, Weights] = {}
        """For each choice and module that it depends on."""
        self.users: dict[int, int] = {}
        """For each of those, the position of the one module that it is an input of."""
        for position, module in enumerate(paced(modules, effort.budget)):
            for each in module.inputs:
                self.users[each >> 1] = position
                if each >> 1 not in self.weights:
                    self.weights[each >> 1] = weights[each >> 1]
            inputs = self.inputs_of(module)
            if module.netlist:
                if isinstance(found := compiler.compile(module.netlist, inputs, effort), Estimate):
                    self.estimates[module.node], found = found, found.diagram
                self.diagrams[module.node] = found
            self.weights[module.node] = self.weigh(module, inputs, effort.budget)
        self.value = self.weights[modules[-1].node][1]
        self._conditionals: dict[int, Weights] | None = None

    def bounds(self, budget: Budget) -> tuple[Decimal, Decimal]:
        """The count grows with every weight, so passes with the least and the greatest weights bound it."""
        if not self.estimates:
            return self.value, self.value
        least, most = dict(self.weights), dict(self.weights)
        unsure: set[int] = set()
        for module in paced(self.modules, budget):
            node, inputs = module.node, [each >> 1 for each in module.inputs]
            if estimate := self.estimates.get(node):
                # The estimate's own bounds took the estimates of its inputs for the truth.
                slack = sum(
                    abs(side[each][1] - self.weights[each][1])
                    for each in unsure.intersection(inputs)
                    for side in (least, most)
                )
                lower, upper = max(ZERO, estimate.lower - slack), min(ONE, estimate.upper + slack)
                least[node], most[node] = (ONE - upper, lower), (ONE - lower, upper)
            elif unsure.isdisjoint(inputs):
                continue
            else:
                for side in (least, most):
                    side[node] = [
                        min(ONE, each) for each in self.weigh(module, [side[each] for each in inputs], budget)
                    ]
            unsure.add(node)
        return least[node][1] * (1 - ROUNDING), min(ONE, most[node][1] * (1 + ROUNDING))

    def is_estimated(self, node: int) -> bool:
        return node in self.users and self._factors[node] in self._errors

    def inputs_of(self, module: Module) -> list[Weights]:
        return [self.weights[each >> 1] for each in module.inputs]

    def weigh(self, module: Module, inputs: Sequence[Weights], budget: Budget) -> Weights:
        if module.netlist:
            return [self.diagrams[module.node].chance(inputs, outcome, budget) for outcome in (0, 1)]
        return reduce(_both, module.signed(inputs), _CERTAIN)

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
        signed = module.signed(inputs)
        before = list(accumulate(signed, _both, initial=_CERTAIN))
        after = _CERTAIN
        found: list[Weights] = []
        for at in reversed(range(len(signed))):
            chances = ZERO if outcome else ONE, _both(before[at], after)[outcome]
            found.append(chances[::-1] if module.inputs[at] & 1 else chances)
            after = _both(after, signed[at])
        return found[::-1]

    def reweighed(self, variants: Sequence[Mapping[int, Weights]], budget: Budget) -> list[Ratio | None]:
        """By what factor each variant, which gives new weights to a few nodes, multiplies the count.

        Changes climb only until one node stands for all those in a factor, since the count is linear in its
        weights. A variant that changes both a module and something within it has no answer.
        """
        conditionals, factors = self.conditionals(budget), self._factors
        changes = [dict(each) for each in variants]
        apart = [Counter(factors[node] for node in each) for each in variants]
        rounding, refused = [Diagram.rounding] * len(variants), set[int]()
        waiting: defaultdict[int, set[int]] = defaultdict(set)
        for at, variant in enumerate(variants):
            for node in variant:
                waiting[self.users[node]].add(at)
        for position, module in enumerate(self.modules[:-1]):
            if position not in waiting:
                continue
            climbing = sorted(at for at in waiting[position] if apart[at][factors[module.node]] > 1)
            budget.check()
            places = {each >> 1: place for place, each in enumerate(module.inputs)}
            inner = [
                {places[node]: changes[at].pop(node) for node in places.keys() & changes[at].keys()}
                for at in climbing
            ]
            weighed, loss = self._weigh_variants(module, inner, budget)
            refused.update(at for at in climbing if module.node in changes[at])
            for at, merged, weights in zip(climbing, inner, weighed, strict=True):
                changes[at][module.node], rounding[at] = weights, max(rounding[at], loss)
                apart[at][factors[module.node]] -= len(merged) - 1
            waiting[self.users[module.node]].update(climbing)

        def ratio(at: int) -> Ratio:
            lifts = (dot(weights, conditionals[node]) / self.value for node, weights in changes[at].items())
            loss = max([rounding[at], *(self._roundings.get(factor, ZERO) for factor in apart[at])])
            error = prod((1 + self._errors.get(factor, ZERO) for factor in apart[at]), start=ONE) - 1
            return Ratio(prod(lifts, start=ONE), loss, error)

        return [None if at in refused else ratio(at) for at in range(len(variants))]

    def _weigh_variants(
        self, module: Module, variants: list[dict[int, Weights]], budget: Budget
    ) -> tuple[list[Weights], Decimal]:
        inputs, diagram = self.inputs_of(module), self.diagrams.get(module.node)
        is_small = not diagram or len(variants) * len(diagram.depths) < _MOST_WITHOUT_ARRAYS
        if not diagram or (module.node not in self.estimates and (is_small or not has_room_for_arrays())):
            changed = ([variant.get(at, each) for at, each in enumerate(inputs)] for variant in variants)
            return [self.weigh(module, each, budget) for each in changed], ZERO
        from pap_solver.inference.large_diagram import LargeDiagram, chances  # noqa: PLC0415

        sides = [[ZERO] * len(variants)] * 2
        for outcome, fits in enumerate(self.conditionals(budget)[module.node]):
            if fits:
                # An estimate's weight may be better than its diagram's, so the variants are scaled to it.
                unchanged, *found = chances(diagram, inputs, [{}, *variants], outcome, budget)
                scale = self.weights[module.node][outcome] / unchanged if unchanged else ONE
                sides[outcome] = [scale * each for each in found]
        return list(zip(*sides, strict=True)), LargeDiagram.rounding

    @cached_property
    def _factors(self) -> dict[int, int]:
        """For each node, the input of the last module that it lies under."""
        factors = {each >> 1: each >> 1 for each in self.modules[-1].inputs}
        for module in self.modules[-2::-1]:
            factors.update(dict.fromkeys([each >> 1 for each in module.inputs], factors[module.node]))
        return factors

    @cached_property
    def _roundings(self) -> dict[int, Decimal]:
        return {
            self._factors[node]: each.rounding
            for node, each in self.diagrams.items()
            if each.rounding > Diagram.rounding
        }

    @cached_property
    def _errors(self) -> dict[int, Decimal]:
        """For each factor that is estimated, the chance that it is wrong, as a share of its own chance."""
        errors: defaultdict[int, Decimal] = defaultdict(Decimal)
        signs = {each >> 1: each & 1 for each in self.modules[-1].inputs}
        for node, estimate in self.estimates.items():
            factor = self._factors[node]
            errors[factor] += estimate.error / self.weights[factor][1 - signs[factor]] + ROUNDING
        return dict(errors)


def _both(one: Weights, other: Weights) -> Weights:
    """The weights of the conjunction of two independent events."""
    return one[0] + one[1] * other[0], one[1] * other[1]
