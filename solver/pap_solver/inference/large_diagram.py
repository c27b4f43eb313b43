"""The passes of `diagram.py` in floats, a layer at a time, for diagrams that repay loading NumPy."""

import os
import tempfile
from collections.abc import Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pap_solver.budget import Budget
from pap_solver.inference.diagram import Diagram, Layer
from pap_solver.inference.weights import Weights

if TYPE_CHECKING:
    from oxidd.bdd import BDDFunction

Array: TypeAlias = NDArray[Any]

# No value passes 1, so what underflows is far too little to show in a result above this.
_SMALLEST_IN_FLOATS = 1e-200


class LargeDiagram(Diagram):
    digits = 15

    def chance(self, weights: Sequence[Weights], outcome: int, budget: Budget) -> Decimal:
        chance = self.upward_in_floats(weights, outcome, budget)[self.root]
        return Decimal(chance) if chance > _SMALLEST_IN_FLOATS else super().chance(weights, outcome, budget)

    def conditionals(self, weights: Sequence[Weights], outcome: int, budget: Budget) -> list[Weights]:
        below, depths = self.upward_in_floats(weights, outcome, budget), np.asarray(self.depths)
        if below[self.root] <= _SMALLEST_IN_FLOATS:
            return super().conditionals(weights, outcome, budget)
        reach, ending = np.zeros(len(depths)), np.zeros(len(self.layers) + 1)
        reach[self.root], ending[depths[self.root]] = 1, below[self.root]
        found: list[Weights] = [[Decimal(below[self.root])] * len(each) for each in weights]
        for depth, (tested, nodes, children) in enumerate(self.layers):
            budget.check()
            reached, targets = reach[nodes], np.ravel(children)
            through = below[children] * reached
            # The paths that skip this layer are added as decimals, so that they cancel from a difference.
            untested = Decimal(ending[depth + 1 :].sum())
            found[tested] = [untested + Decimal(each) for each in through.sum(axis=1).tolist()]
            chances = np.array(weights[tested], float)[:, None]
            np.add.at(reach, targets, (chances * reached).ravel())
            np.add.at(ending, depths[targets], (chances * through).ravel())
        return found

    def upward_in_floats(self, weights: Sequence[Weights], outcome: int, budget: Budget) -> Array:
        below = np.zeros(len(self.depths))
        below[outcome] = 1
        for tested, nodes, children in reversed(self.layers):
            budget.check()
            chances = np.array(weights[tested], float)[:, None]
            below[nodes] = (chances * below[children]).sum(axis=0)
        return below


def exported(
    function: "BDDFunction", blocks: Sequence[tuple[int, range, int]], budget: Budget
) -> LargeDiagram:
    """Read a diagram through a file, which is OxiDD's only way to give all its nodes at once.

    Each block is an input, the levels of the bits that spell its value, and its number of values.
    """
    with tempfile.TemporaryDirectory() as folder:
        function.manager.export_dddmp(path := os.path.join(folder, "diagram"), [function], ascii=True)
        with open(path, "rb") as file:
            header = {line.split()[0]: line.split()[1:] for line in iter(file.readline, b".nodes\n")}
            chunks = []
            while text := file.read(1 << 22) + file.readline():
                budget.check()
                digits = text.removesuffix(b".end\n").replace(b"T", b"-1").replace(b"F", b"-2")
                chunks.append(np.fromstring(digits, np.int32, sep=" "))
    number, variable, high, low = np.concatenate(chunks).reshape(-1, 4).T
    # The file numbers nodes from 1, with the two terminals first and then the deepest level.
    renumbered = np.arange(-1, len(number), dtype=np.int32)
    renumbered[number[:2]] = variable[:2] + 2
    branches = np.stack((renumbered[low], renumbered[high]))
    levels = np.array(header[b".ids"], np.int32)[variable.clip(0)]
    levels[:2] = blocks[-1][1].stop
    depths, layers, upwards = np.empty(len(number), np.int32), list[Layer](), -levels
    for tested, bits, count in blocks:
        start, stop = np.searchsorted(upwards, np.array([-bits.stop, -bits.start], np.int32), "right")
        if start < stop:
            nodes = np.arange(start, stop, dtype=np.int32)
            children = nodes[None, :]
            for level in bits:
                followed = np.where(levels[children] == level, branches[:, children], children)
                children = followed.swapaxes(0, 1).reshape(-1, len(nodes))
            depths[start:stop] = len(layers)
            layers.append(Layer(tested, nodes, children[:count]))
    depths[:2] = len(layers)
    return LargeDiagram(layers, depths, int(renumbered[int(header[b".rootids"][0])]))
