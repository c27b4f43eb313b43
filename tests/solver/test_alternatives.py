import random
from contextlib import closing
from itertools import combinations

import pytest

from pap_solver import Budget, Hypothesis, Problem, Solver, and_, at_least, implies, or_
from pap_solver.components.session import Session
from pap_solver.search.alternatives import earliest_tie
from tests.truth_tables import Table, random_clausal_problem


def test_the_earliest_tie_does_not_depend_on_what_was_solved_before(strategy):
    budget, ties = Budget(), 0
    with closing(Session()) as session:
        for problem in map(random_clausal_problem, range(120)):
            session.update(problem, budget)
            if (first := session.minimise(budget)) is not None:
                earliest = earliest_tie(session.search, budget)
                assert session.clausal.positions(earliest) == min(
                    Table(problem).explanations(),
                    key=lambda chosen: (problem.cost_of(chosen), sum(2**each for each in chosen)),
                )
                assert session.minimise(budget) == earliest
                ties += set(first) != set(earliest)
    assert ties


@pytest.mark.parametrize("padding", [0, 1500])
def test_opening_for_edits_gives_the_same_tie_as_a_batch(padding):
    unrelated = [implies(f"x{index}", or_(f"x{index + 1}", "c0")) for index in range(padding)]
    for seed in range(5):
        rng, atoms = random.Random(seed), [f"c{index}" for index in range(16)]
        rules = [implies(and_(*rng.sample(atoms, 2)), f"s{index % 8}") for index in range(48)]
        problem = Problem(
            rules + unrelated, list(map(Hypothesis, atoms)), [f"s{index}" for index in range(8)]
        )
        with Solver() as batch, Solver(expects_edits=True) as editor:
            assert batch.solve(problem).explanation == editor.solve(problem).explanation


def test_a_long_ranking_of_small_explanations_takes_little_work(solver):
    rng, events = random.Random(0), [f"e{index}" for index in range(20)]
    hypotheses = [Hypothesis(event, rng.randrange(10**20)) for event in events]
    problem = Problem([implies(at_least(3, *events), "top")], hypotheses, ["top"])
    ranking = solver.rank(problem, 100, budget := Budget())
    triples = sorted(map(problem.cost_of, combinations(range(len(events)), 3)))
    assert [each.cost for each in ranking.explanations] == triples[:100]
    assert budget.sat_calls < 1000
