"""Incremental core-guided MaxSAT (OLL) whose weights may change between solves."""

from collections.abc import Iterable, Iterator
from itertools import groupby, islice

from pap_solver.budget import Budget
from pap_solver.engine.counter import Counter
from pap_solver.sat import Clause, Engine, Sat

_CONFLICTS_PER_STEP = 2000
_CONFLICTS_PER_DROP = 200
_FAILURES_BEFORE_KEEPING_CORE = 8
_FREE_PROPAGATIONS = 10_000
_PIECE = 64
_CLAUSES_PER_BATCH = 1000
_FEWEST_CONFLICTS_BEFORE_RESTART = 200
_CLAUSES_PER_CONFLICT = 50
_CONFLICTS_BEFORE_CHOOSING = 500
# Glucose is no faster here, and heeds an interrupt only when it restarts.
_ENGINE: Engine = "minisat-gh"


class MaxSat:
    """Minimises the weight of the true literals, subject to clauses.

    Each core moves weight into `lower_bound` and onto a count of the core's literals, so that every model
    costs `lower_bound` plus the weights left on its true literals.
    """

    def __init__(self) -> None:
        self.sat = Sat(_ENGINE)
        self._top = 0
        self._spare_variables: list[int] = []
        self._clauses: list[Clause] = []
        self._sets: set[tuple[int, ...]] = set()
        self._pieces: dict[tuple[int, ...], int] = {}
        self._objective: dict[int, int] = {}
        self._earlier_conflicts = 0
        self._forget_cores()

    def _forget_cores(self) -> None:
        self.lower_bound = 0
        self._weights: dict[int, int] = {}
        # For the literal "more than k of a core are true": the core's counter, and k.
        self._counts: dict[int, tuple[Counter, int]] = {}
        self._uncounted: list[tuple[list[int], int]] = []
        self._counting_variables: list[int] = []
        self._spent_on_shrinking = 0
        self._restart_at: int | None = None

    def close(self) -> None:
        self.sat.close()
        self._counts.clear()

    @property
    def conflicts(self) -> int:
        return self._earlier_conflicts + self.sat.conflicts

    def fresh(self) -> int:
        if self._spare_variables:
            return self._spare_variables.pop()
        self._top += 1
        return self._top

    def add(self, clause: Clause) -> None:
        self._clauses.append(clause)
        self.sat.add(clause)

    def add_all(self, clauses: Iterable[Clause], budget: Budget) -> None:
        pending = iter(clauses)
        while batch := list(islice(pending, _CLAUSES_PER_BATCH)):
            self.sat.add_all(batch, budget)
            self._clauses += batch

    def add_set(self, literals: Iterable[int]) -> None:
        """Add a clause that may be long, and is likely to turn up as a core."""
        clause = tuple(sorted(set(literals)))
        self._sets.add(clause)
        if len(clause) > 2 * _PIECE:
            # Watching a clause takes time quadratic in its length, and long sets have much in common.
            pieces = groupby(clause, lambda literal: literal // _PIECE)
            clause = tuple(self._any_of(tuple(piece)) for _, piece in pieces)
        self.add(clause)

    def _any_of(self, literals: tuple[int, ...]) -> int:
        if len(literals) == 1:
            return literals[0]
        if literals not in self._pieces:
            name = self._pieces[literals] = self.fresh()
            self.add((-name, *literals))
        return self._pieces[literals]

    def weight_left(self, literal: int) -> int:
        return self._weights.get(literal, 0)

    def add_weight(self, variable: int, amount: int) -> None:
        """Make the variable dearer, or cheaper by a negative amount. The cores found so far stay."""
        self._objective[variable] = self._objective.get(variable, 0) + amount
        self._shift_weight(variable, amount)

    def _shift_weight(self, literal: int, amount: int) -> None:
        # A negative weight on a literal is a constant and a positive weight on its negation.
        weights = self._weights
        opposite = weights.pop(-literal, 0)
        own = weights.pop(literal, 0) + amount
        self.lower_bound += min(own, opposite)
        if own != opposite:
            weights[literal if own > opposite else -literal] = abs(own - opposite)

    def rescale(self, factor: int) -> None:
        self.lower_bound *= factor
        self._objective = {variable: weight * factor for variable, weight in self._objective.items()}
        self._weights = {literal: weight * factor for literal, weight in self._weights.items()}
        self._uncounted = [(core, weight * factor) for core, weight in self._uncounted]

    def model(self) -> set[int]:
        return set(self.sat.model())

    def optimality(self, budget: Budget) -> list[int]:
        """Assumptions that leave exactly the models that cost `lower_bound`."""
        self._count_cores(budget)
        return [-literal for literal in self._weights]

    def descend(self, budget: Budget) -> Iterator[bool]:
        """Work towards the optimum, yielding after each step whether `model` is an optimal one.

        It ends if there is no model. Clauses and weights may be added between steps. Heavy literals are
        assumed first (stratification), and cores are counted only once no disjoint one is left.
        """
        level = None
        while True:
            if self._restart_at is not None and self.sat.conflicts > self._restart_at:
                self._restart(budget)
                level = None
            if self.sat.conflicts > _CONFLICTS_BEFORE_CHOOSING:
                # A few choices use up a count, where refusals would take one decision per variable.
                self.sat.prefer([-each if each in self._weights else each for each in self._objective])
            weights = self._weights
            ranked = sorted(weights, key=weights.__getitem__, reverse=True)
            if level is None:
                level = weights[ranked[0]] // 2 if ranked else 0
            assumed = [-literal for literal in ranked if weights[literal] > level]
            answer = self.sat.attempt(assumed, budget, _CONFLICTS_PER_STEP)
            if answer is False:
                if not (core := self._small_core(budget)):
                    return
                self._relax(core)
            elif answer and self._uncounted:
                self._count_cores(budget)
            elif answer:
                lighter = ranked[len(assumed) :]
                if heaviest := next(filter(self.model().__contains__, lighter), 0) if lighter else 0:
                    level = weights[heaviest] // 2
                else:
                    level = None
                    self._plan_restart()
                    yield True
                    continue
            yield False

    def _plan_restart(self) -> None:
        # Cores age by splitting weights, which equal weights never do.
        if self._restart_at is None and len(set(self._objective.values())) > 1:
            rebuilding = (len(self._clauses) + 3 * len(self._counting_variables)) // _CLAUSES_PER_CONFLICT
            self._restart_at = 3 * self.sat.conflicts + rebuilding + _FEWEST_CONFLICTS_BEFORE_RESTART

    def _restart(self, budget: Budget) -> None:
        """Find the cores anew. Those found while the clauses were few make every later proof far harder."""
        sat = Sat(_ENGINE)
        try:
            sat.add_all(self._clauses, budget)
        except BaseException:
            sat.close()
            raise
        self._earlier_conflicts = self.conflicts
        self.sat.close()
        self.sat = sat
        self._spare_variables += reversed(self._counting_variables)
        self._forget_cores()
        self._weights = {variable: weight for variable, weight in self._objective.items() if weight}

    def _small_core(self, budget: Budget) -> list[int]:
        """The last core, less literals that it can do without, tried lightest first.

        Large cores are often minimal already, so this stops after a run of failures, and never takes
        much more effort than finding cores has.
        """
        sat = self.sat
        core = sorted((-literal for literal in sat.core()), key=self._weights.__getitem__, reverse=True)
        if tuple(sorted(core)) in self._sets:
            return core
        needed: list[int] = []
        patience = _FAILURES_BEFORE_KEEPING_CORE
        start = sat.propagations
        allowance = start - 2 * self._spent_on_shrinking + _FREE_PROPAGATIONS
        while core and patience and len(needed) + len(core) > 1 and sat.propagations - start < allowance:
            lightest = core.pop()
            if sat.attempt([-literal for literal in needed + core], budget, _CONFLICTS_PER_DROP) is False:
                used = set(sat.core())
                core = [literal for literal in core if -literal in used]
                patience = _FAILURES_BEFORE_KEEPING_CORE
            else:
                needed.append(lightest)
                patience -= 1
        self._spent_on_shrinking += sat.propagations - start
        return needed + core

    def _relax(self, core: list[int]) -> None:
        """Use the knowledge that one of these weighted literals is true."""
        weights = self._weights
        least = min(map(weights.__getitem__, core))
        self.lower_bound += least
        for literal in core:
            weights[literal] -= least
            if not weights[literal]:
                del weights[literal]
            if literal in self._counts:
                counter, bound = self._counts[literal]
                self._weigh_count(counter, bound + 1, least)
        if len(core) == 1:
            self.sat.add(core)
        else:
            self._uncounted.append((core, least))

    def _count_cores(self, budget: Budget) -> None:
        while self._uncounted:
            budget.check()
            core, weight = self._uncounted.pop()
            self._weigh_count(Counter(core, self._counting_variable), 1, weight)

    def _weigh_count(self, counter: Counter, bound: int, weight: int) -> None:
        if bound < counter.size:
            literal, clauses = counter.more_than(bound)
            for clause in clauses:
                self.sat.add(clause)
            self._counts[literal] = counter, bound
            self._shift_weight(literal, weight)

    def _counting_variable(self) -> int:
        self._counting_variables.append(variable := self.fresh())
        return variable
