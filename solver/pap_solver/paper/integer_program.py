"""Cheapest choices by HiGHS, wherever floating point can be trusted to find them."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import highspy
import numpy as np

from pap_solver.budget import Budget

# HiGHS's tolerances are about 1e-6, so past this weight they can hide a difference of 1.
TRUSTED_WEIGHT = 10**6
_OPTIONS: dict[str, bool | int | float] = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    # This heuristic's fixed effort is many times that of solving a small program.
    "mip_heuristic_run_feasibility_jump": False,
}


class IntegerProgram:
    """A 0-1 variable for each selector, and a row for each clause over them."""

    def __init__(self, weights: Mapping[int, int], budget: Budget) -> None:
        self._weights, self._budget = weights, budget
        self._columns = {selector: column for column, selector in enumerate(weights)}
        self._clauses: list[list[int]] = []
        self._highs = highs = highspy.Highs()  # type: ignore[no-untyped-call]
        for option, value in _OPTIONS.items():
            highs.setOptionValue(option, value)
        count = len(weights)
        columns = np.arange(count, dtype=np.int32)
        highs.addVars(count, np.zeros(count), np.ones(count))
        highs.changeColsIntegrality(count, columns, np.full(count, highspy.HighsVarType.kInteger))
        # Capping is exact: an optimum below the cap holds no capped weight, and no other is trusted.
        capped = [min(weight, TRUSTED_WEIGHT) for weight in weights.values()]
        highs.changeColsCost(count, columns, np.array(capped, dtype=np.float64))

        self._abandoned = abandoned = Event()
        for callback in (highs.cbMipInterrupt, highs.cbSimplexInterrupt):
            callback.subscribe(lambda event: event.interrupt(abandoned.is_set()))

    def add(self, clause: list[int]) -> None:
        self._clauses.append(clause)
        columns = np.array([self._columns[abs(literal)] for literal in clause], dtype=np.int32)
        signs = np.sign(np.array(clause, dtype=np.float64))
        negated = sum(literal < 0 for literal in clause)
        self._highs.addRow(1 - negated, highspy.kHighsInf, len(clause), columns, signs)

    def proved_optimum(self) -> set[int] | None:
        """The selectors of a cheapest solution. None leaves open even whether there is a solution."""
        if not self._clauses:
            return set()
        self._run()
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        values = self._highs.getSolution().col_value
        picked = {selector for selector, value in zip(self._weights, values, strict=True) if value > 0.5}
        weight = sum(self._weights[selector] for selector in picked)
        if weight >= TRUSTED_WEIGHT or abs(weight - self._highs.getInfo().mip_dual_bound) > 0.25:
            return None
        true = {selector if selector in picked else -selector for selector in self._weights}
        return None if any(map(true.isdisjoint, self._clauses)) else picked

    def _run(self) -> None:
        """Run HiGHS on a thread, and wait for it or for the budget, whichever ends first.

        HiGHS can go for seconds without a callback, so an interrupted run is left to stop by itself.
        """
        budget, woken = self._budget, Event()
        if (remaining := budget.remaining) is not None:
            # Its inner searches heed this limit, but make no callbacks.
            self._highs.setOptionValue("time_limit", remaining)
        thread = ThreadPoolExecutor(1)
        try:
            budget.watch(woken.set)
            budget.check()
            run = thread.submit(self._highs.run)
            run.add_done_callback(lambda _: woken.set())
            woken.wait()
            budget.check()
            run.result()
        except BaseException:
            self._abandoned.set()
            raise
        finally:
            budget.watch(None)
            thread.shutdown(wait=False)
