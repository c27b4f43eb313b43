"""The paper's algorithms, where an explanation must name every fault that it needs."""

import random
from dataclasses import replace
from fractions import Fraction

from pap_solver import Budget, Hypothesis, Problem, iff, paper
from pap_solver.paper import depqbf
from tests.solver.insight.fault_tables import FaultTable, small_models
from tests.truth_tables import random_problem

MODELS = {"hyper": 120, "hyper-star": 80, "abhs": 25, "abhs-plus": 60, "qmaxhs": 25}


def with_any_faults(seed):
    problem, rng = random_problem(seed), random.Random(seed)
    return replace(problem, faults=[at for at in range(len(problem.hypotheses)) if rng.random() < 0.5])


def problems(count):
    yield from (lowering.problem for _, lowering in small_models(count))
    yield from map(with_any_faults, range(count))


def test_agrees_with_enumeration(algorithm):
    changed = 0
    for problem in problems(MODELS[algorithm]):
        table, solution = FaultTable(problem), paper.solve(algorithm, problem)
        assert solution.status == table.status, problem
        if found := solution.explanation:
            assert set(found.hypotheses) in table.irredundant, problem
            assert found.cost == table.least_cost(table.explanations) == solution.lower_bound, problem
            plain = FaultTable(replace(problem, faults=()))
            changed += found.cost != plain.least_cost(plain.explanations)
    assert changed


def test_free_faults_that_need_each_other_are_left_out_together(algorithm):
    hypotheses = (Hypothesis("a", 0), Hypothesis("b", 0), Hypothesis("m", 1))
    problem = Problem((iff("a", "b"),), hypotheses, ("m",), faults=(0, 1))
    assert paper.solve(algorithm, problem).explanation.hypotheses == (2,)


def test_the_qbf_is_true_from_the_least_cost_up(with_depqbf):
    for problem in map(with_any_faults, range(60)):
        table = FaultTable(problem)
        least = table.least_cost(table.explanations)
        assert depqbf.is_true(paper.qdimacs(problem, 10**30 if least is None else least), Budget()) == (
            least is not None
        )
        if least:
            assert not depqbf.is_true(paper.qdimacs(problem, least - Fraction(1, 100)), Budget())
