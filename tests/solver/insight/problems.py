"""Random problems that have explanations."""

import operator
import random
from functools import cache, reduce
from itertools import count, islice

from pap_solver import Hypothesis, Problem, and_, implies, not_
from tests import truth_tables


class Table(truth_tables.Table):
    """Remembers each formula's rows, as these tests ask about the same few again and again."""

    def __init__(self, problem):
        self.rows_of = cache(super().models)
        super().__init__(problem)

    def models(self, *formulas):
        return reduce(operator.and_, map(self.rows_of, formulas), self.rows_of())


def causal_problem(seed):
    """Faults and effects, with the ties and exclusions that problems over the whole language seldom have."""
    rng = random.Random(seed)
    faults, effects = list("pqrs"), list("xyz")
    rules = [
        implies(and_(*rng.sample(faults + effects[:1], rng.choice((1, 1, 2)))), rng.choice(effects))
        for _ in range(7)
    ]
    rules += [not_(and_(*rng.sample(faults + effects, 2))) for _ in range(rng.randint(0, 2))]
    hypotheses = tuple(Hypothesis(fault, rng.randint(0, 3)) for fault in faults)
    return Problem(tuple(rules), hypotheses, tuple(rng.sample(effects, rng.randint(1, 2))))


def mixed_problem(seed):
    return truth_tables.random_problem(seed) if seed % 3 else causal_problem(seed)


@cache
def explained_problems(size):
    tables = (Table(mixed_problem(seed)) for seed in count())
    return list(
        islice((table for table in tables if table.problem.manifestations and table.explanations()), size)
    )
