import random
from itertools import product

import pytest

from pap_solver.budget import Budget

pytest.importorskip("highspy")
from pap_solver.paper.integer_program import TRUSTED_WEIGHT, IntegerProgram


def optimum(weights, clauses):
    program = IntegerProgram(weights, Budget())
    for clause in clauses:
        program.add(clause)
    return program.proved_optimum()


def test_tells_apart_near_ties_just_inside_the_trusted_range():
    for seed in range(30):
        rng = random.Random(seed)
        weights = {r: TRUSTED_WEIGHT // 8 + rng.randrange(4) for r in range(1, 10)}
        sets = [rng.sample(list(weights), 3) for _ in range(14)]
        choices = ({r for r in weights if bits[r - 1]} for bits in product((0, 1), repeat=len(weights)))
        least = min(sum(map(weights.get, c)) for c in choices if not any(map(c.isdisjoint, sets)))
        assert sum(map(weights.get, optimum(weights, sets))) == least


def test_a_huge_weight_matters_only_once_it_is_needed():
    weights = {1: 10**30, 2: 10**30 + 1, 3: 7}
    assert optimum(weights, [[1, 2, 3]]) == {3}
    assert optimum(weights, [[1, 2, 3], [-3]]) is None
