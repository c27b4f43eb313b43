"""Incremental, exact MaxSAT: PySAT's RC2, with its SAT calls made by `Sat`."""

from collections.abc import Mapping, Sequence

from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

from pap_solver.budget import Budget
from pap_solver.sat import Sat

# The paper's own setting.
_MOST_CORE_TRIMS = 5


class Rc2:
    """Minimises the weight of the false `soft` literals. Hard clauses go into `hard`, at any time.

    They may use variables up to `top`. It holds native memory until it is closed.
    """

    def __init__(self, top: int, soft: Mapping[int, int], budget: Budget) -> None:
        formula = WCNF()
        for literal, weight in soft.items():
            # WCNF would take a clause of weight 0 for a hard one.
            if weight:
                formula.append([literal], weight=weight)
        formula.nv = top
        self.hard = Sat("glucose3")
        self._rc2 = RC2(formula, trim=_MOST_CORE_TRIMS)
        self._rc2.oracle.delete()
        self._rc2.oracle = _Oracle(self.hard, budget)

    def close(self) -> None:
        self._rc2.delete()

    @property
    def lower_bound(self) -> int:
        """No model weighs less. It holds after an interruption too."""
        bound: int = self._rc2.cost
        return bound

    def cheapest(self) -> set[int] | None:
        """The true literals of a cheapest model, or None if there is no model. May raise `Interrupted`."""
        # `compute` would go on to renumber and sort the model, which takes longer than most searches.
        return set(self.hard.model()) if self._rc2.compute_() else None


class _Oracle:
    """What RC2 asks of its solver.

    On its own solver, RC2 holds the GIL while it trims a core, and answers an interruption as it does
    unsatisfiability. Here every call releases the GIL and is counted, and an interruption raises.
    """

    def __init__(self, sat: Sat, budget: Budget) -> None:
        self._sat, self._budget = sat, budget
        self._answer = False
        self.add_clause, self.get_core, self.delete = sat.add, sat.core, sat.close

    def solve_limited(self, assumptions: Sequence[int], expect_interrupt: bool) -> bool:
        self._answer = self._sat.solve(assumptions, self._budget)
        return self._answer

    def get_status(self) -> bool:
        return self._answer

    def supports_atmost(self) -> bool:
        return False
