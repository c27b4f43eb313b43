"""Models that are deep, wide, improbable or short of memory."""

import math
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, pairwise
from pathlib import Path
from random import Random

import pytest

from pap_solver.budget import Budget, Interrupted
from pap_solver.fault_model import Assumable, FaultModel, Observation, UncertainRule
from pap_solver.formula import and_, at_least, iff, implies, not_, or_, xor
from pap_solver.inference.engine import Inference
from pap_solver.inference.posteriors import NoWorldFits
from tests.solver.inference.enumeration import hypothesis, modes
from tests.solver.inference.models import random_fmea

BUDGET = Budget()


def posteriors(rules, hypotheses, manifestations, queries=()):
    model = FaultModel(*map(tuple, (rules, hypotheses, manifestations, queries)))
    found = Inference().condition(model, BUDGET).posteriors(BUDGET)
    assert found.exact
    return found


def nine_digits(expected):
    return pytest.approx(expected, rel=1e-9, abs=0)


def faults(count, probability):
    names = [f"f{at}" for at in range(count)]
    return names, [hypothesis(each, probability) for each in names]


@pytest.mark.parametrize(("count", "needed"), [(40, 20), (260, 130)])
def test_evidence_far_below_any_float_keeps_its_digits(count, needed):
    names, hypotheses = faults(count, chance := Fraction(1, 10**20))
    found = posteriors([], hypotheses, [at_least(needed, *names)])
    assert found.log_evidence == nine_digits(math.log(math.comb(count, needed)) + needed * math.log(chance))
    assert found.hypotheses == nine_digits((needed / count,) * count)


def test_a_tiny_posterior_beside_a_large_one_keeps_its_digits():
    hypotheses = [hypothesis("a", "0.5"), hypothesis("b", "1e-60"), hypothesis("c", "1e-60")]
    found = posteriors([], hypotheses, [or_("a", "b")], [not_("a"), or_("b", "c"), "a"])
    assert [each.value for each in found.queries[:2]] == nine_digits([1e-60, 3e-60])
    assert found.hypotheses[0] == found.queries[2].value == math.nextafter(1, 0)


def test_a_deep_chain_of_gates_needs_no_recursion():
    names, hypotheses = faults(4000, "1e-4")
    gates = [iff(f"g{at}", xor(f"g{at + 1}", and_(*pair))) for at, pair in enumerate(pairwise(names))]
    found = posteriors([*gates, not_("g3999")], hypotheses, ["g0"])
    assert found.evidence == pytest.approx(3999e-8, rel=1e-3)


def test_a_long_cycle_of_rules_is_followed_all_the_way_round():
    names = [f"x{at}" for at in range(2000)]
    ring = [implies(*pair) for pair in pairwise([*names, "x0"])]
    hypotheses = [hypothesis("a", "0.1"), hypothesis("b", "0.2")]
    found = posteriors([*ring, implies("a", "x7"), implies("b", "x1500")], hypotheses, ["x6"])
    assert (found.evidence, *found.hypotheses) == nine_digits((0.28, 0.1 / 0.28, 0.2 / 0.28))


def test_a_choice_of_many_modes():
    rule, hypotheses = modes("ok", *((f"m{at}", Fraction(at, 10**6)) for at in range(1, 301)))
    rules = [rule, *(UncertainRule(implies(f"m{at}", "alarm"), Fraction(1, at)) for at in range(1, 301))]
    assert posteriors(rules, hypotheses, ["alarm"]).hypotheses == nine_digits((0, *[1 / 300] * 300))


def quickscore(model, extra=()):
    """Heckerman's sum over subsets of the symptoms seen, for a table with uncertain rules."""
    absent = {each.formula.args[0] for each in model.observations} | set(extra)
    misses = {each.formula: {} for each in model.hypotheses}
    for rule in model.rules[: -len(model.observations)]:
        misses[rule.formula.args[0]][rule.formula.args[1]] = 1 - rule.probability

    def none_of(symptoms):
        return math.prod(
            1 - each.weight * (1 - math.prod(misses[each.formula].get(one, 1) for one in symptoms))
            for each in model.hypotheses
        )

    seen = model.manifestations
    subsets = (each for size in range(len(seen) + 1) for each in combinations(seen, size))
    return sum((-1) ** len(each) * none_of(absent.union(each)) for each in subsets)


def test_a_large_diagram_agrees_with_quickscore_and_answers_many_queries_at_once():
    model = random_fmea(Random(1), rows=330, effects=12, seen=7, absent=2, is_uncertain=True)
    belief, evidence = Inference().condition(model, BUDGET), quickscore(model)
    found = belief.posteriors(BUDGET)
    assert found.evidence == nine_digits(float(evidence))
    first, *rest = model.hypotheses
    certain = replace(model, hypotheses=(first._replace(weight=1), *rest))
    assert found.hypotheses[0] == nine_digits(float(first.weight * quickscore(certain) / evidence))
    symptoms = [f"s{at}" for at in range(12)]
    chances = dict(zip(symptoms, belief.probabilities(symptoms, BUDGET), strict=True))
    assert sorted(each.value for each in chances.values() if each.value in (0, 1)) == [0] * 2 + [1] * 7
    unseen = next(each for each in symptoms if 0 < chances[each].value < 1)
    assert chances[unseen].value == nine_digits(float(1 - quickscore(model, [unseen]) / evidence))


def test_evidence_that_needs_an_impossible_fault_fits_no_world():
    rules = [implies(or_("a", "b"), "leak"), Observation(not_("b"))]
    with pytest.raises(NoWorldFits):
        posteriors(rules, [hypothesis("a", 0), hypothesis("b", "0.1")], ["leak"])


def test_costs_are_refused():
    with pytest.raises(ValueError, match="costs"):
        posteriors([], [Assumable("a", 2)], ["a"])


def test_a_cancelled_budget_stops_even_thorough_work():
    (budget := Budget()).cancel()
    with pytest.raises(Interrupted):
        Inference().condition(random_fmea(Random(0), 50, 10, 3, 3, True), budget, thorough=True)


CAPPED = """
import resource, sys, psutil
from random import Random
from pap_solver.budget import Budget
from pap_solver.inference.engine import Inference
from pap_solver.inference.posteriors import TooHard
from tests.solver.inference.models import random_fmea

def attempt(model):
    try:
        return Inference().condition(model, Budget()).posteriors(Budget()).exact
    except TooHard:
        return False

cap = psutil.Process().memory_info().vms + (int(sys.argv[1]) << 20)
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
small, large = random_fmea(Random(0), 30, 8, 3, 2, True), random_fmea(Random(0), 300, 30, 20, 2, True)
print(attempt(small), attempt(large))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on address space")
def test_a_cap_on_address_space_ends_in_an_answer_or_a_refusal():
    command = [sys.executable, "-c", CAPPED, "60"]
    run = subprocess.run(command, cwd=Path(__file__).parents[3], capture_output=True, text=True, check=False)
    assert (run.returncode, run.stdout, run.stderr) == (0, "True False\n", "")
