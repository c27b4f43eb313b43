"""Counts as clauses.

PySAT's encodings are not used: they hold in one direction only, and a large one takes seconds in a native
call that cannot be interrupted.
"""

from collections.abc import Callable, Sequence
from itertools import combinations, product
from math import comb, isqrt
from typing import NamedTuple

from pap_solver.budget import Budget, paced

# As many as "at most one of eight" has. Up to here, listing the subsets is no longer than a counter.
_MOST_SUBSETS = 28
# A sequential counter propagates fully, but takes a cell for each operand and each value of the count.
_MOST_CELLS = 2000
# So narrow a counter is linear in size, however many its operands.
_NARROW = 3


def at_most_clauses(
    literals: Sequence[int], bound: int, fresh: Callable[[], int], budget: Budget
) -> list[tuple[int, ...]]:
    """Clauses that let at most `bound` of the literals hold, for 0 <= bound < len(literals)."""
    if bound in (0, len(literals) - 1) or (bound == 1 and _has_few_subsets(len(literals), 2)):
        return list(combinations([-literal for literal in literals], bound + 1))
    if not _suits_a_counter(len(literals), bound):
        return modulo_totalizer(literals, bound, fresh, budget)
    output = fresh()
    return [*_counter(output, literals, bound + 1, fresh, budget, both_ways=False), (-output,)]


def threshold_gate(
    output: int, literals: Sequence[int], bound: int, fresh: Callable[[], int], budget: Budget
) -> list[tuple[int, ...]]:
    """Clauses by which the output holds just if at least `bound` of the literals do."""
    size, opposites = len(literals), [-literal for literal in literals]
    if not 0 < bound <= size:
        return [(output if bound <= 0 else -output,)]
    if bound in (1, size) or (_has_few_subsets(size, bound) and _has_few_subsets(size, bound - 1)):
        rising, falling = list(combinations(opposites, bound)), list(combinations(literals, size - bound + 1))
    elif _suits_a_counter(size, bound - 1):
        return _counter(output, literals, bound, fresh, budget, both_ways=True)
    else:
        rising = modulo_totalizer(literals, bound - 1, fresh, budget)
        falling = modulo_totalizer(opposites, size - bound, fresh, budget)
    sides = ((output, rising), (-output, falling))
    return [(*clause, literal) for literal, side in sides for clause in paced(side, budget)]


def _has_few_subsets(size: int, members: int) -> bool:
    return size <= _MOST_SUBSETS and comb(size, members) <= _MOST_SUBSETS


def _suits_a_counter(size: int, bound: int) -> bool:
    width = min(bound, size - bound)
    return width <= _NARROW or width * size <= _MOST_CELLS


def _counter(
    output: int,
    literals: Sequence[int],
    bound: int,
    fresh: Callable[[], int],
    budget: Budget,
    both_ways: bool,
) -> list[tuple[int, ...]]:
    """Sinz's sequential counter: the output holds if `bound` of the literals do, and `both_ways` only then.

    A cell says that so many of the literals so far hold. Only those that can bear on the output exist.
    """
    clauses: list[tuple[int, ...]] = []
    cells: dict[int, int] = {}
    for seen, literal in enumerate(literals, 1):
        if not seen % _MOST_CELLS:
            budget.check()
        earlier, cells = cells, {}
        for count in range(max(1, bound - len(literals) + seen), min(seen, bound) + 1):
            cell = cells[count] = output if seen == len(literals) else fresh()
            already = [earlier[count]] if count in earlier else []
            needs = [literal, earlier[count - 1]] if count > 1 else [literal]
            clauses += [(-each, cell) for each in already]
            clauses.append((*(-each for each in needs), cell))
            if both_ways:
                clauses += [(-cell, *already, each) for each in needs]
    return clauses


class _Digits(NamedTuple):
    """A count in two unary digits. The literal at index i holds if its digit is more than i."""

    high: list[int]
    low: list[int]


def modulo_totalizer(
    literals: Sequence[int], bound: int, fresh: Callable[[], int], budget: Budget
) -> list[tuple[int, ...]]:
    """The modulo totalizer of Ogawa and others, which takes about n * sqrt(bound) clauses."""
    base = max(2, isqrt(bound))
    most_high, most_low = divmod(bound, base)
    clauses: list[tuple[int, ...]] = []

    def premises(digit: list[int]) -> list[tuple[int, tuple[int, ...]]]:
        return [(0, ()), *((value, (-literal,)) for value, literal in enumerate(digit, 1))]

    def total(part: Sequence[int]) -> _Digits:
        if len(part) == 1:
            return _Digits([], list(part))
        left, right = total(part[: len(part) // 2]), total(part[len(part) // 2 :])
        if len(part) >= base:
            budget.check()
        low = [fresh() for _ in range(min(len(part), base - 1))]
        high = [fresh() for _ in range(min(len(part) // base, most_high))]
        carry = (fresh(),) if len(part) >= base else ()
        for (one, if_one), (other, if_other) in product(premises(left.low), premises(right.low)):
            if (value := one + other) >= base:
                clauses.append(if_one + if_other + carry)
            if value % base:
                clauses.append((*if_one, *if_other, *(carry if value < base else ()), low[value % base - 1]))
        addends = product(premises(left.high), premises(right.high), premises(list(carry)))
        for (one, if_one), (other, if_other), (carried, if_carried) in addends:
            if value := one + other + carried:
                clauses.append((*if_one, *if_other, *if_carried, *high[value - 1 : value]))
        return _Digits(high, low)

    count = total(literals)
    return clauses + [(-count.high[most_high - 1], -literal) for literal in count.low[most_low:]]
