import random
from itertools import combinations

from pap_solver import Budget, Hypothesis, Problem, at_least, implies
from tests.truth_tables import Table, random_clausal_problem


def test_the_earliest_tie_does_not_depend_on_what_was_solved_before(solver, strategy):
    ties = 0
    for problem in map(random_clausal_problem, range(120)):
        if (first := solver.solve(problem).explanation) is not None:
            earliest = solver.earliest_tie(problem)
            assert earliest.hypotheses == min(
                Table(problem).explanations(),
                key=lambda chosen: (problem.cost_of(chosen), sum(2**each for each in chosen)),
            )
            assert solver.solve(problem).explanation == earliest
            ties += first != earliest
    assert ties


def test_a_long_ranking_of_small_explanations_takes_little_work(solver):
    rng, events = random.Random(0), [f"e{index}" for index in range(20)]
    hypotheses = [Hypothesis(event, rng.randrange(10**20)) for event in events]
    problem = Problem([implies(at_least(3, *events), "top")], hypotheses, ["top"])
    ranking = solver.rank(problem, 100, budget := Budget())
    triples = sorted(map(problem.cost_of, combinations(range(len(events)), 3)))
    assert [each.cost for each in ranking.explanations] == triples[:100]
    assert budget.sat_calls < 1000
