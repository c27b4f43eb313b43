import pytest

from pap_solver import Solver
from pap_solver.clauses import log as clause_log
from pap_solver.components import session
from pap_solver.counterexamples import cache, refuter
from pap_solver.counterexamples import propagation as forced
from pap_solver.hitting import best_first, maxsat, turns
from pap_solver.hitting import core_guided as hitter
from pap_solver.hitting.linear import relaxation, tree
from pap_solver.search import loop as search

# Truth tables reach only tiny problems, so the thresholds are moved to send those down every path.
STRATEGIES = {
    "small": {},
    "large": {
        (refuter, "_REACH_ALWAYS_AFFORDABLE"): -(10**9),
        (forced, "_MOST_CHOICES"): -1,
        (search, "_CLAUSES_PER_CLASH"): 0,
        (search, "_CLAUSES_PER_ITERATION"): 0,
    },
    "hard": {
        (refuter, "_REACH_ALWAYS_AFFORDABLE"): -(10**9),
        (forced, "_MOST_CHOICES"): -1,
        (refuter, "_ROUNDS_BEFORE_ESCAPES"): 0,
        (refuter, "_LONGEST_CHAIN"): 1,
        (search, "_EFFORT_BEFORE_COMPLETION"): 0,
        (maxsat, "_FEWEST_CONFLICTS_BEFORE_RESTART"): -(10**9),
        (best_first, "_FIRST_ALLOWANCE"): -1,
        (maxsat, "_CONFLICTS_BEFORE_CHOOSING"): -1,
        (clause_log, "_PIECE"): 1,
        (session, "_FEWEST_CLAUSES_TO_RETRACT"): 0,
    },
    "crowded": {
        (cache, "MOST_LESSONS"): 2,
        (session, "_MOST_STALE_VARIABLES"): 0,
        (hitter, "_GOAL_GROUPS"): 2,
    },
    "linear": {
        (search, "is_table"): lambda *_: True,
        (relaxation, "_COLUMNS_PER_ROW"): 1,
        (tree, "_FEWEST_COLUMNS_TO_NARROW"): 0,
    },
    "turns": {
        (forced, "_MOST_CHOICES"): -1,
        (turns, "_FIRST_LEAD"): 1,
        (best_first, "_FIRST_ALLOWANCE"): 400,
        (best_first, "_ALLOWANCE_PER_EXPLANATION"): 0,
        (turns, "_TRIAL_SHARE"): 100,
    },
}


@pytest.fixture(params=STRATEGIES)
def strategy(request, monkeypatch):
    """Sets the thresholds, and gives the strategy's number."""
    for (module, name), value in STRATEGIES[request.param].items():
        monkeypatch.setattr(module, name, value)
    return list(STRATEGIES).index(request.param)


@pytest.fixture
def solver():
    with Solver() as solver:
        yield solver
