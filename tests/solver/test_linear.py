"""The hitter on a linear program, on tables large enough to make it branch."""

import math
import random
import subprocess
import sys
import threading
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from operator import or_ as union

import numpy as np
import pytest

from pap_solver import Budget, Hypothesis, Interrupted, Problem, Solver, and_, implies, not_, or_
from pap_solver.hitting.linear.simplex import Simplex
from pap_solver.options import Options
from tests.solver.edits import CancelledAfter

LOGARITHMS = [round(math.log(prime) * 2**50) * 2**40 + prime for prime in (2, 3, 5)]
COSTS = {
    "equal": lambda rng: 1,
    "small": lambda rng: rng.randint(0, 6),
    "decimal": lambda rng: Fraction(rng.randint(100, 999), 100),
    "nearly equal": lambda rng: 10**20 + rng.randint(0, 3),
    "far apart": lambda rng: rng.randint(1, 3) * 10 ** rng.choice((0, 20, 400)),
    "logarithms": lambda rng: sum(rng.choices(LOGARITHMS, k=rng.randint(1, 3))),
}
CAUSES = 11
LINEAR = Options(linear_program="always", columns_per_row=2, columns_to_narrow=6)


@pytest.fixture
def options():
    return LINEAR


def random_rule(rng, causes=CAUSES, symptoms=16):
    """Its premises, and the symptom that it gives, or None if they exclude each other."""
    premises = tuple(rng.sample(range(causes), 1 if rng.random() < 0.9 else 2))
    return premises, None if len(premises) == 2 and rng.random() < 0.5 else rng.randrange(symptoms)


class Sheet:
    """Causes that give symptoms, with answers from trying every set of causes."""

    def __init__(self, rng, cost):
        self.rng, self.cost = rng, cost
        self.rules = [((cause,), symptom) for symptom in range(16) for cause in rng.sample(range(CAUSES), 3)]
        self.rules += [random_rule(rng) for _ in range(12)]
        self.costs = {cause: cost(rng) for cause in range(CAUSES)}
        self.seen = set(rng.sample(range(16), 14))

    def edit(self):
        rng = self.rng
        match rng.randrange(6):
            case 0:
                self.rules.append(random_rule(rng))
            case 1:
                self.rules.pop(rng.randrange(len(self.rules)))
            case 2:
                self.seen ^= {rng.randrange(16)}
            case 3:
                self.costs.pop(rng.randrange(CAUSES), None)
            case _:
                self.costs[rng.randrange(CAUSES)] = self.cost(rng)

    @property
    def problem(self):
        rules = [
            implies(and_(*(f"c{cause}" for cause in premises)), or_() if symptom is None else f"s{symptom}")
            for premises, symptom in self.rules
        ]
        hypotheses = [Hypothesis(f"c{cause}", cost) for cause, cost in self.costs.items()]
        return Problem(rules, hypotheses, [f"s{symptom}" for symptom in sorted(self.seen)])

    def explanations(self):
        """The irredundant ones, as positions, cheapest first. A set of choices has one bit for each."""
        choices = range(2 ** len(self.costs))
        holding = {
            cause: sum(1 << choice for choice in choices if choice >> position & 1)
            for position, cause in enumerate(self.costs)
        }

        def giving(wanted):
            fired = ([holding.get(each, 0) for each in rule[0]] for rule in self.rules if rule[1] == wanted)
            return reduce(union, (premises[0] & premises[-1] for premises in fired), 0)

        valid = (1 << len(choices)) - 1 & ~giving(None)
        for symptom in self.seen:
            valid &= giving(symptom)
        for position, members in enumerate(holding.values() if (full := valid) else ()):
            valid &= ~((full & ~members) << (1 << position))
        found = [
            tuple(position for position in range(len(self.costs)) if choice >> position & 1)
            for choice in choices
            if valid >> choice & 1
        ]
        return sorted(found, key=self.problem.cost_of)


def assert_solves(solver, sheet):
    problem, expected = sheet.problem, sheet.explanations()
    solution = solver.solve(problem)
    assert solution.status == ("optimal" if expected else "no-solution")
    if expected:
        assert solution.explanation.hypotheses in expected
        assert solution.explanation.cost == solution.lower_bound == problem.cost_of(expected[0])


@pytest.mark.parametrize("costs", COSTS)
def test_every_question_matches_trying_every_choice(costs):
    for seed in range(6):
        sheet = Sheet(random.Random(seed), COSTS[costs])
        problem, expected = sheet.problem, sheet.explanations()
        cheapest = [each for each in expected if problem.cost_of(each) == problem.cost_of(expected[0])]
        counts = [sum(position in each for each in cheapest) for position in range(CAUSES)]
        with Solver(options=LINEAR) as solver:
            assert_solves(solver, sheet)
            assert solver.has_tie(problem) == (len(cheapest) > 1)
            assert list(solver.standings(problem)) == [
                "none" if not count else "every" if count == len(cheapest) else "some" for count in counts
            ]
            ranking = solver.rank(problem, 14)
        assert [each.cost for each in ranking.explanations] == list(map(problem.cost_of, expected[:14]))
        assert len({each.hypotheses for each in ranking.explanations} & set(expected)) == len(expected[:14])
        assert ranking.complete == (len(expected) <= 14)


def run_editing(cost):
    for seed in range(4):
        sheet = Sheet(rng := random.Random(seed), cost)
        with Solver(options=LINEAR) as solver:
            for _ in range(15):
                if rng.random() < 0.4:
                    stopped = solver.solve(problem := sheet.problem, CancelledAfter(rng.randrange(60)))
                    for cheapest in sheet.explanations()[:1]:
                        assert stopped.lower_bound <= problem.cost_of(cheapest)
                if rng.random() < 0.8:
                    assert_solves(solver, sheet)
                sheet.edit()


@pytest.mark.parametrize("costs", COSTS)
def test_edits_and_cancellations_keep_the_verdict_right(costs):
    run_editing(COSTS[costs])


@pytest.mark.parametrize(
    "spoil",
    [
        lambda guess, rng: replace(guess, duals=guess.duals * 3),
        lambda guess, rng: replace(guess, duals=guess.duals + rng.normal(0, 50, len(guess.duals))),
        lambda guess, rng: replace(
            guess, duals=rng.choice([np.nan, np.inf, -np.inf, 1e300], len(guess.duals))
        ),
        lambda guess, rng: replace(guess, duals=rng.random(len(guess.duals)), is_ray=True),
        lambda guess, rng: replace(guess, values=rng.choice([np.nan, 0, 1, 0.5, -7], len(guess.values))),
    ],
    ids=["too large", "noisy", "not numbers", "falsely infeasible", "wrong values"],
)
def test_wrong_duals_leave_the_answer_right(monkeypatch, spoil):
    solve, rng, calls = Simplex.solve, np.random.default_rng(0), []

    def spoilt(*arguments):
        calls.append(None)
        return spoil(solve(*arguments), rng)

    monkeypatch.setattr(Simplex, "solve", spoilt)
    for seed, cost in enumerate(COSTS.values()):
        with Solver(options=LINEAR) as solver:
            assert_solves(solver, Sheet(random.Random(seed), cost))
    assert len(calls) > len(COSTS)


def large_table(causes, symptoms, cost):
    rng = random.Random(0)
    rules = [
        implies(f"c{cause}", f"s{each}") for each in range(symptoms) for cause in rng.sample(range(causes), 6)
    ]
    hypotheses = [Hypothesis(f"c{cause}", cost(rng)) for cause in range(causes)]
    return Problem(rules, hypotheses, [f"s{each}" for each in range(symptoms)])


def test_exact_ties_among_huge_weights_are_not_enumerated(solver):
    """Each pair ties, so a bound that falls short by a rounding error would leave 2^60 branches."""
    costs = [10**30 + 7 ** (index + 30) % 10**29 for index in range(60)]
    rules = [implies(f"{side}{index}", f"s{index}") for index in range(60) for side in "ab"]
    hypotheses = [Hypothesis(f"{side}{index}", costs[index]) for index in range(60) for side in "ab"]
    linked = or_(*(not_(f"a{index}") for index in range(60)), *(not_(f"b{index}") for index in range(60)))
    problem = Problem([*rules, linked], hypotheses, [f"s{index}" for index in range(60)])
    solution = solver.solve(problem, CancelledAfter(5000))
    assert (solution.status, solution.lower_bound) == ("optimal", sum(costs))


def test_a_weighted_table_takes_the_linear_program_unasked_and_gives_one_answer():
    problem, answers = large_table(200, 100, COSTS["decimal"]), set()
    for _ in range(2):
        with Solver() as solver:
            solution = solver.solve(problem, CancelledAfter(20_000))
        assert solution.status == "optimal"
        answers.add(solution.explanation)
    assert len(answers) == 1


def test_a_cancelled_search_has_a_good_explanation_and_a_bound(solver):
    problem, budget = large_table(600, 600, COSTS["decimal"]), Budget()

    def cancel_soon(progress):
        if progress.explanation:
            threading.Thread(target=budget.cancel).start()

    solution = solver.solve(problem, budget, cancel_soon)
    assert solution.status == "timeout"
    assert solution.lower_bound < solution.explanation.cost < 1.25 * solution.lower_bound
    with pytest.raises(Interrupted):
        solver.has_tie(problem, budget)


def test_a_small_model_loads_neither_highs_nor_numpy():
    script = (
        "import sys; from pap_solver import *;"
        "Solver().solve(Problem([implies('a', 'm')], [Hypothesis('a', 2)], ['m']));"
        "print({'highspy', 'numpy'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"


@pytest.mark.parametrize("order", ["ours(); theirs(); ours(); theirs()", "theirs(); ours(); theirs()"])
def test_the_host_program_can_use_highs_with_two_threads(order):
    script = f"""
import highspy
from pap_solver import *
from pap_solver.options import Options

def ours():
    problem = Problem([implies("a", "m")], [Hypothesis("a", 2)], ["m"])
    assert Solver(options=Options(linear_program="always")).solve(problem).lower_bound == 2

def theirs():
    highs = highspy.Highs()
    highs.setOptionValue("threads", 2)
    highs.addVar(1, 2)
    assert highs.run() == highspy.HighsStatus.kOk

{order}
"""
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
