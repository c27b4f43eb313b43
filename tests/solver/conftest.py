import pytest

from pap_solver import Solver
from pap_solver.options import Options

# Truth tables reach only tiny problems, so the options send those down every path.
STRATEGIES = {
    "small": Options(),
    "large": Options(minimal_patches=False, propagated_patches=False, theory_in_hitter="never"),
    "hard": Options(
        minimal_patches=False,
        propagated_patches=False,
        side_conditions="always",
        longest_chain=1,
        completion="always",
        best_first=False,
        conflicts_before_phases=-1,
        set_piece=1,
        retraction="always",
    ),
    "crowded": Options(cached_constraints=2, stale_variables=0, goal_groups=2),
    "linear": Options(linear_program="always", columns_per_row=1, columns_to_narrow=0),
    "turns": Options(propagated_patches=False, first_lead=1, best_first_allowance=400, trial_share=100),
    "deepening": Options(
        linear_program="always",
        iterative_deepening="always",
        loose_counterexamples="always",
        propagated_patches=False,
        completion="always",
    ),
    "bare": Options(
        components="never",
        propagated_patches=False,
        minimal_patches=False,
        cut_patches=False,
        loose_counterexamples="never",
        side_conditions="never",
        blocked_clauses=False,
        dual_ascent="never",
        theory_in_hitter="always",
        linear_program="never",
        iterative_deepening="never",
        completion="never",
        retraction="never",
    ),
}


@pytest.fixture(params=STRATEGIES)
def strategy(request):
    """The number of the strategy, which `options` follows."""
    return list(STRATEGIES).index(request.param)


@pytest.fixture
def options(request):
    number = request.getfixturevalue("strategy") if "strategy" in request.fixturenames else 0
    return list(STRATEGIES.values())[number]


@pytest.fixture
def solver(options):
    with Solver(options=options) as solver:
        yield solver
