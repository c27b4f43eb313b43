from fractions import Fraction

import pytest

from pap_solver import Budget, and_, implies, not_, or_
from pap_solver.fault_model import Assumable, Checkable, FaultModel, Observation, UncertainRule
from pap_solver.troubleshooting.checks import rank_checks
from pap_solver.troubleshooting.roles import failures
from pap_solver.troubleshooting.simulation import Simulator
from pap_solver.troubleshooting.stand_ins import single_faults

FAULTS = tuple(Assumable(name, Fraction(1, 100), "probability") for name in "pqrs")


def ranked(rules, checks, weights=(1, 1, 1, 1), others=()):
    model = FaultModel(tuple(rules), (*FAULTS, *others))
    scenarios = single_faults(dict(enumerate(weights)), range(4))
    outcomes = Simulator(model, checks, Budget()).run(model, scenarios, Budget())
    return [(checks[each.position].formula, *each[1:3]) for each in rank_checks(checks, outcomes)]


def test_the_check_that_halves_the_weight_comes_first():
    rules, checks = [implies(or_("p", "q"), "two"), implies("p", "one")], [Checkable("one"), Checkable("two")]
    assert ranked(rules, checks) == [("two", 1, 0.5), ("one", pytest.approx(0.811278), 0.25)]
    assert ranked(rules, checks, (3, 1, 1, 1))[0][0] == "one"


def test_information_is_counted_for_each_unit_of_cost():
    rules = [implies(or_("p", "q"), "two"), implies("p", and_("one", "free"))]
    found = ranked(rules, [Checkable("two", 5), Checkable("one", 4), Checkable("free", 0)])
    assert [each[0] for each in found] == ["free", "one", "two"]


def test_a_check_that_is_mostly_noise_ranks_below_a_telling_one():
    rules = [implies("p", "telling"), UncertainRule(implies("q", "leaky"), Fraction(1, 5))]
    rules += [UncertainRule(implies(or_(*"pqrs"), "coin"), Fraction(1, 2))]
    leak = Assumable("leaky", Fraction(1, 2), "probability")
    telling, leaky = ranked(
        rules, [Checkable("coin"), Checkable("leaky"), Checkable("telling")], others=[leak]
    )
    assert (telling[0], leaky[0]) == ("telling", "leaky")
    assert leaky[1] < 0.05 and leaky[2] == pytest.approx(0.525, abs=0.02)


def test_a_check_may_be_any_formula():
    rules = [implies("p", "x"), implies("q", "y"), implies(or_("p", "r"), "z")]
    checks = [Checkable(or_("x", "y")), Checkable(and_("z", not_("x"))), Checkable(not_("y"))]
    assert [each[2] for each in ranked(rules, checks)] == [0.5, 0.25, 0.75]


def test_what_was_observed_rules_scenarios_out_and_is_not_asked_again():
    rules = [implies(or_("p", "q"), "two"), implies("r", "one"), Observation(not_("two"))]
    assert ranked(rules, [Checkable("two"), Checkable("one")]) == [("one", 1, 0.5)]


def test_a_leak_is_no_failure_but_a_fault_that_another_causes_is():
    others = tuple(Assumable(name, Fraction(1, 10), "probability") for name in ("hot", "fire"))
    model = FaultModel((implies("p", and_("hot", "fire")), implies("fire", "smoke")), (*FAULTS, *others))
    assert failures(model) == (0, 1, 2, 3, 5)


def test_thinning_keeps_the_heavy_scenarios_and_the_mass_of_the_light():
    found = single_faults({0: 1000, **dict.fromkeys(range(1, 1001), 1)}, ()).thinned(100).members
    assert len(found) == 51 and found[0].weight == 0.5
