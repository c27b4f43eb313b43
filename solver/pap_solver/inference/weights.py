"""Probabilities as decimals, whose exponents have room for any product of rare faults."""

from collections.abc import Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from math import nextafter
from typing import NamedTuple, TypeAlias

from pap_solver.fault_model import Probability
from pap_solver.inference.posteriors import Bounded

ARITHMETIC = Context(prec=38, Emin=MIN_EMIN, Emax=MAX_EMAX)
ZERO, ONE = Decimal(0), Decimal(1)
ROUNDING = Decimal("1e-9")
"""Proved bounds are widened by this share, which is far more than floats can lose in any diagram."""
_LEAST, _MOST = nextafter(0, 1), nextafter(1, 0)

Weights: TypeAlias = Sequence[Decimal]
"""A number for each value of a choice. For a Boolean, that of false comes first.

Both are kept, because taking one from 1 would lose the digits of the other.
"""


class Interval(NamedTuple):
    """A probability between proved bounds, which are equal unless it is an estimate."""

    value: Decimal
    lower: Decimal
    upper: Decimal


def as_float(chance: Decimal, opposite: Decimal) -> float:
    """The share of the first in their sum. It is 0 or 1 only for what is certain."""
    if not chance or not opposite:
        return float(bool(chance))
    return min(max(float(chance / (chance + opposite)), _LEAST), _MOST)


def bounded(interval: Interval, is_opposite: bool = False) -> Bounded:
    """The interval, or that of the opposite event, in floats."""
    value, lower, upper = interval
    pairs = [(each, ONE - each) for each in (min(max(value, lower), upper), lower, upper)]
    if is_opposite:
        pairs = [pairs[at][::-1] for at in (0, 2, 1)]
    estimate, least, most = (as_float(*pair) for pair in pairs)
    if lower == upper:
        return Bounded(estimate, estimate, estimate)
    return Bounded(min(max(estimate, _LEAST), _MOST), nextafter(least, 0), nextafter(most, 1))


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
