import random
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import pytest

from pap_solver import Budget, Solver
from pap_solver.clauses.elimination import find_blocked
from pap_solver.clauses.encoded import encode
from pap_solver.counterexamples.ascent import Ascent, Stuck
from pap_solver.options import Options
from tests.benchmarks.assemblies import SHAPES
from tests.solver.edits import CancelledAfter, edited, workspace_of
from tests.solver.test_blocked import circuit
from tests.solver.test_parts import assert_alternatives, assert_verdict, loose_problem, only
from tests.truth_tables import Table, random_clausal_problem, random_problem


def problems(count):
    for seed in range(count):
        rng = random.Random(seed)
        yield from (random_problem(seed), random_clausal_problem(seed), circuit(rng), loose_problem(rng))


def test_the_bound_holds_and_the_hypotheses_entail_the_goals():
    climbed = 0
    for problem in problems(100):
        encoded, used = encode(problem, Budget()), []
        ascent = Ascent(encoded, find_blocked(encoded, Budget()), encoded.weights, Budget())
        with suppress(Stuck):
            for at, goal in enumerate(encoded.goals):
                used += ascent.climb(goal)
                table = Table(only(problem, [at]))
                assert not table.assuming(encoded.positions(used)) & ~table.observed, problem
                climbed += 1
        cost = Table(problem).verdict()[1]
        assert cost is None or Fraction(ascent.bound, encoded.scale) <= cost, problem
    assert climbed > 200


def test_answers_from_an_ascent_match_truth_tables():
    ascended, rng = 0, random.Random(0)
    for problem in problems(40):
        with Solver(options=Options(dual_ascent="always")) as solver:
            for version in (problem, edited(rng, problem)):
                solver.solve(version, CancelledAfter(rng.randrange(8)))
                assert_verdict(solver, version)
                assert_alternatives(solver, version, 2, Budget())
                ascended += bool(workspace_of(solver).ascent_succeeds)
    assert ascended > 60


@pytest.mark.parametrize("shape", [shape for shape in SHAPES if "line" in shape])
def test_a_long_line_takes_few_sat_calls(solver, shape):
    problem, budget = SHAPES[shape](600), Budget()
    solution = solver.solve(problem, budget)
    solver.supports(problem, solution.explanation.hypotheses, budget)
    assert solution.status == "optimal" and budget.sat_calls < 100


@pytest.mark.parametrize("shape", [shape for shape in SHAPES if "line" in shape])
def test_short_lines_with_free_modes_and_ties_match_the_loop(shape):
    rng = random.Random(shape)
    for _ in range(15):
        problem = SHAPES[shape](rng.randint(2, 9))
        costs = [each._replace(cost=rng.randrange(4)) for each in problem.hypotheses]
        problem, answers = replace(problem, hypotheses=costs), []
        for use in ("never", "always"):
            with Solver(options=Options(dual_ascent=use)) as solver:
                found = solver.solve(problem).explanation
                answers.append((found.cost, solver.has_tie(problem), solver.standings(problem)))
                chosen = set(found.hypotheses)
                assert not any(solver.explains(problem, chosen - {each}) for each in chosen)
        assert answers[0] == answers[1]
