"""A part of the search space as a linear program, and the exact bounds that its duals prove.

For any whole multiples y of the rows, none negative unless its row is tight, a choice x weighs at least
y·least + r·x, where r is the weights less what y charges each column. This holds whatever HiGHS did, so
its duals are simply rounded, and the sum is taken in integers (Neumaier and Shcherbina, 2004).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pap_solver.budget import Budget
from pap_solver.hitting.linear.matrix import Floats, Integers, Mask, Matrix, from_clauses
from pap_solver.hitting.linear.simplex import Simplex

# Weights are shifted to this many bits, rounding down. HiGHS gives no more, and sums fit in 64.
_BITS = 32
# HiGHS sees costs of up to 2^10, at which its absolute tolerances come to under one of our units.
_UNITS_PER_COST = 2.0 ** (_BITS - 10)
# Rounding loses about a unit for each row and column, so a gap under this may be no gap at all.
_ROUNDING_NOISE = 2**16
# A refinement that gains fewer bits than this is not worth a new program.
_LEAST_REFINEMENT = 4


@dataclass(frozen=True)
class Bound:
    """In a relaxation's units, a choice weighs `total`, plus `reduced` for each column off its best end."""

    total: int
    reduced: Integers
    duals: Integers
    values: Floats


class Relaxation:
    """The choices that hold `taken`, and otherwise only some of `keys`, which are its columns in order.

    One that meets the rows weighs `constant` plus the `weights` of its columns.
    """

    def __init__(
        self,
        matrix: Matrix,
        keys: Integers,
        taken: Mask,
        weights: list[int],
        constant: int,
        clauses: int,
        columns_per_row: int,
    ) -> None:
        self.matrix, self.keys, self.taken = matrix, keys, taken
        self.work = 0
        self._columns_per_row = columns_per_row
        self._weights, self._constant, self._clauses = weights, constant, clauses
        self._shift = _BITS - max(map(abs, weights), default=0).bit_length()
        self._costs = np.array([_shifted(weight, self._shift) for weight in weights], np.int64)
        self._simplex = Simplex(self._costs / _UNITS_PER_COST)

    @property
    def loaded(self) -> Mask:
        return self._simplex.loaded

    def weight(self, units: int) -> int:
        """The least weight that a choice of so many units can have."""
        return self._constant - _shifted(-units, -self._shift)

    def units_under(self, upper_bound: int) -> int:
        """The most units that a choice can have if it weighs less than the upper bound."""
        return _shifted(upper_bound - 1 - self._constant, self._shift)

    def residuals(self, bound: Bound) -> list[int]:
        """About what taking each column would add to the bound."""
        clear = np.where(bound.reduced < _ROUNDING_NOISE, 0, bound.reduced)
        return [-_shifted(-units, -self._shift) for units in clear.tolist()]

    def catch_up(self, clauses: Sequence[Sequence[int]]) -> None:
        """Add the clauses that have been appended since the last call."""
        if len(clauses) > self._clauses:
            rows = from_clauses(clauses[self._clauses :], len(self.taken))
            free = np.zeros_like(self.taken)
            free[self.keys] = True
            rows = rows.part(rows.open_rows(self.taken, self.taken | free), free, self.taken)
            self.matrix, self._clauses = self.matrix.above(rows), len(clauses)
            self._simplex.load(self.matrix, self._promising(rows))

    def _promising(self, rows: Matrix) -> Mask:
        """The columns of each row that cost least for each row that they meet."""
        degrees = np.bincount(self.matrix.column, minlength=rows.width)
        ranks = np.argsort(np.argsort(self._costs / np.maximum(degrees, 1), kind="stable"))
        ordered = np.argsort(rows.row * rows.width + ranks[rows.column])
        places = np.arange(len(ordered)) - np.searchsorted(rows.row, np.arange(rows.height))[rows.row]
        columns = np.zeros(rows.width, np.bool_)
        columns[rows.column[ordered[places < self._columns_per_row]]] = True
        return columns

    def bound(self, low: Mask, high: Mask, upper_bound: int, budget: Budget) -> Bound | None:
        """A bound on the choices between `low` and `high`, or None if none is under the upper bound."""
        matrix, simplex, most = self.matrix, self._simplex, self.units_under(upper_bound)
        # No choice has as many units as this, and a float can hold it.
        cutoff = (min(max(most, -(2**62)), 2**62) + _ROUNDING_NOISE) / _UNITS_PER_COST
        wanted = low
        while True:
            simplex.load(matrix, wanted)
            guess = simplex.solve(low, high, cutoff, budget)
            self.work += guess.work
            if guess.is_ray:
                # A ray proves that even with no costs the bound is above zero.
                ray = np.nan_to_num(guess.duals)
                ray = ray / np.abs(ray).max(initial=1.0) * 2.0**_BITS
                bound = self._prove(np.zeros_like(self._costs), ray, low, high, guess.values)
                if bound.total > 0:
                    return None
            else:
                bound = self._prove(self._costs, guess.duals * _UNITS_PER_COST, low, high, guess.values)
                if bound.total > most:
                    return None
            wanted = (bound.reduced < 0) & high & ~simplex.loaded
            if wanted.any():
                wanted[np.argsort(np.where(wanted, bound.reduced, 0), kind="stable")[matrix.height + 1 :]] = 0
                continue
            if not guess.is_ray and guess.duals.any():
                return bound
            if (matrix.extreme_sums(high, low) < matrix.least).any():
                return None
            bound = self._prove(self._costs, np.zeros(matrix.height), low, high, guess.values)
            return bound if bound.total <= most else None

    def _prove(self, costs: Integers, duals: Floats, low: Mask, high: Mask, values: Floats) -> Bound:
        matrix = self.matrix
        # Larger multiples could overflow. Smaller ones only weaken the bound.
        largest = 2.0**60 / (1 + len(matrix.row) + int(np.abs(matrix.least).sum()))
        # Unlike `np.clip`, these turn NaN into a number.
        whole = np.fmin(np.fmax(duals, np.where(matrix.tight, -largest, 0)), largest).astype(np.int64)
        reduced = costs - matrix.charges(whole)
        total = int(whole @ matrix.least) + int(reduced @ np.where(reduced < 0, high, low))
        return Bound(total, reduced, whole, values)

    def narrowed(self, low: Mask, high: Mask) -> "Relaxation":
        """The same choices as between these bounds, in a program without the columns that they fix."""
        return self._part(self.matrix, low, high, self._weights, self._constant)

    def refined(self, low: Mask, high: Mask, bound: Bound, room: int) -> "Relaxation | None":
        """The choices within `room` of the bound, with smaller weights, if rounding may be what parts them.

        Hitting a row twice adds its dual, so a row whose dual exceeds the room is tight. Its multiple can
        then move from the weights to the constant, which leaves just the digits that were rounded away.
        """
        if room >= _ROUNDING_NOISE or _shifted(1, self._shift) >= _ROUNDING_NOISE:
            return None
        matrix = replace(self.matrix, tight=self.matrix.tight | (bound.duals > room))
        moved = np.where(matrix.tight, bound.duals, 0)
        # Multiples must be whole in the weights' own units too.
        moved >>= max(self._shift, 0)
        scale = max(-self._shift, 0)
        charges = matrix.charges(moved).tolist()
        weights = [weight - (charge << scale) for weight, charge in zip(self._weights, charges, strict=True)]
        heaviest = max((abs(weights[each]) for each in np.flatnonzero(high & ~low).tolist()), default=0)
        if _BITS - heaviest.bit_length() < self._shift + _LEAST_REFINEMENT:
            return None
        return self._part(matrix, low, high, weights, self._constant + (int(moved @ matrix.least) << scale))

    def _part(self, matrix: Matrix, low: Mask, high: Mask, weights: list[int], constant: int) -> "Relaxation":
        rows, free, taken = matrix.open_rows(low, high), high & ~low, self.taken.copy()
        taken[self.keys[low]] = True
        part = Relaxation(
            matrix.part(rows, free, low),
            self.keys[free],
            taken,
            [weights[each] for each in np.flatnonzero(free).tolist()],
            constant + sum(weights[each] for each in np.flatnonzero(low).tolist()),
            self._clauses,
            self._columns_per_row,
        )
        part._simplex.load(part.matrix, self.loaded[free])
        part._simplex.start_like(self._simplex, rows, free)
        return part


def whole_space(weights: dict[int, int], last_key: int, columns_per_row: int) -> Relaxation:
    """Every choice among these keys, before any clause."""
    keys = sorted(weights)
    taken = np.zeros(last_key + 1, np.bool_)
    matrix = from_clauses([], len(keys))
    return Relaxation(
        matrix, np.array(keys, np.int64), taken, [weights[key] for key in keys], 0, 0, columns_per_row
    )


def _shifted(number: int, bits: int) -> int:
    """The number times 2 to that power, rounded down."""
    return number << bits if bits >= 0 else number >> -bits
