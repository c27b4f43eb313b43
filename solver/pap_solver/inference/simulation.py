"""Monte Carlo estimates. Where an outcome is common they beat a truncated diagram, but they prove nothing."""

from collections.abc import Sequence
from decimal import Decimal
from functools import reduce
from itertools import pairwise
from operator import and_, or_, xor

import numpy as np

from pap_solver.budget import Budget
from pap_solver.inference.circuit import AMONG, AND, CHOICE, XOR
from pap_solver.inference.diagram import Diagram
from pap_solver.inference.large_diagram import LargeDiagram
from pap_solver.inference.modules import Netlist
from pap_solver.inference.weights import Weights

_MOST_TRIALS = 1 << 18
_MOST_BITS = 1 << 29
_FEWEST_HITS = 2000
# The diagram's own answer counts as this many trials, so it decides for a value that is hardly ever drawn.
_TRIALS_OF_DIAGRAM = 30


class Simulated(Diagram):
    """A truncated diagram whose probabilities come from trials of the whole netlist, a bit for each trial."""

    rounding = LargeDiagram.rounding

    def __init__(self, netlist: Netlist, truncated: Diagram) -> None:
        super().__init__(truncated.layers, truncated.depths, truncated.root)
        self._netlist, self._truncated = netlist, truncated
        self._count = min(_MOST_TRIALS, _MOST_BITS // len(netlist) // 8 * 8)

    def is_reliable(self, weights: Sequence[Weights], budget: Budget) -> bool:
        return _FEWEST_HITS < self._trials(weights, budget)[0].bit_count() < self._count - _FEWEST_HITS

    def chance(self, weights: Sequence[Weights], outcome: int, budget: Budget) -> Decimal:
        hits = self._trials(weights, budget)[0].bit_count()
        return Decimal(hits if outcome else self._count - hits) / self._count

    def conditionals(self, weights: Sequence[Weights], outcome: int, budget: Budget) -> list[Weights]:
        hits, drawn = self._trials(weights, budget)
        hits ^= 0 if outcome else (1 << self._count) - 1
        chance = Decimal(hits.bit_count()) / self._count
        before = self._truncated.chance(weights, outcome, budget)

        def estimate(trials: int, guess: Decimal) -> Decimal:
            # The guess is rescaled to agree with the trials on the whole, and stays 0 or 1 if it was.
            if guess < before:
                guess = chance * guess / before
            else:
                guess = 1 - (1 - chance) * (1 - guess) / (1 - before)
            successes = (trials & hits).bit_count() + _TRIALS_OF_DIAGRAM * guess
            return successes / (trials.bit_count() + _TRIALS_OF_DIAGRAM)

        guesses = self._truncated.conditionals(weights, outcome, budget)
        return [list(map(estimate, *each)) for each in zip(drawn, guesses, strict=True)]

    def _trials(self, weights: Sequence[Weights], budget: Budget) -> tuple[int, list[list[int]]]:
        """The trials in which the netlist is true, and those in which each choice has each value."""
        random, every = np.random.default_rng(0), (1 << self._count) - 1
        drawn: dict[int, list[int]] = {}
        values: list[int] = []
        for node, (kind, inputs, number) in enumerate(self._netlist):
            budget.check()
            operands = [values[each >> 1] ^ every if each & 1 else values[each >> 1] for each in inputs]
            if kind is CHOICE:
                drawn[node] = self._drawn(weights[len(drawn)], random)
                values.append(drawn[node][1])
            elif kind is AMONG:
                allowed = (each for value, each in enumerate(drawn[inputs[0] >> 1]) if number >> value & 1)
                values.append(reduce(or_, allowed))
            elif kind in (AND, XOR):
                values.append(reduce(and_ if kind is AND else xor, operands))
            else:
                counts = [every] + [0] * number
                for each in operands:
                    counts[1:] = [same | fewer & each for fewer, same in pairwise(counts)]
                values.append(counts[-1])
        return values[-1], list(drawn.values())

    def _drawn(self, weights: Weights, random: np.random.Generator) -> list[int]:
        """For each value of a choice, the trials in which it has that value."""
        uniform, ends = random.random(self._count, np.float32), np.cumsum(np.array(weights, float))
        below = (int.from_bytes(np.packbits(uniform < float(end)).tobytes()) for end in ends[:-1])
        return [fewer ^ more for fewer, more in pairwise([0, *below, (1 << self._count) - 1])]
