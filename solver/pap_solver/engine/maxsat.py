"""Incremental core-guided MaxSAT (OLL) whose weights may change between solves."""

import os
from collections.abc import Iterator, Sequence

from pysat.card import ITotalizer

from pap_solver.budget import Budget
from pap_solver.sat import Sat

K = lambda n, d: type(d)(os.environ.get(n, d))
MINZ = K("MINZ", 200)
STRAT = K("STRAT", 2)
EXH = K("EXH", 1)


class MaxSat:
    """Minimises the weight of the true literals, subject to clauses.

    Each core moves weight into `lower_bound` and onto a count of the core's literals, so that every model
    costs `lower_bound` plus the weights left on its true literals.
    """

    def __init__(self) -> None:
        self.sat = Sat(K("HENG", "glucose3"))
        self.top = 0
        self.lower_bound = 0
        self._weights: dict[int, int] = {}
        # For the literal "more than k of a core are true": the core's totalizer, and k.
        self._counts: dict[int, tuple[ITotalizer, int]] = {}
        self._uncounted: list[tuple[list[int], int]] = []
        self.cores = 0

    def close(self) -> None:
        self.sat.close()
        self._counts.clear()

    def fresh(self) -> int:
        self.top += 1
        self.sat.prefer([-self.top])
        return self.top

    def weight(self, literal: int) -> int:
        return self._weights.get(literal, 0)

    def add_weight(self, literal: int, amount: int) -> None:
        """Make the literal dearer, or cheaper by a negative amount."""
        weights = self._weights
        opposite = weights.pop(-literal, 0)
        own = weights.pop(literal, 0) + amount
        self.lower_bound += min(own, opposite)
        if own != opposite:
            weights[literal if own > opposite else -literal] = abs(own - opposite)

    def rescale(self, factor: int) -> None:
        self.lower_bound *= factor
        self._weights = {literal: weight * factor for literal, weight in self._weights.items()}
        self._uncounted = [(core, weight * factor) for core, weight in self._uncounted]

    def optimality(self, budget: Budget) -> list[int]:
        """Assumptions that leave exactly the models that cost `lower_bound`."""
        self._count_cores(budget)
        return [-literal for literal in self._weights]

    def descend(self, budget: Budget) -> Iterator[bool | None]:
        """Work towards the optimum, yielding None after each core and whether it is optimal after each model.

        It ends at once if there is no model. Clauses and weights may be added between steps.
        """
        weights = self._weights
        level = None
        while True:
            ranked = sorted(weights, key=weights.__getitem__, reverse=True)
            if level is None:
                level = weights[ranked[0]] // STRAT if ranked else 0
            assumed = [-literal for literal in ranked if weights[literal] > level]
            if self.sat.solve(assumed, budget):
                model = self.sat.model()
                violated = next((x for x in ranked[len(assumed) :] if model[abs(x) - 1] == x), 0)
                if self._uncounted:
                    yield False
                    self._count_cores(budget)
                elif violated:
                    level = weights[violated] // STRAT
                    yield False
                else:
                    yield True
                    level = None
            elif core := self._small_core(budget):
                self.relax(core)
                yield None
            else:
                return

    def _small_core(self, budget: Budget) -> list[int]:
        core = sorted((-literal for literal in self.sat.core()), key=self._weights.__getitem__, reverse=True)
        needed: list[int] = []
        if not MINZ:
            return core
        while core and len(needed) + len(core) > 1:
            lightest = core.pop()
            if self.sat.attempt([-literal for literal in needed + core], budget, MINZ) is False:
                used = set(self.sat.core())
                core = [literal for literal in core if -literal in used]
            else:
                needed.append(lightest)
        return needed + core

    def relax(self, core: list[int]) -> None:
        """Use the knowledge that one of these weighted literals is true."""
        self.cores += 1
        weights = self._weights
        least = min(map(weights.__getitem__, core))
        self.lower_bound += least
        for literal in core:
            weights[literal] -= least
            if not weights[literal]:
                del weights[literal]
            if literal in self._counts:
                totalizer, bound = self._counts[literal]
                self._weigh_count(totalizer, bound + 1, least)
        if len(core) == 1:
            self.sat.add(core)
        else:
            self._uncounted.append((core, least))

    def _count_cores(self, budget: Budget) -> None:
        while self._uncounted:
            budget.check()
            core, weight = self._uncounted.pop()
            totalizer = ITotalizer(core, 1, self.top)
            self._take_clauses(totalizer)
            self._weigh_count(totalizer, 1, weight)

    def _weigh_count(self, totalizer: ITotalizer, bound: int, weight: int) -> None:
        if bound >= len(totalizer.lits):
            return
        if bound > totalizer.ubound:
            totalizer.increase(bound, self.top)
            self._take_clauses(totalizer)
        self._counts[totalizer.rhs[bound]] = totalizer, bound
        self.add_weight(totalizer.rhs[bound], weight)

    def _take_clauses(self, totalizer: ITotalizer) -> None:
        self.top = max(self.top, totalizer.top_id)
        for clause in totalizer.cnf.clauses:
            self.sat.add(clause)
        totalizer.cnf.clauses.clear()
