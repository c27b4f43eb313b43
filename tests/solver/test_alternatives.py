from contextlib import closing

from pap_solver import Budget
from pap_solver.engine.alternatives import earliest_tie
from pap_solver.engine.session import Session
from tests.truth_tables import Ledger, random_clausal_problem


def test_the_earliest_tie_does_not_depend_on_what_was_solved_before(strategy):
    budget, ties = Budget(), 0
    with closing(Session(expects_edits=True)) as session:
        for problem in map(random_clausal_problem, range(120)):
            session.update(problem, budget)
            if (first := session.minimise(budget)) is not None:
                earliest = earliest_tie(session.search, budget)
                assert session.clausal.positions(earliest) == min(
                    Ledger(problem).explanations(),
                    key=lambda chosen: (problem.cost_of(chosen), sum(2**each for each in chosen)),
                )
                assert session.minimise(budget) == earliest
                ties += set(first) != set(earliest)
    assert ties
