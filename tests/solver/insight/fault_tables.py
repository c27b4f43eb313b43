"""Explanations that name their faults, by enumeration, and small fault models to compare on."""

import random
from functools import cached_property, reduce
from itertools import combinations, count, islice
from operator import and_

from pap_solver.fault_model import FaultModel
from pap_solver.lowering import lower
from pap_solver.problem import stated
from tests.solver.inference.enumeration import SHAPES, Enumeration, random_model

MOST_HYPOTHESES = 9


def small_models(how_many):
    """Seeded models that ask for their faults to be named, each with its lowering."""
    models = (random_model(random.Random(seed), SHAPES[seed % len(SHAPES)]) for seed in count())
    lowered = ((model, lower(model)) for model in models if model.names_every_fault)
    return islice((pair for pair in lowered if len(pair[1].problem.hypotheses) <= MOST_HYPOTHESES), how_many)


class FaultTable:
    """A set of assignments to the atoms is the bits of an integer."""

    def __init__(self, problem):
        self.problem = problem
        self.formulas = [each.formula for each in problem.hypotheses]
        self._rows = Enumeration(FaultModel(), [*problem.rules, *self.formulas, *problem.manifestations])
        self.theory, self.goals = self.models(*problem.rules), self.models(*problem.manifestations)
        faults = {at: stated(self.formulas[at]) for at in problem.faults}
        self.confirmed = {at for at, fault in faults.items() if self.entails(self.theory, fault)}
        self._open = {fault for at, fault in faults.items() if at not in self.confirmed}

    def models(self, *formulas):
        return reduce(and_, map(self._rows.table, formulas), self._rows.every)

    def entails(self, rows, formula):
        return not rows & ~self.models(formula)

    def assuming(self, chosen):
        return self.theory & self.models(*(self.formulas[at] for at in chosen))

    def explains(self, chosen):
        rows = fitting = self.assuming(chosen)
        for fault in self._open.difference(stated(self.formulas[at]) for at in chosen):
            fitting &= ~self.models(fault)
        return bool(fitting) and not rows & ~self.goals

    @cached_property
    def explanations(self):
        positions = range(len(self.formulas))
        subsets = (subset for size in range(len(positions) + 1) for subset in combinations(positions, size))
        return [frozenset(subset) for subset in subsets if self.explains(subset)]

    @cached_property
    def irredundant(self):
        return [each for each in self.explanations if not any(other < each for other in self.explanations)]

    def least_cost(self, explanations):
        return min(map(self.problem.cost_of, explanations), default=None)

    @property
    def status(self):
        return "optimal" if self.explanations else "no-solution" if self.theory else "inconsistent"
