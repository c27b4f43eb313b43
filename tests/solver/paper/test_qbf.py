import random
from fractions import Fraction
from itertools import product

import pytest

from pap_lsp.model.loader import load
from pap_solver import paper
from pap_solver.budget import Budget
from pap_solver.encoding import Encoder
from pap_solver.paper import depqbf
from pap_solver.paper.weight_limit import weight_at_most
from pap_solver.sat import Sat
from tests.truth_tables import Table, random_problem

A_HAIR = Fraction(1, 10**30)


def is_true(problem, max_cost):
    return depqbf.is_true(paper.qdimacs(problem, max_cost), Budget())


def test_weight_limit_admits_exactly_the_affordable_choices():
    for seed in range(150):
        rng, encoder = random.Random(seed), Encoder()
        base = rng.choice((0, 0, 2**64 - 4, 10**40))
        weights = {encoder.fresh(): rng.choice((0, base)) + rng.randrange(9) for _ in range(seed % 7)}
        limit = sum(weight for weight in weights.values() if rng.random() < 0.6) + rng.randint(-1, 1)
        with Sat() as sat:
            sat.add_all(weight_at_most(weights, limit, encoder), Budget())
            for choice in product(*((r, -r) for r in weights)):
                assert sat.solve(choice, Budget()) == (sum(weights.get(r, 0) for r in choice) <= limit)


def test_is_true_at_the_optimum_and_false_just_below(with_depqbf):
    for problem in map(random_problem, range(250)):
        _, cost = Table(problem).verdict()
        if cost is None:
            assert not is_true(problem, 10**30), problem
        else:
            assert is_true(problem, cost), problem
            assert not is_true(problem, cost - A_HAIR), problem


@pytest.mark.parametrize(
    "name", ["paper.pap", "car.pap", "formats/paper.abd", "formats/lawn.atms", "families/second.pap"]
)
def test_depqbf_confirms_the_optimum_of_a_sample(with_depqbf, pytestconfig, name):
    problem = load(str(pytestconfig.rootpath / "samples" / name)).problem
    cost = paper.solve("hyper", problem).explanation.cost
    assert is_true(problem, cost)
    assert not is_true(problem, cost - A_HAIR)


def test_text_keeps_to_the_qdimacs_standard():
    for seed in range(150):
        text = paper.qdimacs(random_problem(seed), seed % 5 - 1)
        header, *lines = [line.split() for line in text.splitlines() if not line.startswith("c ")]
        assert all(len(line) > 1 and line[-1] == "0" for line in lines)
        blocks = [line for line in lines if line[0] in "ae"]
        assert "".join(block[0] for block in blocks) in ("e", "eae")
        quantified = [int(word) for block in blocks for word in block[1:-1]]
        clauses = [[abs(int(word)) for word in line[:-1]] for line in lines[len(blocks) :]]
        assert header == ["p", "cnf", str(max(quantified)), str(len(clauses))]
        assert all(len(set(clause)) == len(clause) for clause in clauses)
        assert sorted(quantified) == sorted({variable for clause in clauses for variable in clause})
