"""Probabilities as decimals, whose exponents have room for any product of rare faults."""

from collections.abc import Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from typing import TypeAlias

from pap_solver.fault_model import Probability

ARITHMETIC = Context(prec=38, Emin=MIN_EMIN, Emax=MAX_EMAX)
ZERO, ONE = Decimal(0), Decimal(1)

Weights: TypeAlias = Sequence[Decimal]
"""A number for each value of a choice. For a Boolean, that of false comes first.

Both are kept, because taking one from 1 would lose the digits of the other.
"""


def normalised(chances: Sequence[Probability], is_exhaustive: bool = False) -> Weights:
    """The weights of modes, or of one event's absence and presence."""
    if is_exhaustive:
        total = sum(chances)
        weights = [
            Decimal(each.numerator * total.denominator) / (each.denominator * total.numerator)
            for each in chances
        ]
        return weights if len(weights) > 1 else [*weights, ZERO]
    numerator, denominator = chances[0].as_integer_ratio()
    return Decimal(denominator - numerator) / denominator, Decimal(numerator) / denominator


def dot(weights: Weights, others: Weights) -> Decimal:
    return sum(map(Decimal.__mul__, weights, others), ZERO)
