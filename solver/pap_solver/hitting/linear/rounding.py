"""A good choice from a fractional one: Chvátal's greedy cover, on prices that the fractions lower."""

import numpy as np

from pap_solver.budget import Budget
from pap_solver.hitting.linear.matrix import Floats, Mask, Matrix

# Columns this near to 1 would be picked first anyway, so they are taken in one step.
_AS_GOOD_AS_TAKEN = 0.95


def rounded(matrix: Matrix, prices: Floats, values: Floats, allowed: Mask, budget: Budget) -> Mask | None:
    """Columns that meet every row, with none to spare, or None if the greedy choices lead nowhere."""
    chosen = values > _AS_GOOD_AS_TAKEN
    surplus = matrix.sums(chosen) - matrix.least
    # The small terms rank columns that are free or whole by the rows that they meet.
    discounted = (prices + 1e-12) * (1.001 - np.fmin(values, 1))
    is_positive = matrix.sign > 0
    usable = is_positive & allowed[matrix.column]
    # No further column can mend a row that has only negative entries.
    limiting = ~is_positive & (np.bincount(matrix.row[is_positive], minlength=matrix.height) == 0)[matrix.row]
    limit_rows, limit_columns = matrix.row[limiting], matrix.column[limiting]
    rows = columns = matrix.row[:0]
    while surplus.min(initial=0) < 0:
        budget.check()
        if not len(rows):
            rows, columns = matrix.row[usable], matrix.column[usable]
        unmet = surplus[rows] < 0
        rows, columns = rows[unmet], columns[unmet]
        gains = np.bincount(columns, minlength=matrix.width)
        gains[chosen] = 0
        gains[limit_columns[surplus[limit_rows] <= 0]] = 0
        if not len(useful := np.flatnonzero(gains)):
            return None
        column = int(useful[np.argmin(discounted[useful] / gains[useful])])
        chosen[column] = True
        met, signs = matrix.rows_of(column)
        surplus[met] += signs

    needed = np.zeros_like(chosen)
    needed[matrix.column[is_positive & (surplus[matrix.row] == 0)]] = True
    spare = np.flatnonzero(chosen & ~needed)
    for column in spare[np.argsort(-prices[spare], kind="stable")].tolist():
        met, signs = matrix.rows_of(column)
        if (surplus[met] >= signs).all():
            chosen[column] = False
            surplus[met] -= signs
    return chosen
