import random
from collections import defaultdict
from fractions import Fraction

import pytest

from pap_solver import Budget, and_, iff, implies, not_, or_
from pap_solver.fault_model import Assumable, Checkable, FaultModel, Modes, Observation, UncertainRule
from pap_solver.troubleshooting import testability
from tests.truth_tables import random_formula, rows_where

FAULTS, STATES = ("p", "q", "r", "s", "t"), ("w", "x", "y", "z")
ATOMS = FAULTS + STATES


def chance(name, percent):
    return Assumable(name, Fraction(percent, 100), "probability")


def random_model(rng):
    """Causes with cycles, gates, and rules that take reasoning by cases. Also the atoms that arrows cause."""
    rules, caused = [], set()
    for state in STATES:
        others = tuple(atom for atom in ATOMS if atom != state)
        if (kind := rng.random()) < 0.55:
            rules += [implies(and_(*rng.sample(others, rng.choice((1, 1, 2)))), state) for _ in range(2)]
            caused.add(state)
        elif kind < 0.85:
            rules.append(iff(state, random_formula(rng, 2, ATOMS[: ATOMS.index(state)])))
        else:
            fault, other = rng.choice(FAULTS), rng.choice(STATES)
            rules += [or_(not_(fault), state, other), or_(not_(fault), state, not_(other))]
    return FaultModel(tuple(rules), tuple(chance(fault, rng.randint(1, 9)) for fault in FAULTS)), caused


def shown(model, caused, fault, checks):
    rows = rows_where(and_(*model.rules, *(each if each == fault else not_(each) for each in FAULTS)), ATOMS)
    where = [rows & rows_where(check, ATOMS) for check in checks]
    return tuple(
        "yes" if each == rows else "no" if not each or check in caused else "either"
        for check, each in zip(checks, where, strict=True)
    )


def test_it_agrees_with_simulating_each_fault_alone():
    grouped = missed = 0
    for rng in map(random.Random, range(150)):
        (model, caused), checks = random_model(rng), rng.sample(STATES, rng.randint(1, 4))
        alike = defaultdict(list)
        for position, fault in enumerate(FAULTS):
            alike[shown(model, caused, fault, checks)].append(position)
        undetected = alike.pop(shown(model, caused, None, checks), [])
        weights = [each.weight for each in model.hypotheses]
        found = testability.testability(model, list(map(Checkable, checks)), [], Budget())
        assert list(found.undetected) == undetected, model
        assert sorted(map(list, found.groups)) == sorted(each for each in alike.values() if len(each) > 1)
        assert found.detection == pytest.approx(1 - sum(weights[each] for each in undetected) / sum(weights))
        isolated = sum(weights[group[0]] for group in alike.values() if len(group) == 1)
        assert found.isolation == pytest.approx(isolated / sum(weights))
        grouped, missed = grouped + bool(found.groups), missed + bool(undetected)
    assert grouped > 30 and missed > 30


def test_each_addition_adds_to_those_before_it():
    rules = [implies("p", and_("alarm", "odd")), implies("q", "alarm"), implies("r", and_("smell", "smoke"))]
    model = FaultModel(tuple(rules), (chance("p", 1), chance("q", 1), chance("r", 5)))
    found = testability.testability(model, [Checkable("alarm")], [["odd", "smell", "smoke"], ["r"]], Budget())
    assert (found.undetected, found.groups, found.best_additions) == ((2,), ((0, 1),), ("smell", "odd"))


def test_inputs_are_kept_but_an_incident_is_not():
    modes = Modes(("ok", "stuck"))
    hypotheses = (chance("ok", 99)._replace(is_default=True), chance("stuck", 1))
    rules = (
        modes,
        implies("ok", iff("flow", "open")),
        UncertainRule(implies("stuck", not_("flow")), Fraction(1, 9)),
    )
    evidence = (Observation("open"), Observation("flow"))
    model = FaultModel((*rules, *evidence), tuple(each._replace(modes=modes) for each in hypotheses))
    assert testability.testability(model, [Checkable("flow")], [], Budget()) == ((), (), 1, 1, ())
