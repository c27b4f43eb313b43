import random

import pytest

from pap_solver import Budget, Hypothesis, Interrupted, Problem, and_, iff, implies, not_, or_, xor
from pap_solver.insight.derivation import DerivationStep, derive
from tests.solver.insight.problems import Table, explained_problems
from tests.truth_tables import random_formula


def assert_proof(table, chosen, goals):
    problem = table.problem
    steps = derive(problem, chosen, goals, Budget())
    conclusions = [step.conclusion for step in steps]
    assert len(set(conclusions)) == len(steps)
    assert set(goals) <= set(conclusions)
    for position, step in enumerate(steps):
        assert step.conclusion in goals or any(position in later.uses for later in steps)
        if step.hypothesis is not None:
            assert step.hypothesis in chosen
            assert step == DerivationStep(
                problem.hypotheses[step.hypothesis].formula, hypothesis=step.hypothesis
            )
            continue
        assert all(used < position for used in step.uses)
        cited = [*(problem.rules[rule] for rule in step.rules), *(conclusions[used] for used in step.uses)]
        assert not table.models(*cited, not_(step.conclusion)), (problem, step)
        if len(step.rules) > 1:
            for spare in range(len(cited)):
                assert table.models(*cited[:spare], *cited[spare + 1 :], not_(step.conclusion)), (
                    problem,
                    step,
                )
    return steps


def assert_rules_are_minimal(table, steps, goal):
    cited = {rule for step in steps for rule in step.rules}
    for spare in cited:
        others = [table.problem.rules[rule] for rule in cited - {spare}]
        assert table.models(*others, not_(goal)) & table.hypotheses[0], table.problem


def test_each_step_follows_from_what_it_cites():
    for table in explained_problems(400):
        for chosen in table.irredundant():
            steps = assert_proof(table, chosen, table.problem.manifestations)
            assert {step.hypothesis for step in steps} >= set(chosen)


def test_steps_follow_in_theories_that_need_cases():
    by_cases = 0
    for seed in range(250):
        rng = random.Random(seed)
        literals = [*"abcdef", *map(not_, "abcdef")]
        rules = [or_(*rng.sample(literals, rng.choice((2, 2, 3)))) for _ in range(9)]
        goals = [*literals, random_formula(rng), random_formula(rng)]
        table = Table(
            Problem((*rules, random_formula(rng)), (Hypothesis(random_formula(rng)),), tuple(goals))
        )
        if rows := table.assuming([0]):
            for goal in goals:
                if not rows & table.models(not_(goal)):
                    steps = assert_proof(table, [0], [goal])
                    if any(len(step.rules) > 1 for step in steps):
                        assert_rules_are_minimal(table, steps, goal)
                        by_cases += 1
    assert by_cases > 100


def test_takes_the_shortest_chain():
    rules = (implies("h", "a"), implies("a", "b"), implies("b", "m"), implies("a", "m"))
    assert derive(Problem(rules, (Hypothesis("h"),)), [0], ["m"], Budget()) == [
        DerivationStep("h", hypothesis=0),
        DerivationStep("a", (0,), (0,)),
        DerivationStep("m", (3,), (1,)),
    ]


def test_cases_cover_only_the_rules_that_need_them():
    rules = (
        implies("h", "fault"),
        implies("fault", or_("a", "b")),
        implies("a", "c"),
        implies("b", "c"),
        implies("a", "unrelated"),
        implies("c", "d"),
        implies("d", "m"),
    )
    assert derive(Problem(rules, (Hypothesis("h"),)), [0], ["m"], Budget()) == [
        DerivationStep("h", hypothesis=0),
        DerivationStep("fault", (0,), (0,)),
        DerivationStep("c", (1, 2, 3), (1,)),
        DerivationStep("d", (5,), (2,)),
        DerivationStep("m", (6,), (3,)),
    ]


def test_a_gate_is_one_step():
    rules = (implies("ok", iff("out", xor("a", "b"))), and_("a", not_("b")))
    steps = derive(Problem(rules, (Hypothesis("ok"),)), [0], ["out"], Budget())
    assert (steps[-1].rules, {steps[used].conclusion for used in steps[-1].uses}) == (
        (0,),
        {"ok", "a", not_("b")},
    )


def test_a_long_chain_after_cases():
    chain = [implies(f"x{link}", f"x{link + 1}") for link in range(5000)]
    rules = (implies("h", or_("a", "b")), implies("a", "x0"), implies("b", "x0"), *chain)
    steps = derive(Problem(rules, (Hypothesis("h"),)), [0], ["x5000"], Budget())
    assert [len(step.rules) for step in steps] == [0, 3, *[1] * 5000]


def test_a_wide_conjunction_takes_no_sat_call():
    parts, budget = [f"a{n}" for n in range(100)], Budget()
    problem = Problem(tuple(implies("h", part) for part in parts), (Hypothesis("h"),))
    assert derive(problem, [0], [and_(*parts)], budget)[-1].uses == tuple(range(1, 101))
    assert budget.sat_calls == 0


def test_stops_when_cancelled():
    budget = Budget()
    budget.cancel()
    with pytest.raises(Interrupted):
        derive(Problem((implies("h", "m"),), (Hypothesis("h"),)), [0], ["m"], budget)
