"""Incremental core-guided MaxSAT, whose weights and clauses may change between solves."""

from collections import deque
from collections.abc import Iterable, Sequence
from itertools import groupby

from pap_solver.budget import Budget
from pap_solver.clauses.database import Literals
from pap_solver.clauses.retractable import RetractableSat
from pap_solver.hitting.objective import Core, Objective, Variables
from pap_solver.options import Options

# Under a tenth of a second, so that the caller can report bounds and give other work its turn.
_CONFLICTS_PER_STEP = 2000
# A literal that takes longer than this to drop from a core is cheaper to keep.
_CONFLICTS_PER_DROP = 200
# After so many needed literals in a row, the core is likely to be a MUS already.
_FAILURES_BEFORE_KEEPING_CORE = 8
# About a millisecond, so that the first cores are shrunk although finding them took no effort.
_FREE_PROPAGATIONS = 10_000
# Building this many variables of a totalizer takes as long as an easy conflict.
_VARIABLES_PER_CONFLICT = 2


class MaxSat:
    """Minimises the objective, subject to the clauses in `sat`, which are over `variables`."""

    def __init__(self, options: Options, is_retractable: bool = False) -> None:
        self.sat = RetractableSat(is_retractable)
        self.variables = Variables()
        self._options = options
        self._sets: set[Literals] = set()
        self._pieces: dict[Literals, int] = {}
        # Only literals that weigh more than this are assumed. It is None at the start of a descent.
        self._level: int | None = None
        self.objective = Objective(self.sat, self.variables)
        # Cores to use again, in their first order, since a later one may hold an earlier one's count.
        self._set_aside: deque[Core] = deque()
        self._spent_on_shrinking = 0

    def close(self) -> None:
        self.sat.close()
        self.objective.forget_cores()
        self._set_aside.clear()

    @property
    def effort(self) -> int:
        """All the work so far, as so many easy conflicts."""
        return self.sat.effort + self.variables.counting // _VARIABLES_PER_CONFLICT

    def clause_for_set(self, literals: Iterable[int]) -> Literals:
        """A clause to add for literals that may be many, and are likely to turn up as a core."""
        clause, span = tuple(sorted(set(literals))), self._options.set_piece
        self._sets.add(clause)
        if len(clause) <= 2 * span:
            return clause
        # Watching a clause takes time quadratic in its length, and long sets have much in common.
        return tuple(self._any_of(tuple(piece)) for _, piece in groupby(clause, lambda each: each // span))

    def _any_of(self, literals: Literals) -> int:
        if len(literals) == 1:
            return literals[0]
        if literals not in self._pieces:
            name = self._pieces[literals] = self.variables.fresh()
            self.sat.add((-name, *literals))
        return self._pieces[literals]

    def follow_retractions(self) -> None:
        """Call this once groups of `sat` have been retracted, since a core may have rested on one."""
        if not all(core.activations <= self.sat.activations.keys() for core in self.objective.cores):
            self._set_aside.extendleft(reversed(self.objective.cores))
            self.objective.forget_cores()
            self._level = None

    def model(self) -> set[int]:
        return set(self.sat.model())

    def has_model_at_bound(self, assumptions: Sequence[int], budget: Budget) -> bool:
        """Whether a model with these literals costs just `lower_bound`. If so, `model` is one."""
        objective = self.objective
        while self.sat.solve([*assumptions, *(-literal for literal in objective.weights)], budget):
            if not objective.count_exceeded_cores(self.model(), budget):
                return True
        return False

    def has_cheap_model(self, held: list[int], budget: Budget) -> bool:
        """Whether a cheap model with most of these literals is soon found. If so, `model` is one.

        Cores are paid for but never counted, which proves nothing and leaves nothing behind. A literal
        that stands in the way is removed from `held`.
        """
        costs = self.objective.costs
        self.sat.prefer([-variable for variable in costs])
        left = dict(sorted(costs.items(), key=lambda pair: -pair[1]))
        for variable in held:
            left.pop(variable, None)
        while True:
            refused = [-variable for variable, weight in left.items() if weight]
            answer = self.sat.attempt([*held, *refused], budget, _CONFLICTS_PER_STEP)
            if answer is not False:
                return bool(answer)
            core = self.sat.core()
            if paying := [-literal for literal in core if literal < 0]:
                least = min(map(left.__getitem__, paying))
                for variable in paying:
                    left[variable] -= least
            elif core:
                held.remove(most_expensive := max(core, key=costs.__getitem__))
                left[most_expensive] = costs[most_expensive]
            else:
                return False

    def step(self, budget: Budget) -> bool | None:
        """Work towards the optimum. Whether `model` is an optimal one, or None if there is no model.

        Clauses and weights may be added between steps. Heavy literals are assumed first (stratification),
        and a core is counted only once a model exceeds it.
        """
        objective = self.objective
        if self._set_aside:
            self._recover_cores(budget)
            return False
        weights = objective.weights
        if self.sat.conflicts > self._options.conflicts_before_phases:
            # A few choices use up a count, where refusals would take one decision per variable.
            self.sat.prefer([-each if each in weights else each for each in objective.costs])
        ranked = sorted(weights, key=weights.__getitem__, reverse=True)
        # Sorting a literal takes about as long as a propagation.
        budget.spend(len(ranked))
        if (level := self._level) is None:
            level = self._level = weights[ranked[0]] // 2 if ranked else 0
        assumed = [-literal for literal in ranked if weights[literal] > level]
        answer = self.sat.attempt(assumed, budget, _CONFLICTS_PER_STEP)
        if answer is False:
            if not (core := self._small_core(budget)).literals:
                return None
            self._use_proved(core)
        elif answer and not objective.count_exceeded_cores(model := self.model(), budget):
            heaviest = next(filter(model.__contains__, ranked[len(assumed) :]), 0)
            self._level = weights[heaviest] // 2 if heaviest else None
            if not heaviest:
                return True
        return False

    def _recover_cores(self, budget: Budget) -> None:
        """Use the cores that were set aside. One that rested on a retracted group must be proved again."""
        sat, objective = self.sat, self.objective
        while self._set_aside:
            budget.check()
            if objective.would_gain_from(core := self._set_aside[0]):
                if core.activations <= sat.activations.keys():
                    objective.relax(core)
                elif sat.attempt([-each for each in core.literals], budget, _CONFLICTS_PER_STEP) is False:
                    core.activations = sat.activations_used()
                    self._use_proved(core)
            self._set_aside.popleft()

    def _use_proved(self, core: Core) -> None:
        self.objective.relax(core)
        if len(core.literals) == 1:
            self.sat.add([*core.literals, *(-activation for activation in core.activations)])

    def _small_core(self, budget: Budget) -> Core:
        """The last core, less literals that it can do without, tried lightest first.

        Large cores are often minimal already, so this stops after a run of failures, and never takes
        much more effort than finding cores has.
        """
        sat, weights = self.sat, self.objective.weights
        core = sorted((-literal for literal in sat.core()), key=weights.__getitem__, reverse=True)
        activations = sat.activations_used()
        if tuple(sorted(core)) in self._sets:
            return Core(core, activations)
        needed: list[int] = []
        patience = _FAILURES_BEFORE_KEEPING_CORE
        start = sat.propagations
        allowance = start - 2 * self._spent_on_shrinking + _FREE_PROPAGATIONS
        while core and patience and len(needed) + len(core) > 1 and sat.propagations - start < allowance:
            lightest = core.pop()
            if sat.attempt([-literal for literal in needed + core], budget, _CONFLICTS_PER_DROP) is False:
                used, activations = set(sat.core()), sat.activations_used()
                core = [literal for literal in core if -literal in used]
                patience = _FAILURES_BEFORE_KEEPING_CORE
            else:
                needed.append(lightest)
                patience -= 1
        self._spent_on_shrinking += sat.propagations - start
        return Core(needed + core, activations)
