from dataclasses import replace
from fractions import Fraction

from pap_solver import Budget, Explanation, Hypothesis, Problem, and_, implies, not_
from pap_solver.insight.checks import rank_checks
from tests.solver.insight.problems import explained_problems
from tests.truth_tables import Table


def checks_of(table):
    rivals = [Explanation(table.problem.cost_of(chosen), chosen) for chosen in table.irredundant()]
    return rivals, rank_checks(table.problem, rivals, Budget())


def survivors(problem, rivals):
    table = Table(problem)
    return tuple(position for position, rival in enumerate(rivals) if table.explains(rival.hypotheses))


def test_recording_an_outcome_keeps_just_the_rivals_that_the_check_says():
    checked = 0
    for table in explained_problems(400):
        problem, (rivals, checks) = table.problem, checks_of(table)
        for check in checks:
            literal = check.atom if check.value else not_(check.atom)
            seen = replace(problem, manifestations=(*problem.manifestations, literal))
            absent = replace(problem, rules=(*problem.rules, not_(literal)))
            assert survivors(seen, rivals) == check.predicting != ()
            assert survivors(absent, rivals) == tuple(sorted(check.denying + check.silent)) != ()
            for position in check.denying + check.silent:
                allows = table.assuming(rivals[position].hypotheses) & table.models(literal)
                assert bool(allows) == (position in check.silent)
            checked += 1
    assert checked > 300


def test_every_atom_in_dispute_has_one_check():
    for table in explained_problems(400):
        rivals, checks = checks_of(table)
        rows = [table.assuming(rival.hypotheses) for rival in rivals]
        disputed = [
            atom
            for atom in table.rows[0]
            if len({(not row & table.models(atom), not row & table.models(not_(atom))) for row in rows}) > 1
        ]
        assert sorted(check.atom for check in checks) == disputed


def test_even_splits_come_first_and_symptoms_before_states_and_hypotheses():
    rules = [implies(fault, "m") for fault in "pqrs"]
    rules += [implies("p", "rare"), implies("p", "state"), implies("q", "state"), implies("state", "sign")]
    rules += [not_(and_("sign", "other_sign"))]
    _, checks = checks_of(Table(Problem(tuple(rules), tuple(map(Hypothesis, "pqrs")), ("m",))))
    assert [check.atom for check in checks] == ["sign", "other_sign", "state", "rare", "p", "q", "r", "s"]


def test_breaking_a_tie_comes_before_splitting_dearer_rivals():
    rules = [implies(fault, "m") for fault in "pqrs"]
    rules += [implies("r", "dear"), implies("s", "dear"), implies("p", "cheap")]
    hypotheses = tuple(map(Hypothesis, "pqrs", (1, 1, 2, 2)))
    _, checks = checks_of(Table(Problem(tuple(rules), hypotheses, ("m",))))
    assert checks[0].atom == "cheap"


def test_with_weights_the_check_that_halves_the_weight_comes_first():
    rules = [implies(fault, "m") for fault in "pqrs"]
    rules += [implies("p", "two"), implies("q", "two"), implies("p", "one")]
    problem = Problem(tuple(rules), tuple(map(Hypothesis, "pqrs", (1, 2, 2, 2))), ("m",))
    rivals = [Explanation(problem.cost_of([index]), (index,)) for index in range(4)]
    weights = [Fraction(3, 100), *[Fraction(1, 100)] * 3]
    assert rank_checks(problem, rivals, Budget())[0].atom == "two"
    assert [check.atom for check in rank_checks(problem, rivals, Budget(), weights)][:3] == [
        "one",
        "two",
        "p",
    ]
