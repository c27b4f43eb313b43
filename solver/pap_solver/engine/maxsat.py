"""Incremental core-guided MaxSAT (OLL) whose weights may change between solves."""

import os
from collections.abc import Iterator, Sequence

from itertools import groupby

from pysat.card import ITotalizer

from pap_solver.budget import Budget
from pap_solver.sat import Sat

K = lambda n, d: type(d)(os.environ.get(n, d))
_FAILURES_BEFORE_KEEPING_CORE = K("MINZ", 8)
_CONFLICTS_PER_DROP = K("MC", 200)
ALPHA = K("ALPHA", 1.0)
FREE = K("FREE", 10000)
_PIECE = K("PIECE", 64)
_CONFLICTS_PER_STEP = 10_000
STRAT = K("STRAT", 2)
WCE = K("WCE", 1)
MC = K("MC", 200)
EXH = K("EXH", 0)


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
        self._required: set[tuple[int, ...]] = set()
        self._pieces: dict[tuple[int, ...], int] = {}
        self._spent_on_shrinking = 0
        self.cores = 0

    def close(self) -> None:
        self.sat.close()
        self._counts.clear()

    def fresh(self) -> int:
        self.top += 1
        self.sat.prefer([-self.top])
        return self.top

    def require_one(self, literals: list[int]) -> None:
        """Add a clause that may be long, and is likely to turn up as a core."""
        literals = sorted(set(literals))
        self._required.add(tuple(literals))
        if len(literals) > 2 * _PIECE:
            # Watching a clause takes time quadratic in its length, and long sets have much in common.
            pieces = groupby(literals, lambda literal: literal // _PIECE)
            literals = [self._any_of(tuple(piece)) for _, piece in pieces]
        self.sat.add(literals)

    def _any_of(self, literals: tuple[int, ...]) -> int:
        if len(literals) == 1:
            return literals[0]
        if literals not in self._pieces:
            self._pieces[literals] = self.fresh()
            self.sat.add((-self.top, *literals))
        return self._pieces[literals]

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

    def descend(self, budget: Budget) -> Iterator[bool]:
        """Work towards the optimum, yielding after each step whether the SAT solver holds an optimal model.

        It ends if there is no model. Clauses and weights may be added between steps. Heavy literals are
        assumed first (stratification), and cores are counted only once no disjoint one is left.
        """
        weights = self._weights
        level = None
        while True:
            ranked = sorted(weights, key=weights.__getitem__, reverse=True)
            if level is None:
                level = weights[ranked[0]] // STRAT if ranked and STRAT else 0
            assumed = [-literal for literal in ranked if weights[literal] > level]
            answer = self.sat.attempt(assumed, budget, _CONFLICTS_PER_STEP)
            if answer is False:
                if not (core := self._small_core(budget)):
                    return
                self._relax(core)
            elif answer and self._uncounted:
                self._count_cores(budget)
            elif answer:
                model = self.sat.model()
                violated = (
                    literal for literal in ranked[len(assumed) :] if model[abs(literal) - 1] == literal
                )
                if heaviest := next(violated, 0):
                    level = weights[heaviest] // STRAT
                else:
                    level = None
                    yield True
                    continue
            yield False

    def _small_core(self, budget: Budget) -> list[int]:
        """The last core, less the literals that it can do without, tried lightest first.

        Most large cores are minimal already, so the search stops after a run of failures.
        """
        core = sorted((-literal for literal in self.sat.core()), key=self._weights.__getitem__, reverse=True)
        if tuple(sorted(core)) in self._required:
            return core
        needed: list[int] = []
        patience = _FAILURES_BEFORE_KEEPING_CORE
        start = self.sat.propagations
        allowance = (start - self._spent_on_shrinking) * ALPHA - self._spent_on_shrinking + FREE
        while core and patience and len(needed) + len(core) > 1 and self.sat.propagations - start < allowance:
            lightest = core.pop()
            if (
                self.sat.attempt([-literal for literal in needed + core], budget, _CONFLICTS_PER_DROP)
                is False
            ):
                used = set(self.sat.core())
                core = [literal for literal in core if -literal in used]
                patience = _FAILURES_BEFORE_KEEPING_CORE
            else:
                needed.append(lightest)
                patience -= 1
        self._spent_on_shrinking += self.sat.propagations - start
        return needed + core

    def _relax(self, core: list[int]) -> None:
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
            bound = 1
            while (
                EXH and bound < len(core) and self.sat.attempt([-totalizer.rhs[bound]], budget, EXH) is False
            ):
                self._relax([totalizer.rhs[bound]])
                bound += 1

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
