"""Clauses over 0-1 variables, as the sparse integer rows of a linear program."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Integers: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Matrix:
    """Each row sums `sign` times `column` over its entries, which are in the order of their rows.

    The sum must be `least` or more, and just `least` where the row is `tight`.
    """

    width: int
    row: Integers
    column: Integers
    sign: Integers
    least: Integers
    tight: Mask

    @property
    def height(self) -> int:
        return len(self.least)

    def sums(self, values: NDArray[Any]) -> Integers:
        """What each row comes to at these whole values."""
        return totals(self.row, self.sign * values[self.column], self.height)

    def charges(self, duals: Integers) -> Integers:
        """What these multiples of the rows take from each column."""
        return totals(self.column, self.sign * duals[self.row], self.width)

    def extreme_sums(self, where_positive: Mask, where_negative: Mask) -> Integers:
        """What each row comes to if a column's value may depend on its sign there."""
        values = np.where(self.sign > 0, where_positive[self.column], where_negative[self.column])
        return totals(self.row, self.sign * values, self.height)

    def rows_of(self, column: int) -> tuple[Integers, Integers]:
        """The rows that hold a column, and its signs in them."""
        rows, signs, starts = self._by_column
        return rows[starts[column] : starts[column + 1]], signs[starts[column] : starts[column + 1]]

    @cached_property
    def _by_column(self) -> tuple[Integers, Integers, list[int]]:
        # NumPy sorts short integers by radix, many times faster.
        order = np.argsort(self.column.astype(np.min_scalar_type(self.width)), kind="stable")
        starts = np.searchsorted(self.column[order], np.arange(self.width + 1))
        return self.row[order], self.sign[order], starts.tolist()

    def open_rows(self, low: Mask, high: Mask) -> Mask:
        """The rows that some values within these bounds violate."""
        is_open: Mask = self.tight | (self.extreme_sums(low, high) < self.least)
        return is_open

    def part(self, rows: Mask, columns: Mask, taken: Mask) -> "Matrix":
        """These rows and columns, renumbered. The other columns are 1 where `taken`, and else 0."""
        kept = rows[self.row] & columns[self.column]
        return Matrix(
            int(columns.sum()),
            (np.cumsum(rows, dtype=np.int64) - 1)[self.row[kept]],
            (np.cumsum(columns, dtype=np.int64) - 1)[self.column[kept]],
            self.sign[kept],
            (self.least - self.sums(taken))[rows],
            self.tight[rows],
        )

    def above(self, other: "Matrix") -> "Matrix":
        return Matrix(
            self.width,
            np.concatenate((self.row, other.row + self.height)),
            np.concatenate((self.column, other.column)),
            np.concatenate((self.sign, other.sign)),
            np.concatenate((self.least, other.least)),
            np.concatenate((self.tight, other.tight)),
        )


def from_clauses(clauses: Sequence[Sequence[int]], width: int) -> Matrix:
    """A row for each clause, in which no variable occurs twice. Variable v is column v."""
    lengths = list(map(len, clauses))
    literals = np.fromiter(chain.from_iterable(clauses), np.int64, sum(lengths))
    row = np.repeat(np.arange(len(clauses), dtype=np.int64), lengths)
    least = 1 - np.bincount(row[literals < 0], minlength=len(clauses)).astype(np.int64)
    return Matrix(width, row, np.abs(literals), np.sign(literals), least, np.zeros(len(clauses), np.bool_))


def totals(places: Integers, amounts: Integers, size: int) -> Integers:
    """The sum of the amounts at each place. `np.bincount` would add them as floats."""
    sums = np.zeros(size, np.int64)
    np.add.at(sums, places, amounts)
    return sums
