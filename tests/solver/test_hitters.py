"""The hitters that take turns on a hard problem, on problems large enough to keep them at work."""

import random
from itertools import combinations

import pytest

from pap_solver import Budget, Hypothesis, Problem, Solver, not_, or_, paper
from pap_solver.clauses.encoded import encode
from pap_solver.counterexamples.cache import ConstraintCache
from pap_solver.hitting.best_first import BestFirstHitter
from pap_solver.hitting.store import ConstraintStore, not_all
from pap_solver.options import Options

KEYS = range(1, 11)
WEIGHTS = {
    "equal": lambda rng: 3,
    "close": lambda rng: rng.randint(4, 6),
    "spread, and some free": lambda rng: rng.randint(0, 9),
}
HITTERS = {
    "A* leads": Options(first_lead=1, trial_share=10**6, linear_program="never"),
    "short turns": Options(first_lead=20, trial_share=1, completion="always"),
    "deepening": Options(linear_program="always", iterative_deepening="always", completion="always"),
    "loose": Options(loose_counterexamples="always", first_lead=200),
}


def meets(choice, clause):
    return any((abs(key) in choice) == (key > 0) for key in clause)


@pytest.mark.parametrize("weights", WEIGHTS)
def test_best_first_gives_every_minimal_choice_in_order_while_clauses_arrive(weights):
    for seed in range(25):
        rng = random.Random(seed)
        database = encode(
            Problem([], [Hypothesis(f"h{key}", WEIGHTS[weights](rng)) for key in KEYS]), Budget()
        )
        clauses = [tuple(rng.sample(KEYS, rng.randint(2, 5))) for _ in range(14)]
        clauses += [
            (-one, -other, *rest) for one, other, *rest in (rng.sample(KEYS, size) for size in (2, 3, 4))
        ]
        every = (set(each) for size in range(len(KEYS) + 1) for each in combinations(KEYS, size))
        upper = rng.choice([None, rng.randint(8, 25)])
        left = [each for each in every if all(meets(each, clause) for clause in clauses)]
        left = [each for each in left if upper is None or database.weight_of(each) < upper]
        store = ConstraintStore(ConstraintCache(0), [])
        hitter = BestFirstHitter(database, store)
        while not hitter.is_exhausted:
            choice = hitter.step(upper, Budget())
            assert upper is None or hitter.lower_bound <= upper
            assert all(hitter.lower_bound <= database.weight_of(each) for each in left)
            if choice is None:
                continue
            if missed := [clause for clause in clauses if not meets(choice, clause)]:
                assert missed[0] not in store.clauses
                store.impose(missed[0])
            else:
                assert database.weight_of(choice) == min(map(database.weight_of, left))
                left = [each for each in left if not each.issuperset(choice)]
                store.impose(not_all(choice))
        assert not left


def random_formula(rng, weight, atoms=22):
    """Rules of three literals, whose sets to hit are many and wide."""
    names = [f"x{at}" for at in range(atoms)]

    def literals(count):
        return [name if rng.random() < 0.5 else not_(name) for name in rng.sample(names, count)]

    rules = [or_(*literals(3)) for _ in range(5 * atoms // 2)]
    return Problem(rules, [Hypothesis(name, weight(rng)) for name in names], literals(3))


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize("hitters", HITTERS)
def test_whichever_hitter_leads_the_answers_are_the_same(hitters, weights):
    explained = 0
    for seed in range(8):
        problem, answers = random_formula(random.Random(seed), WEIGHTS[weights]), []
        for options in (HITTERS[hitters], Options(best_first=False, linear_program="never")):
            with Solver(options=options) as solver:
                solution = solver.solve(problem)
                ranked = [each.cost for each in solver.rank(problem, 4).explanations]
                assert solution.explanation is None or solution.lower_bound == solution.explanation.cost
                answers.append((solution.status, solver.has_tie(problem), solver.standings(problem), ranked))
        assert answers[0] == answers[1]
        if (published := paper.solve("hyper", problem)).explanation:
            assert answers[0][-1][0] == published.explanation.cost
            explained += 1
    assert explained >= 3


def test_local_search_improves_on_the_first_completion():
    problem, costs = random_formula(random.Random(3), WEIGHTS["close"], atoms=60), []

    def note(progress):
        if progress.explanation:
            costs.append(progress.explanation.cost)

    with Solver(options=Options(completion="always")) as solver:
        solution = solver.solve(problem, Budget(), note)
    assert solution.status == "optimal"
    assert costs == sorted(costs, reverse=True)
    assert len(set(costs)) > 2
