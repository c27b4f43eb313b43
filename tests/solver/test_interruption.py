import threading
from dataclasses import replace
from itertools import combinations

import pytest

from pap_solver import Budget, Hypothesis, Interrupted, Problem, Solver, implies, not_, or_
from pap_solver.problem import Ties
from tests.solver.edits import CancelledAfter
from tests.truth_tables import Table, assert_correct, random_clausal_problem


def pigeonhole(holes):
    pigeons = range(holes + 1)
    housed = [or_(*(f"p{pigeon}_{hole}" for hole in range(holes))) for pigeon in pigeons]
    apart = [
        or_(not_(f"p{one}_{hole}"), not_(f"p{other}_{hole}"))
        for hole in range(holes)
        for one, other in combinations(pigeons, 2)
    ]
    return Problem((*housed, *apart, implies("h", "m")), (Hypothesis("h"),), ("m",))


def test_a_time_limit_ends_a_sat_call_and_claims_nothing(solver):
    with Budget(0.2) as budget:
        solution = solver.solve(pigeonhole(14), budget)
    assert (solution.status, solution.explanation) == ("timeout", None)


def test_another_thread_can_cancel_and_the_solver_goes_on(solver):
    hard, budget = pigeonhole(14), Budget()
    threading.Timer(0.2, budget.cancel).start()
    assert solver.solve(hard, budget).status == "timeout"
    with pytest.raises(Interrupted):
        solver.standings(hard, budget)
    assert solver.solve(replace(hard, rules=hard.rules[1:])).explanation.hypotheses == (0,)


def test_stopping_anywhere_gives_true_bounds_and_resumes(solver, strategy):
    for seed in range(40):
        problem = random_clausal_problem(seed)
        table = Table(problem)
        cost = table.verdict()[1]
        solver.close()
        checks = 0
        while (solution := solver.solve(problem, CancelledAfter(checks))).status == "timeout":
            assert cost is None or solution.lower_bound <= cost
            if solution.explanation:
                assert table.is_irredundant(solution.explanation.hypotheses)
            checks += 1
        assert_correct(problem, solution)


def test_an_error_in_a_progress_callback_does_not_spoil_later_solves(solver):
    problem = Problem((implies("h", "m"),), (Hypothesis("h", 2),), ("m",))
    with pytest.raises(ZeroDivisionError):
        solver.solve(problem, on_progress=lambda _: 1 / 0)
    bounds = []
    assert_correct(
        problem, solver.solve(problem, on_progress=lambda partial: bounds.append(partial.lower_bound))
    )
    assert bounds[-1] == 2


def test_a_removed_rule_is_forgotten_wherever_the_last_solve_stopped(solver, strategy):
    rules = (or_(not_("a"), not_("b")), implies("a", "m"), implies("b", "n"))
    impossible = Problem(rules, (Hypothesis("a"), Hypothesis("b")), ("m", "n"))
    for checks in range(60):
        solver.close()
        solver.solve(impossible, CancelledAfter(checks))
        assert solver.solve(replace(impossible, rules=rules[1:])).explanation.hypotheses == (0, 1)


def test_a_problem_that_a_fact_made_hard_is_easy_again_without_it(solver):
    *pigeons, cause = pigeonhole(14).rules
    easy = Problem((*(or_("easy", rule) for rule in pigeons), cause), (Hypothesis("h"),), ("m",))
    for manifestations in (("m",), ("h",), ("m", "h")):
        easy = replace(easy, manifestations=manifestations)
        with Budget(20) as budget:
            assert solver.solve(easy, budget).status == "optimal"
        with Budget(0.3) as budget:
            assert solver.solve(replace(easy, rules=(*easy.rules, not_("easy"))), budget).status == "timeout"


def test_a_counted_effort_ends_a_search_at_the_same_point_on_every_run():
    calls = set()
    for _ in range(2):
        with Solver() as solver, (budget := Budget()).limited(200_000):
            solution = solver.solve(pigeonhole(14), budget)
        assert solution.status == "timeout" and not budget.spent
        calls.add(solution.stats.sat_calls)
    assert len(calls) == 1


def test_counting_ties_gives_up_by_itself_and_says_so(solver):
    """Either cause explains, but only a proof of the pigeonhole principle shows that the second does."""
    *pigeons, cause = pigeonhole(14).rules
    rules = (*(or_(not_("other"), "m", rule) for rule in pigeons), cause)
    tied = Problem(rules, (Hypothesis("h"), Hypothesis("other")), ("m",))
    solver.solve(replace(tied, hypotheses=tied.hypotheses[:1]))
    assert solver.count_ties(tied) == Ties(1, complete=False)
