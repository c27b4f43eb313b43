"""A diagram kept small by ignoring faults where they matter least, as cut sets are truncated."""

from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pap_solver.budget import Budget
from pap_solver.inference.bdd import Builder, TooLarge
from pap_solver.inference.circuit import BOTH, CHOICE, NEGATIVE
from pap_solver.inference.diagram import Diagram
from pap_solver.inference.large_diagram import Array, exported, upward
from pap_solver.inference.modules import Netlist, nodes_of, signs_of
from pap_solver.inference.native import BDDFunction
from pap_solver.inference.weights import ONE, ROUNDING, Weights

_COMMON = 0.1


class Truncated(NamedTuple):
    diagram: Diagram
    error: float
    """The diagram differs from the netlist with at most this probability."""
    understated: int | None
    """The outcome that it never gives wrongly, if the netlist is monotone in each choice."""

    def bounds(self, weights: Sequence[Weights], budget: Budget) -> tuple[Decimal, Decimal]:
        """Bounds on the chance that the netlist is true."""
        if_false, if_true = (self.diagram.chance(weights, outcome, budget) for outcome in (0, 1))
        chance = if_true if if_true < if_false else ONE - if_false
        error = (1 + ROUNDING) * Decimal(self.error)
        rounding = ROUNDING * min(if_false, if_true) + Diagram.rounding
        below, above = (rounding + error * (self.understated != outcome) for outcome in (1, 0))
        return chance - below, chance + above


class TruncatingBuilder(Builder):
    """Where it drops the test of a choice, the choice is taken to have its default value."""

    def __init__(
        self,
        netlist: Netlist,
        order: Sequence[int],
        weights: Sequence[Weights],
        size: int,
        limit: int,
        budget: Budget,
    ) -> None:
        super().__init__(netlist, order, limit, budget)
        self._size, self._error, self._allowance = size, 0.0, 0
        self.work = self.levels // 100 * sum(len(gate.inputs) for gate in netlist)
        """How many nodes it has read, or their like. It starts with what its steps are sure to take."""
        self._weights = [np.array(each, float) for each in weights]
        self._understated, self._defaults = _defaults(netlist, self._weights)
        self._choices = nodes_of(netlist, CHOICE)

    @cached_property
    def _departures(self) -> list[Array]:
        """The weights of each choice, with 0 for its default."""
        pairs = zip(self._weights, self._defaults, strict=True)
        return [np.where(np.arange(len(each)) == default, 0, each) for each, default in pairs]

    def truncated(self, allowance: int) -> Truncated:
        """Raises `TooLarge` if its `work` passes the allowance."""
        self._allowance = allowance
        return Truncated(self.diagram(), float(self._error), self._understated)

    def _checked(self, function: BDDFunction) -> BDDFunction:
        self._budget.check()
        nodes = function.node_count()
        self.work += nodes + 15 * self.levels if nodes > 2 * self._size else 0
        if self.work > self._allowance:
            raise TooLarge
        if nodes > 2 * self._size:
            try:
                function = self._pruned(exported(function, self._blocks, self._budget))
            except OSError:
                raise TooLarge from None
        if self.manager.num_inner_nodes() > self._limit // 2:
            self.manager.gc()
            self._collections += 1
        return super()._checked(function)

    def _pruned(self, diagram: Diagram) -> BDDFunction:
        """The function with only the tests at which leaving the default most often changes its outcome."""
        count, weights = len(diagram.depths), self._weights
        usual = np.arange(count)
        for tested, nodes, children in diagram.layers:
            usual[nodes] = children[self._defaults[tested]]
        rare = 1 - int(_followed(usual)[diagram.root])
        below = upward(diagram, weights, rare, self._budget)
        reach = np.zeros(count)
        reach[diagram.root] = 1
        for tested, nodes, children in diagram.layers:
            np.add.at(reach, np.ravel(children), (weights[tested][:, None] * reach[nodes]).ravel())
        worth, departs = np.zeros((2, count))
        for tested, nodes, children in diagram.layers:
            worth[nodes] = self._departures[tested] @ below[children]
            departs[nodes] = self._departures[tested].sum()
        worth *= reach
        # Where the outcome is common anyway, a test matters only as far as it adds to the default's chance.
        gain = worth - reach * departs * below[usual] if below[diagram.root] > _COMMON else worth
        kept = np.argsort(gain, kind="stable")[-self._size :]
        usual[kept], worth[kept], departs[kept] = kept, 0, 0
        stand_ins = _followed(usual)
        functions, chances = {0: self.manager.false(), 1: self.manager.true()}, np.zeros(count)
        chances[rare] = 1
        for node in sorted(kept[kept > 1].tolist(), key=diagram.depths.__getitem__, reverse=True):
            tested, nodes, children = diagram.layers[diagram.depths[node]]
            targets = stand_ins[children[:, node - nodes[0]]].tolist()
            functions[node] = functions[targets[self._defaults[tested]]]
            for value, target in enumerate(targets):
                if value != self._defaults[tested]:
                    test = self._among(self._choices[tested], 1 << value)
                    functions[node] = test.ite(functions[target], functions[node])
            chances[node] = weights[tested] @ chances[targets]
        # Past a dropped test, the old and the new function differ only where one has the rare outcome.
        # If the netlist is monotone, the new one is right to have it.
        self._error += worth.sum() + (self._understated is None) * (reach * departs) @ chances[stand_ins]
        return functions[int(stand_ins[diagram.root])]


def _followed(pointers: Array) -> Array:
    """Where each chain of pointers ends."""
    while not np.array_equal(further := pointers[pointers], pointers):
        pointers = further
    return pointers


def _defaults(netlist: Netlist, weights: list[Array]) -> tuple[int | None, list[int]]:
    """In a monotone netlist the defaults all work against one outcome. Elsewhere they are the likeliest."""
    signs = signs_of(netlist, CHOICE)
    if BOTH in signs:
        return None, [int(each.argmax()) for each in weights]
    against_true = [int(sign == NEGATIVE) for sign in signs]
    if sum(each[default] for each, default in zip(weights, against_true, strict=True)) > len(weights) / 2:
        return 1, against_true
    return 0, [1 - default for default in against_true]
