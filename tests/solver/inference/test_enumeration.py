"""Posteriors of random models, against enumeration of their worlds."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

from pap_solver.budget import Budget, Interrupted
from pap_solver.fault_model import FaultModel, Observation
from pap_solver.formula import implies
from pap_solver.inference.engine import Inference
from pap_solver.inference.posteriors import NoWorldFits
from tests.solver.inference.enumeration import SHAPES, Enumeration, hypothesis, literal, random_model


def close(expected):
    return pytest.approx([float(each) for each in expected], rel=1e-12, abs=0)


def compare(inference, model):
    """Whether any world fits, once all the answers are seen to agree."""
    truth, budget = Enumeration(model), Budget()
    if not truth.evidence:
        with pytest.raises(NoWorldFits):
            inference.condition(model, budget)
        return False
    belief = inference.condition(model, budget)
    found, positions = belief.posteriors(budget), range(len(model.hypotheses))
    assert found.exact
    assert [found.evidence, *found.evidence_bounds] == close([truth.evidence] * 3)
    assert list(found.hypotheses) == close(truth.posterior(each.formula) for each in model.hypotheses)
    assert list(found.arose) == close(truth.share(lambda arose, _, at=at: at in arose) for at in positions)
    assert [each.value for each in found.queries] == close(map(truth.posterior, model.queries))
    assert [each.value == 1 for each in found.queries] == [
        truth.posterior(each) == 1 for each in model.queries
    ]
    assert [each == 1 for each in found.hypotheses] == [
        truth.posterior(each.formula) == 1 for each in model.hypotheses
    ]
    pair = {0, positions[-1]}
    assert [belief.explanation(pair, budget).value] == close([truth.share(lambda arose, _: pair <= arose)])
    return True


@pytest.mark.parametrize("shape", SHAPES)
def test_posteriors_are_those_of_the_definition(shape):
    inference = Inference()
    assert sum(compare(inference, random_model(Random(seed), shape)) for seed in range(120)) > 30


@pytest.mark.parametrize("shape", SHAPES)
def test_importance_compares_the_evidence_with_and_without_a_fault(shape):
    def evidence(model, chance):
        first, *rest = model.hypotheses
        return Enumeration(replace(model, hypotheses=(first._replace(weight=chance), *rest))).evidence

    for seed in range(25):
        model = random_model(Random(seed), shape)
        whole, prior = Enumeration(model).evidence, model.hypotheses[0].weight
        if whole and len(model.choices[0].hypotheses) == 1 and isinstance(model.hypotheses[-1].formula, str):
            high, low = evidence(model, 1), evidence(model, 0)
            expected = high - low, (high - low) * prior / whole, high / whole, whole / low if low else "inf"
            found = Inference().condition(model, Budget()).importance(Budget())[0]
            assert list(found) == pytest.approx([float(each) for each in expected], rel=1e-9, abs=1e-30)


@pytest.mark.parametrize("shape", SHAPES)
def test_drawn_worlds_fit_and_follow_the_posterior(shape):
    for seed in range(25):
        truth = Enumeration(model := random_model(Random(seed), shape))
        if not truth.evidence:
            continue
        worlds, hypotheses, rules = Inference().condition(model, Budget()).worlds(2000, Budget())
        assert sum(each.weight for each in worlds) == pytest.approx(1)
        shares = {}
        for weight, arose, held, _ in truth.worlds:
            key = frozenset(arose & hypotheses), frozenset(held & rules)
            shares[key] = shares.get(key, 0) + weight / truth.evidence
        for weight, *world in worlds:
            assert 0 < shares[tuple(world)] == pytest.approx(weight, abs=0.05)


class Impatient(Budget):
    """It is spent once it has been checked this many times."""

    def __init__(self, checks):
        super().__init__()
        self.checks = checks

    def check(self):
        self.checks -= 1
        if self.checks < 0:
            raise Interrupted


def edited(rng, model, shape):
    rules, hypotheses, other = list(model.rules), list(model.hypotheses), random_model(rng, shape)
    match rng.randrange(4):
        case 0:
            hypotheses[0] = hypotheses[0]._replace(weight=Fraction(rng.randint(1, 99), 100))
        case 1:
            rules.insert(0, Observation(literal(rng, ["x0", "x1"], 0.7)))
        case 2:
            rules = [each for each in rules if not isinstance(each, Observation)]
        case 3:
            rules.append(other.queries[-2])
    return replace(
        model, rules=tuple(rules), hypotheses=tuple(hypotheses), manifestations=other.manifestations
    )


@pytest.mark.parametrize("shape", SHAPES)
def test_edits_and_cancellations_leave_nothing_stale(shape):
    cancelled = 0
    for seed in range(6):
        rng, inference = Random(seed), Inference()
        model = random_model(rng, shape)
        for _ in range(6):
            model, budget = edited(rng, model, shape), Impatient(rng.randrange(40))
            try:
                inference.condition(model, budget).posteriors(budget)
            except Interrupted:
                cancelled += 1
            except NoWorldFits:
                pass
            compare(inference, model)
    assert cancelled


def test_an_interrupted_question_about_a_cycle_spoils_no_later_one():
    ring = implies("a", "x"), implies("x", "y"), implies("y", "x")
    model = FaultModel(ring, (hypothesis("a", "0.1"),), queries=("x", "y"))
    for checks in range(8):
        belief = Inference().condition(model, Budget())
        with suppress(Interrupted):
            belief.posteriors(Impatient(checks))
        assert [each.value for each in belief.posteriors(Budget()).queries] == close([0.1, 0.1])
