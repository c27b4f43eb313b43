"""The one place where the default solver calls HiGHS. Nothing that it returns is trusted."""

from dataclasses import dataclass, replace

import highspy
import numpy as np
from numpy.typing import NDArray

from pap_solver.budget import Budget
from pap_solver.hitting.linear.matrix import Floats, Integers, Mask, Matrix

_OPTIONS: dict[str, bool | int | str] = {
    "output_flag": False,
    "threads": 1,
    # Presolving would lose the basis, and the entries are all 1 or -1 already.
    "presolve": "off",
    "simplex_scale_strategy": 0,
}
# A run stops after about this many entries times iterations, some 20 ms, to look at the budget.
_WORK_PER_RUN = 20_000_000
# Rows count as this many entries, since an iteration also solves with the basis.
_ENTRIES_PER_ROW = 50
# Calling HiGHS and proving a bound take as long as about this much work, however small the program.
_WORK_PER_CALL = 300_000
# As measured on covers, so that a limit on effort means about the same time to every hitter.
_WORK_PER_PROPAGATION = 50
_Entries = tuple[int, NDArray[np.int32], NDArray[np.int32], Floats]
_STATUS = highspy.HighsModelStatus


@dataclass(frozen=True)
class Guess:
    """A value for each column, and a multiple of each row. A `ray` suggests that there is no solution."""

    values: Floats
    duals: Floats
    is_ray: bool
    work: int


class Simplex:
    """Minimises over the `loaded` columns alone, and restarts from its last basis."""

    def __init__(self, costs: Floats) -> None:
        self.loaded: Mask = np.zeros(len(costs), np.bool_)
        self._costs = costs
        self._order: Integers = np.zeros(0, np.int64)
        self._height = 0
        self._entries = 0
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)

    def load(self, matrix: Matrix, columns: Mask) -> None:
        """Add these columns, and the rows that the matrix has gained."""
        if len(added := np.flatnonzero(columns & ~self.loaded)):
            entries = np.flatnonzero((columns & ~self.loaded)[matrix.column] & (matrix.row < self._height))
            entries = entries[np.argsort(matrix.column[entries], kind="stable")]
            starts = np.searchsorted(matrix.column[entries], added)
            packed = self._pack(starts, matrix.row[entries], matrix.sign[entries])
            self._highs.addCols(
                len(added), self._costs[added], np.zeros(len(added)), np.ones(len(added)), *packed
            )
            self.loaded = self.loaded | columns
            self._order = np.concatenate((self._order, added))
        if matrix.height > self._height:
            entries = np.flatnonzero(self.loaded[matrix.column] & (matrix.row >= self._height))
            starts = np.searchsorted(matrix.row[entries], np.arange(self._height, matrix.height))
            places = np.zeros(matrix.width, np.int64)
            places[self._order] = np.arange(len(self._order))
            least = matrix.least[self._height :].astype(np.float64)
            most = np.where(matrix.tight[self._height :], least, highspy.kHighsInf)
            packed = self._pack(starts, places[matrix.column[entries]], matrix.sign[entries])
            self._highs.addRows(len(least), least, most, *packed)
            self._height = matrix.height

    def _pack(self, starts: Integers, places: Integers, signs: Integers) -> _Entries:
        self._entries += len(places)
        return len(places), starts.astype(np.int32), places.astype(np.int32), signs.astype(np.float64)

    def start_like(self, other: "Simplex", rows: Mask, columns: Mask) -> None:
        """Take over the basis of a program, of which this one has just these rows and loaded columns."""
        basis = other._highs.getBasis()
        if basis.valid:
            kept = np.flatnonzero(columns[other._order])
            of_columns, of_rows = basis.col_status, basis.row_status
            start = highspy.HighsBasis()
            start.col_status = [of_columns[each] for each in kept[np.argsort(other._order[kept])].tolist()]
            start.row_status = [of_rows[each] for each in np.flatnonzero(rows).tolist()]
            start.alien = True
            self._highs.setBasis(start)

    def solve(self, low: Mask, high: Mask, cutoff: float, budget: Budget) -> Guess:
        """The optimum within these bounds, or duals that put it above the cutoff."""
        highs, order = self._highs, self._order
        places = np.arange(len(order), dtype=np.int32)
        highs.changeColsBounds(
            len(order), places, low[order].astype(np.float64), high[order].astype(np.float64)
        )
        highs.setOptionValue("objective_bound", cutoff)
        guess = Guess(low.astype(np.float64), np.zeros(self._height), False, self._run(budget))
        if highs.getModelStatus() == _STATUS.kInfeasible:
            _, has_ray, ray = highs.getDualRay()  # type: ignore[attr-defined]
            return replace(guess, duals=np.array(ray), is_ray=True) if has_ray else guess
        solution = highs.getSolution()
        if solution.value_valid and solution.dual_valid:
            guess.values[order] = solution.col_value
            guess.duals[:] = solution.row_dual
        return guess

    def _run(self, budget: Budget) -> int:
        """Run in slices of so many iterations, not seconds, so that every run takes the same path."""
        highs, work = self._highs, _WORK_PER_CALL
        budget.spend(work // _WORK_PER_PROPAGATION)
        size = 1 + self._entries + _ENTRIES_PER_ROW * self._height
        highs.setOptionValue("simplex_iteration_limit", max(20, _WORK_PER_RUN // size))
        while True:
            budget.check()
            if highs.run() == highspy.HighsStatus.kError:
                # HiGHS refuses one thread where the program that embeds us has already asked for several.
                highs.setOptionValue("threads", 0)
                highs.run()
            elif highs.getOptionValue("threads")[1] == 1:
                # This run may have made a pool of one thread, which would refuse that program in turn.
                highspy.Highs.resetGlobalScheduler(False)
            work += (done := size * max(0, int(highs.getInfoValue("simplex_iteration_count")[1])))
            budget.spend(done // _WORK_PER_PROPAGATION)
            if highs.getModelStatus() != _STATUS.kIterationLimit:
                return work
