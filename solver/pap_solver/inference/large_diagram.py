"""The passes of `diagram.py` in floats, a layer at a time, for diagrams that repay loading NumPy."""

import os
import tempfile
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pap_solver.budget import Budget
from pap_solver.inference.diagram import Diagram, Layer
from pap_solver.inference.native import BDDFunction
from pap_solver.inference.weights import Weights

Array: TypeAlias = NDArray[Any]

# No value passes 1, so what underflows is far too little to show in a result above this.
_SMALLEST_IN_FLOATS = 1e-200
_MOST_AT_ONCE = 1 << 22


class LargeDiagram(Diagram):
    rounding = Decimal("1e-15")

    def chance(self, weights: Sequence[Weights], outcome: int, budget: Budget) -> Decimal:
        chance = upward(self, weights, outcome, budget)[self.root]
        return Decimal(chance) if chance > _SMALLEST_IN_FLOATS else super().chance(weights, outcome, budget)

    def conditionals(self, weights: Sequence[Weights], outcome: int, budget: Budget) -> list[Weights]:
        below, depths = upward(self, weights, outcome, budget), np.asarray(self.depths)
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


def upward(
    diagram: Diagram, weights: Sequence[Weights] | Sequence[Array], outcome: int, budget: Budget
) -> Array:
    """The chance of the outcome from each node."""
    below = np.zeros(len(diagram.depths))
    below[outcome] = 1
    for tested, nodes, children in reversed(diagram.layers):
        budget.check()
        below[nodes] = np.asarray(weights[tested], float) @ below[np.asarray(children)]
    return below


def chances(
    diagram: Diagram,
    weights: Sequence[Weights],
    variants: Sequence[Mapping[int, Weights]],
    outcome: int,
    budget: Budget,
) -> list[Decimal]:
    """The chance of the outcome under each variant, which gives other weights to a few inputs."""
    found: list[Decimal] = []
    floats = [np.array(each, float)[:, None] for each in weights]
    width = 1 + _MOST_AT_ONCE // len(diagram.depths)
    for batch in (variants[start : start + width] for start in range(0, len(variants), width)):
        columns = [each.repeat(len(batch), axis=1) for each in floats]
        for column, variant in enumerate(batch):
            for position, each in variant.items():
                columns[position][:, column] = each
        below = np.zeros((len(diagram.depths), len(batch)))
        below[outcome] = 1
        for tested, nodes, children in reversed(diagram.layers):
            budget.check()
            below[nodes] = np.einsum("vq,vnq->nq", columns[tested], below[np.asarray(children)])
        for variant, chance in zip(batch, below[diagram.root].tolist(), strict=True):
            if chance <= _SMALLEST_IN_FLOATS:
                chance = diagram.chance(
                    [variant.get(at, each) for at, each in enumerate(weights)], outcome, budget
                )
            found.append(Decimal(chance))
    return found


def exported(function: BDDFunction, blocks: Sequence[tuple[int, range, int]], budget: Budget) -> LargeDiagram:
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

    def spelt(nodes: Array, bits: range) -> Array:
        children = nodes[None, :]
        for level in bits:
            followed = np.where(levels[children] == level, branches[:, children], children)
            children = followed.swapaxes(0, 1).reshape(-1, len(nodes))
        return children

    depths, layers, every = np.empty(len(number), np.int32), list[Layer](), np.arange(len(number))
    ends = np.searchsorted(-levels, [0, *(-bits.stop for _, bits, _ in blocks)], "right").tolist()
    for (tested, bits, count), stop, start in zip(blocks, ends, ends[1:], strict=False):
        if start < stop:
            children = branches[:, start:stop] if len(bits) == 1 else spelt(every[start:stop], bits)[:count]
            depths[start:stop] = len(layers)
            layers.append(Layer(tested, every[start:stop], children))
    depths[:2] = len(layers)
    return LargeDiagram(layers, depths, int(renumbered[int(header[b".rootids"][0])]))
