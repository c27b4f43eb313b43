"""Problems made of a few small ones, split as finely as they can be, against truth tables."""

import random
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

import pytest

from pap_solver import Budget, Hypothesis, Interrupted, Problem, Solver, and_, implies, not_, or_
from pap_solver.options import Options
from tests.solver.edits import CancelledAfter, sessions_of
from tests.solver.test_interruption import pigeonhole
from tests.truth_tables import COSTS, Table, assert_correct, random_clause, random_formula

GROUPS = (("a", "b", "c"), ("d", "e", "f"), ("g", "h"))
MOST = {"rules": 7, "hypotheses": 7, "manifestations": 4}


@pytest.fixture(params=[1, 2], ids=["apart", "in pairs"])
def splitting(request):
    return split_into(request.param)


def split_into(goals):
    return Options(
        components="always",
        batch_goals=goals,
        batch_size=7 * (goals - 1),
        open_batches=1,
        first_turn_steps=1,
        stale_variables=30,
    )


def statement(rng, kind):
    """Mostly within one group of atoms. The others join groups, unless a fact comes between."""
    atoms = rng.choice(GROUPS) if rng.random() < 0.85 else sum(GROUPS, ())
    sizes = (1, 2, 2, 2, 2, 2) if kind == "rules" else (1, 1, 1, 2)
    formula = random_formula(rng, 2, atoms) if rng.random() < 0.1 else random_clause(rng, sizes, atoms)
    return (
        Hypothesis(formula, rng.choice(COSTS[:6] if rng.random() < 0.8 else COSTS))
        if kind == "hypotheses"
        else formula
    )


def loose_problem(rng):
    problem = Problem(
        *([statement(rng, kind) for _ in range(rng.randint(most // 2, most))] for kind, most in MOST.items())
    )
    # Few random manifestations have an explanation.
    direct = [Hypothesis(formula, 2) for formula in problem.manifestations if rng.random() < 0.8]
    return replace(problem, hypotheses=(*problem.hypotheses[len(direct) :], *direct))


def edited(rng, problem):
    kind = rng.choice(("rules", *MOST))
    statements = list(getattr(problem, kind))
    at, way = rng.randrange(len(statements) or 1), rng.random()
    if way < 0.5 and len(statements) < MOST[kind]:
        statements.insert(at, rng.choice(statements) if statements and way < 0.1 else statement(rng, kind))
    elif way > 0.7 and statements and kind == "hypotheses":
        statements[at] = statements[at]._replace(cost=rng.choice(COSTS))
    elif way > 0.95:
        rng.shuffle(statements)
    else:
        del statements[at : at + 1]
    return replace(problem, **{kind: statements})


def only(problem, positions):
    return replace(problem, manifestations=[problem.manifestations[at] for at in positions])


def assert_alternatives(solver, problem, count, budget):
    expected = Table(problem).irredundant()
    cheapest = [each for each in expected if problem.cost_of(each) == problem.cost_of(expected[0])]
    counts = [sum(at in each for each in cheapest) for at in range(len(problem.hypotheses))]
    ranking = solver.rank(problem, count, budget)
    found = [each.hypotheses for each in ranking.explanations]
    assert len(set(found)) == len(found) and set(found) <= set(expected), problem
    assert [each.cost for each in ranking.explanations] == list(map(problem.cost_of, expected[: len(found)]))
    assert solver.has_tie(problem, budget) == (len(cheapest) > 1), problem
    assert (len(found), ranking.complete) == (min(count, len(expected)), len(expected) <= count), problem
    assert solver.standings(problem, budget) == tuple(
        "none" if not held else "every" if held == len(cheapest) else "some" for held in counts
    ), problem
    earliest = solver.earliest_tie(problem, budget)
    assert (earliest and earliest.hypotheses) == min(cheapest, key=lambda each: each[::-1], default=None), (
        problem
    )
    assert solver.solve(problem).explanation == earliest
    assert solver.rank(problem, 1).explanations == ((earliest,) if earliest else ())


def assert_side_questions(solver, problem, rng):
    table, everything = Table(problem), range(len(problem.manifestations))
    some = [at for at in everything if rng.random() < 0.6]
    assert_correct(only(problem, some), solution := solver.solve_for(problem, some))
    chosen = solver.any_explanation(problem, some)
    assert Table(only(problem, some)).explains(chosen) if solution.explanation else chosen is None
    chosen = [at for at in range(len(problem.hypotheses)) if rng.random() < 0.6]
    assert solver.explains(problem, chosen) == table.explains(chosen), problem
    for assumed in chosen[:2]:
        costs = [problem.cost_of(each) for each in table.explanations() if assumed in each]
        found = (solution := solver.solve_assuming(problem, assumed)).explanation
        assert (found and found.cost) == min(costs, default=None), problem
        if found:
            assert assumed in found.hypotheses and table.explains(found.hypotheses)
            assert solution.lower_bound == found.cost
    if table.theory:
        subsets = (
            each for size in reversed(range(len(everything) + 1)) for each in combinations(everything, size)
        )
        largest = next(each for each in subsets if Table(only(problem, each)).explanations())
        positions, solution = solver.most_explainable(problem)
        assert len(positions) == len(largest), problem
        assert_correct(only(problem, positions), solution)
        if len(largest) < len(everything):
            suspects = solver.unexplainable_part(problem, everything, Budget())
            assert not Table(only(problem, suspects)).explanations()


def assert_verdict(solver, problem):
    assert_correct(problem, solution := solver.solve(problem))
    if found := solution.explanation:
        for at, support in enumerate(solver.supports(problem, found.hypotheses)):
            assert set(support) <= set(found.hypotheses) and Table(only(problem, [at])).is_irredundant(
                support
            )
    return solution.status


def test_every_question_matches_truth_tables(splitting):
    statuses, split = set(), 0
    for seed in range(150):
        rng = random.Random(2 * seed + splitting.batch_goals)
        problem = loose_problem(rng)
        with Solver(options=splitting) as solver:
            if seed % 2:
                assert_side_questions(solver, problem, rng)
            statuses.add(assert_verdict(solver, problem))
            assert_alternatives(solver, problem, rng.choice((1, 2, 4, 100)), Budget())
            assert_side_questions(solver, problem, rng)
            split += len(sessions_of(solver)) > 1
    assert statuses == {"optimal", "no-solution", "inconsistent"} and split > 75


def test_edits_that_join_and_part_components_match_truth_tables_despite_cancellations(splitting):
    joined = parted = 0
    for seed in range(40):
        rng = random.Random(2 * seed + splitting.batch_goals)
        problem = start = loose_problem(rng)
        with Solver(options=splitting) as solver:
            for _ in range(25):
                before = len(sessions_of(solver))
                problem = replace(start) if rng.random() < 0.15 else edited(rng, problem)
                if (way := rng.random()) < 0.3:
                    solution, table = (
                        solver.solve(problem, CancelledAfter(rng.randrange(40))),
                        Table(problem),
                    )
                    assert table.verdict()[1] is None or solution.lower_bound <= table.verdict()[1]
                    assert not solution.explanation or table.is_irredundant(solution.explanation.hypotheses)
                elif way < 0.45:
                    with suppress(Interrupted):
                        assert_alternatives(solver, problem, 3, CancelledAfter(rng.randrange(400)))
                else:
                    assert_verdict(solver, problem)
                    joined += len(sessions_of(solver)) < before
                    parted += len(sessions_of(solver)) > before > 0
    assert joined > 20 and parted > 20


def pairs(count):
    """Each symptom has two causes of its own, which need the same fact."""
    rules = [implies(and_("power", f"{cause}{at}"), f"m{at}") for at in range(count) for cause in "ab"]
    hypotheses = [Hypothesis(f"{cause}{at}", 1) for at in range(count) for cause in "ab"]
    return Problem(("power", *rules), hypotheses, [f"m{at}" for at in range(count)])


def test_an_edit_solves_only_its_own_part(solver):
    problem = pairs(640)
    cold = solver.solve(problem)
    warm = solver.solve(replace(problem, rules=(*problem.rules, not_("a7"), not_("b300"))))
    assert warm.explanation.cost == cold.explanation.cost == 640
    assert 0 < warm.stats.sat_calls < cold.stats.sat_calls / 8


def test_an_explanation_stays_when_parts_are_joined(splitting):
    problem, solver = pairs(6), Solver(options=splitting)
    for dear in ("a", "b"):
        solver.close()
        priced = [Hypothesis(atom, 1 + atom.startswith(dear)) for atom, _ in problem.hypotheses]
        shown = solver.solve(replace(problem, hypotheses=priced)).explanation
        assert solver.solve(problem).explanation == shown
        joined = replace(problem, rules=(*problem.rules, or_(*problem.manifestations, "other")))
        assert solver.solve(joined).explanation == shown
        assert solver.solve(problem).explanation == shown


@pytest.mark.parametrize("count", [3, 100], ids=["whole", "in parts"])
def test_the_earliest_tie_follows_a_reordering(solver, count):
    problem = pairs(count)
    for hypotheses in (problem.hypotheses, problem.hypotheses[::-1]):
        earliest = solver.earliest_tie(replace(problem, hypotheses=hypotheses))
        assert earliest.hypotheses == tuple(range(0, 2 * count, 2))


def test_a_hard_part_leaves_the_bounds_of_the_others(solver):
    easy, hard = pairs(100), pigeonhole(12)
    guarded = [or_("escape", rule) for rule in hard.rules[:-1]]
    problem = Problem((*guarded, *easy.rules), easy.hypotheses, ("escape", *easy.manifestations))
    budget = Budget()
    solution = solver.solve(problem, budget, lambda partial: partial.lower_bound >= 100 and budget.cancel())
    assert (solution.status, solution.explanation, solution.lower_bound) == ("timeout", None, 100)
