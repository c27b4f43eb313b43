"""Minimum hitting sets with no background theory, for AbHS and QMaxHS."""

from typing import TYPE_CHECKING

from pap_solver.budget import Budget
from pap_solver.paper.clauses import Clauses
from pap_solver.paper.maxsat import Rc2
from pap_solver.problem import Cost

if TYPE_CHECKING:
    from pap_solver.paper.integer_program import IntegerProgram


class SetHitter:
    """Picks hypotheses to satisfy clauses over their selectors.

    It asks `program` until that cannot vouch for an optimum, and exact MaxSAT from then on.
    """

    def __init__(self, pap: Clauses, budget: Budget, program: "IntegerProgram | None" = None) -> None:
        self._pap, self._program = pap, program
        self._exact = Rc2(pap.encoder.top, {-r: weight for r, weight in pap.weights.items()}, budget)
        self._sets: list[frozenset[int]] = []

    def close(self) -> None:
        self._exact.close()

    def add(self, clause: list[int]) -> None:
        self._exact.hard.add(clause)
        if self._program:
            self._program.add(clause)
        if clause and min(clause) > 0:
            self._sets.append(frozenset(clause))

    def cost_of(self, picked: list[int]) -> Cost:
        return self._pap.cost(sum(self._pap.weights[r] for r in picked))

    def cheapest(self) -> list[int] | None:
        """A cheapest choice, of which no subset will do; None if there is no choice."""
        picked = self._program.proved_optimum() if self._program else None
        if picked is None:
            self._program = None
            if (model := self._exact.cheapest()) is None:
                return None
            picked = model.intersection(self._pap.weights)
        # AbHS rules out every subset of a rejected candidate, so none may be a candidate itself.
        for free in sorted(r for r in picked if not self._pap.weights[r]):
            picked.remove(free)
            if any(map(picked.isdisjoint, self._sets)):
                picked.add(free)
        return sorted(picked)
