from dataclasses import replace
from itertools import combinations

import pytest

from pap_solver import Hypothesis, Problem
from tests.truth_tables import Table, assert_correct, random_clausal_problem, random_problem

PROBLEMS = [*map(random_problem, range(500)), *map(random_clausal_problem, range(300))]


@pytest.fixture
def problems(solver, strategy):
    """A share of the problems. Half meet a cold solver, half one that has just solved another."""

    def each(step=1):
        for number, problem in enumerate(PROBLEMS[strategy % 4 :: 4][::step]):
            if number % 2:
                solver.close()
            yield problem, Table(problem)

    return each


def test_verdicts_match_truth_tables(solver, problems):
    statuses = set()
    for problem, _ in problems():
        solution = solver.solve(problem)
        assert_correct(problem, solution)
        statuses.add(solution.status)
    assert statuses == {"optimal", "no-solution", "inconsistent"}


@pytest.mark.parametrize("count", [1, 3, 100])
def test_rankings_match_truth_tables(solver, problems, count):
    for problem, table in problems(step=2):
        expected = table.irredundant()
        first = solver.solve(problem).explanation
        ranking = solver.rank(problem, count)
        found = [explanation.hypotheses for explanation in ranking.explanations]
        assert [each.cost for each in ranking.explanations] == list(map(problem.cost_of, expected[:count]))
        assert len(set(found)) == len(found) and set(found) <= set(expected)
        assert ranking.complete == (len(expected) <= count)
        assert ranking.explanations[:1] == ((first,) if first else ())


def test_ties_and_standings_match_truth_tables(solver, problems):
    for problem, table in problems():
        cost = table.verdict()[1]
        cheapest = [chosen for chosen in table.irredundant() if problem.cost_of(chosen) == cost]
        counts = [sum(index in chosen for chosen in cheapest) for index in range(len(problem.hypotheses))]
        expected = [
            "none" if not count else "every" if count == len(cheapest) else "some" for count in counts
        ]
        assert list(solver.standings(problem)) == expected, problem
        assert solver.has_tie(problem) == (len(cheapest) > 1), problem
        assert_correct(problem, solver.solve(problem))


def test_assuming_a_hypothesis_matches_truth_tables(solver, problems):
    for problem, table in problems(step=3):
        explanations = table.explanations()
        for index in range(len(problem.hypotheses)):
            costs = [problem.cost_of(chosen) for chosen in explanations if index in chosen]
            found = solver.solve_assuming(problem, index).explanation
            assert (found and found.cost) == min(costs, default=None), problem
            if found:
                chosen = set(found.hypotheses)
                assert index in chosen and table.explains(chosen)
                assert not any(table.explains(chosen - {other}) for other in chosen - {index})


def restricted(problem, positions):
    return replace(problem, manifestations=tuple(problem.manifestations[i] for i in positions))


def test_partial_answers_match_truth_tables(solver, problems):
    for problem, table in problems(step=2):
        if not table.theory:
            continue
        everything = range(len(problem.manifestations))
        largest = max(
            size
            for size in range(len(everything) + 1)
            for positions in combinations(everything, size)
            if Table(restricted(problem, positions)).explanations()
        )
        positions, solution = solver.most_explainable(problem)
        assert len(positions) == largest, problem
        assert_correct(restricted(problem, positions), solution)
        chosen = solver.any_explanation(problem, everything)
        assert table.explains(chosen) if largest == len(everything) else chosen is None


def test_supports_are_minimal(solver, problems):
    for problem, table in problems():
        if found := solver.solve(problem).explanation:
            assert solver.explains(problem, found.hypotheses)
            for position, part in enumerate(solver.supports(problem, found.hypotheses)):
                assert set(part) <= set(found.hypotheses)
                assert Table(restricted(problem, [position])).is_irredundant(part), problem
        everything = range(len(problem.hypotheses))
        assert solver.explains(problem, everything) == table.explains(everything)


@pytest.mark.parametrize(("cost", "error"), [(0.1, TypeError), ("2", TypeError), (-1, ValueError)])
def test_a_cost_that_is_inexact_or_negative_is_refused(solver, cost, error):
    with pytest.raises(error, match="a cost"):
        solver.solve(Problem((), (Hypothesis("a", cost),), ("a",)))
    assert solver.solve(Problem((), (Hypothesis("a", 2),), ("a",))).lower_bound == 2
