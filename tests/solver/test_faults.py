"""Explanations that name every fault they need, against enumeration in exact fractions."""

import random
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from itertools import combinations, product
from math import prod
from operator import and_ as intersection

import pytest

from pap_solver import (
    Budget,
    Hypothesis,
    Interrupted,
    Problem,
    Solver,
    and_,
    exactly,
    iff,
    implies,
    not_,
    or_,
    xor,
)
from pap_solver.fault_model import (
    Assumable,
    DoubtedManifestation,
    FaultModel,
    Modes,
    Observation,
    UncertainRule,
)
from pap_solver.lowering import Caveats, lower
from pap_solver.options import Options
from pap_solver.problem import Ties, impossible, stated
from tests.solver import test_parts
from tests.solver.edits import CancelledAfter, edited
from tests.truth_tables import Table, random_clausal_problem, random_problem, rows_where

PERCENT = Fraction(1, 100)
CHANCES = (PERCENT, 10 * PERCENT, 10 * PERCENT, 50 * PERCENT, 90 * PERCENT)
CAUSES, STATES, MODES = ("a", "b", "c"), ("x", "y", "z"), Modes(("ok", "stuck"))
ATOMS = (*CAUSES, *STATES, *MODES.members)


class FaultTable(Table):
    """A truth table in which an explanation is consistent with the absence of the faults that it omits."""

    def __init__(self, problem):
        super().__init__(problem)
        self.said = [stated(each.formula) for each in problem.hypotheses]
        self.confirmed = tuple(
            at for at in problem.faults if self.theory and not self.theory & ~self.models(self.said[at])
        )
        self.absences = [
            (self.said[at], ~self.models(self.said[at])) for at in problem.faults if at not in self.confirmed
        ]
        self.every = super().explanations()

    def explains(self, chosen):
        named = {self.said[at] for at in chosen}
        absent = (rows for fault, rows in self.absences if fault not in named)
        return super().explains(chosen) and reduce(intersection, absent, self.assuming(chosen)) != 0

    def explanations(self):
        return self.every

    def is_irredundant(self, chosen):
        return tuple(chosen) in self.every and not any(set(each) < set(chosen) for each in self.every)

    def listed(self):
        """The cost of each set of visible hypotheses that an irredundant explanation has, cheapest first."""
        costs = {}
        for chosen in self.irredundant():
            costs.setdefault(self.problem.visible(chosen), self.problem.cost_of(chosen))
        return costs


def with_faults(problem, rng):
    hypotheses = [impossible(each.formula) if rng.random() < 0.04 else each for each in problem.hypotheses]
    said = [stated(each.formula) for each in hypotheses]
    faults = [at for at, each in enumerate(said) if isinstance(each, str) or rng.random() < 0.5]
    return replace(
        problem, hypotheses=hypotheses, faults=faults, hidden=min(len(said), rng.choice((0, 0, 3)))
    )


def plain(problem):
    hypotheses = [each._replace(formula=stated(each.formula)) for each in problem.hypotheses]
    return Problem(problem.rules, hypotheses, problem.manifestations)


def assert_verdict(solver, problem, table):
    solution = solver.solve(problem)
    found = solution.explanation
    assert (solution.status, found and found.cost) == table.verdict(), problem
    assert solver.confirmed(problem) == table.confirmed, problem
    assert found is None or table.is_irredundant(found.hypotheses), problem
    return solution


def assert_alternatives(solver, problem, table, count, budget):
    listed, ranking = table.listed(), solver.rank(problem, count, budget)
    costs = list(listed.values())
    found = {problem.visible(each.hypotheses): each.cost for each in ranking.explanations}
    assert all(table.is_irredundant(each.hypotheses) for each in ranking.explanations), problem
    assert found.items() <= listed.items() and list(found.values()) == costs[: len(ranking.explanations)], (
        problem
    )
    tied = costs.count(costs[0]) if costs else 0
    assert solver.has_tie(problem, budget) == (tied > 1), problem
    assert (len(found), ranking.complete) == (min(count, len(costs)), len(costs) <= count), problem
    assert solver.count_ties(problem) == Ties(tied, complete=True), problem
    cheapest = [each for each in table.irredundant() if problem.cost_of(each) == costs[0]]
    counts = [sum(at in each for each in cheapest) for at in range(len(problem.hypotheses))]
    assert solver.standings(problem, budget) == tuple(
        "none" if not held else "every" if held == len(cheapest) else "some" for held in counts
    ), problem
    earliest = solver.earliest_tie(problem, budget)
    assert (earliest and earliest.hypotheses) == min(cheapest, key=lambda each: each[::-1], default=None), (
        problem
    )


def assert_side_questions(solver, problem, table, rng):
    everything = range(len(problem.hypotheses))
    chosen = tuple(at for at in everything if rng.random() < 0.5)
    assert solver.explains(problem, chosen) == table.explains(chosen), problem
    for assumed in chosen[:2]:
        found = solver.solve_assuming(problem, assumed).explanation
        costs = [problem.cost_of(each) for each in table.every if assumed in each]
        assert (found and found.cost) == min(costs, default=None), problem
    some = [at for at in range(len(problem.manifestations)) if rng.random() < 0.5]
    fewer = FaultTable(test_parts.only(problem, some))
    solution, chosen = solver.solve_for(problem, some), solver.any_explanation(problem, some)
    assert (solution.status, solution.explanation and solution.explanation.cost) == fewer.verdict(), problem
    assert fewer.explains(chosen) if fewer.every else chosen is None, problem
    for chosen in table.every[-1:]:
        for at, support in enumerate(solver.supports(problem, chosen)):
            sufficient = [
                part
                for size in range(len(chosen) + 1)
                for part in combinations(chosen, size)
                if not table.assuming(part) & ~table.models(problem.manifestations[at])
            ]
            assert support == min(sufficient, key=lambda each: each[::-1]), problem


def run_edits(options, seeds, start, edit):
    needed = 0
    for seed in seeds:
        rng = random.Random(seed)
        problem = with_faults(start(rng), rng)
        with Solver(options=options) as solver:
            for _ in range(8):
                table = FaultTable(problem)
                if (way := rng.random()) < 0.25:
                    stopped = solver.solve(problem, CancelledAfter(rng.randrange(40)))
                    assert table.verdict()[1] is None or stopped.lower_bound <= table.verdict()[1], problem
                    assert not stopped.explanation or table.is_irredundant(stopped.explanation.hypotheses)
                elif way < 0.4:
                    assert_side_questions(solver, problem, table, rng)
                elif way < 0.5:
                    with suppress(Interrupted):
                        assert_alternatives(solver, problem, table, 3, CancelledAfter(rng.randrange(200)))
                else:
                    assert_verdict(solver, problem, table)
                    assert_alternatives(solver, problem, table, rng.choice((1, 2, 100)), Budget())
                    needed += table.verdict() != Table(problem).verdict()
                problem = with_faults(edit(rng, plain(problem)), random.Random(seed + (rng.random() < 0.2)))
    assert needed


def any_problem(rng):
    problem = rng.choice((random_problem, random_clausal_problem, random_clausal_problem))(
        rng.randrange(10**6)
    )
    return replace(problem, manifestations=problem.manifestations[: rng.randrange(3)])


def test_every_question_matches_truth_tables_through_edits_and_cancellations(strategy, options):
    run_edits(options, range(100 * strategy, 100 * strategy + 25), any_problem, edited)


@pytest.mark.parametrize(
    "options",
    [test_parts.split_into(1), test_parts.split_into(2), Options(dual_ascent="always")],
    ids=["apart", "in pairs", "by ascent"],
)
def test_components_match_truth_tables_through_edits_and_cancellations(options):
    run_edits(options, range(40), test_parts.loose_problem, test_parts.edited)


def random_model(rng):
    """Horn rules with cycles, gates, and gates that hold in one mode, with evidence that may be in doubt."""

    def rule():
        state, (one, other) = rng.choice(STATES), rng.sample((*CAUSES, *CAUSES, *STATES), 2)
        gate = iff(state, rng.choice((and_, or_, xor))(one, other))
        horn = implies(one, state), implies(one, state), implies(and_(one, other), state)
        formula = rng.choice((*horn, gate, implies("ok", gate), implies("stuck", state)))
        return UncertainRule(formula, rng.choice((*CHANCES, 0, 1))) if rng.random() < 0.25 else formula

    def report():
        state = rng.choice(STATES)
        return rng.choice((state, state, not_(state))), rng.choice((None, None, 60 * PERCENT, 99 * PERCENT))

    stuck = rng.choice(CHANCES)
    hypotheses = (
        *(Assumable(cause, rng.choice((*CHANCES, *CHANCES, 0, 1)), "probability") for cause in CAUSES),
        Assumable("ok", 1 - stuck, "probability", MODES, is_default=True),
        Assumable("stuck", stuck, "probability", MODES),
    )
    rules = (*(rule() for _ in range(4)), MODES, *(Observation(*report()) for _ in range(rng.randint(1, 2))))
    seen = [report() for _ in range(rng.randrange(3))]
    return FaultModel(
        rules, hypotheses, tuple(DoubtedManifestation(*each) if each[1] else each[0] for each in seen)
    )


def likeliest(model):
    """The greatest probability of each set of hypotheses that explains, straight from the definition."""

    def rows(*formulas):
        return reduce(intersection, (rows_where(each, ATOMS) for each in formulas), 2**2 ** len(ATOMS) - 1)

    uncertain = [each for each in model.rules if isinstance(each, UncertainRule)]
    observed = [each for each in model.observations if each.confidence]
    doubted = [each for each in model.manifestations if isinstance(each, DoubtedManifestation)]
    sure = [each for each in model.rules if isinstance(each, str | tuple)]
    theory = rows(
        exactly(1, *MODES.members),
        *sure,
        *(each.formula for each in model.observations if not each.confidence),
    )
    wanted = rows(*(each for each in model.manifestations if each not in doubted))
    faults = [at for at in model.faults if theory & ~rows(model.hypotheses[at].formula)]
    # A rule is relied on, left alone or has failed. A failure that the rest entails is confirmed, and free.
    ways = [
        [
            (each.probability, rows(each.formula), -1),
            (1, -1, rows(each.formula)),
            (1 - each.probability, -1, -1),
        ]
        + [(1, -1, -1)] * (not theory & rows(each.formula))
        for each in uncertain
    ]
    ways += [[(each.confidence, -1, rows(each.formula)), (1 - each.confidence, -1, -1)] for each in observed]
    found = {}
    for chosen in (each for size in range(6) for each in combinations(range(5), size)):
        assumed = theory & rows(*(model.hypotheses[at].formula for at in chosen))
        absent = rows(*(not_(model.hypotheses[at].formula) for at in faults if at not in chosen))
        for taken in product(*ways) if assumed & absent else ():
            known = reduce(intersection, (each[1] for each in taken), assumed)
            if reduce(intersection, (each[2] for each in taken), known & absent) and not known & ~wanted:
                reports = (
                    1 - each.confidence if known & ~rows(each.formula) else each.confidence
                    for each in doubted
                )
                chance = prod(
                    (*(model.hypotheses[at].weight for at in chosen), *(each[0] for each in taken), *reports)
                )
                found[chosen] = max(chance, found.get(chosen, 0))
    return {chosen: chance for chosen, chance in found.items() if chance}


@pytest.mark.parametrize("options", [Options(), test_parts.split_into(1)], ids=["whole", "apart"])
def test_lowered_models_match_the_definition(solver, options):
    explained = 0
    for seed in range(70):
        model = random_model(random.Random(seed))
        problem, expected = lower(model).problem, likeliest(model)
        ranking = solver.rank(problem, 50)
        assert ranking.complete and bool(ranking.explanations) == bool(expected), model
        listed = {
            problem.visible(each.hypotheses): problem.probability_of(each.hypotheses)
            for each in ranking.explanations
        }
        assert len(listed) == len(ranking.explanations), model
        assert all(chance <= expected[chosen] for chosen, chance in listed.items()), model
        for chosen, chance in expected.items():
            if not any(set(fewer) < set(chosen) and expected[fewer] >= chance for fewer in expected):
                assert listed[chosen] == chance, model
        if expected:
            assert problem.probability_of(ranking.explanations[0].hypotheses) == max(expected.values()), model
            explained += 1
    assert explained > 35


def chance_of(formula, percent):
    return Assumable(formula, percent * PERCENT, "probability")


def test_a_very_rare_fault_loses_to_a_false_alarm_and_is_the_runner_up(solver):
    rare = chance_of("fire", Fraction(1, 100))
    lowering = lower(
        FaultModel((implies("fire", "alarm"),), (rare,), (DoubtedManifestation("alarm", 99 * PERCENT),))
    )
    first, second = (each.hypotheses for each in solver.rank(lowering.problem, 5).explanations)
    assert (lowering.problem.visible(first), lowering.problem.visible(second)) == ((), (0,))
    assert lowering.caveats(first) == Caveats(dismissed_manifestations=(0,))
    assert lowering.problem.probability_of(second) == Fraction(99, 10**6)


def test_an_absent_symptom_of_an_uncertain_rule_does_not_rule_its_fault_out(solver):
    rules = implies("clogged", "no_flow"), UncertainRule(implies("clogged", "rattle"), 60 * PERCENT)
    lowering = lower(
        FaultModel((*rules, Observation(not_("rattle"))), (chance_of("clogged", 2),), ("no_flow",))
    )
    found = solver.solve(lowering.problem).explanation.hypotheses
    assert lowering.caveats(found) == Caveats(did_not_happen=(1,))
    assert lowering.problem.probability_of(found) == 2 * PERCENT * 40 * PERCENT


def test_a_ranking_does_not_step_through_needless_dismissals(solver):
    symptoms = [f"symptom{at}" for at in range(30)]
    doubted = tuple(DoubtedManifestation(each, 90 * PERCENT) for each in symptoms)
    model = FaultModel((implies("cause", and_(*symptoms)),), (chance_of("cause", 1),), doubted)
    ranking = solver.rank(problem := lower(model).problem, 10, CancelledAfter(20_000))
    assert [problem.visible(each.hypotheses) for each in ranking.explanations] == [
        (0,),
        (),
    ] and ranking.complete


def test_ties_multiply_across_components_and_counting_stops(solver):
    assert solver.count_ties(test_parts.pairs(4)) == Ties(16, complete=True)
    assert solver.count_ties(test_parts.pairs(200)) == Ties(20, complete=False)


def test_observations_alone_are_diagnosed_component_by_component(solver):
    rules = [or_(f"worn{at}", f"loose{at}") for at in range(300)]
    hypotheses = [
        Hypothesis(f"{name}{at}", cost) for at in range(400) for name, cost in (("worn", 2), ("loose", 3))
    ]
    problem = Problem(rules, hypotheses, faults=range(800))
    cold, warm = solver.solve(problem), solver.solve(replace(problem, rules=(*rules, not_("worn7"))))
    assert cold.explanation.hypotheses == tuple(range(0, 600, 2))
    assert (warm.explanation.cost, solver.confirmed(replace(problem, rules=(*rules, not_("worn7"))))) == (
        598,
        (15,),
    )


def test_one_name_of_a_fault_that_a_fact_rules_out_can_be_asked_about():
    problem = Problem([not_("a")], [Hypothesis("a"), Hypothesis("a"), Hypothesis("m")], ["m"], faults=[0, 1])
    with Solver(options=test_parts.split_into(1)._replace(theory_in_hitter="always")) as solver:
        assert solver.solve_assuming(problem, 0).status == "no-solution"
