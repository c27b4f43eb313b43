"""Proved bounds hold, however little of a diagram is kept."""

from dataclasses import replace
from decimal import Decimal, localcontext
from fractions import Fraction
from random import Random

import pytest

from pap_solver.budget import Budget
from pap_solver.fault_model import FaultModel
from pap_solver.formula import and_, or_
from pap_solver.inference.circuit import FREE
from pap_solver.inference.compiler import Compiler, Effort
from pap_solver.inference.correlation import Pieces
from pap_solver.inference.definitions import CausalTheory
from pap_solver.inference.diagnoses import Diagnoses
from pap_solver.inference.diagram import Estimate
from pap_solver.inference.engine import Belief, Inference
from pap_solver.inference.orders import orders_of
from pap_solver.inference.posteriors import NoWorldFits, TooHard
from pap_solver.inference.truncation import TruncatingBuilder
from pap_solver.inference.weights import ARITHMETIC
from tests.solver.inference.enumeration import SHAPES, hypothesis, random_model
from tests.solver.inference.models import faulty_circuit, random_tree

BUDGET = Budget()
EFFORT = Effort(BUDGET, False)


class Stingy(Compiler):
    """It estimates every module that it can, from a few nodes or from small pieces."""

    def __init__(self, size, has_pieces):
        super().__init__()
        self.size, self.has_pieces = size, has_pieces

    def compile(self, netlist, weights, effort):
        exact = super().compile(netlist, weights, effort)
        if any(gate.kind is FREE for gate in netlist):
            return Diagnoses(netlist, weights, BUDGET).estimate(BUDGET) or exact
        if len(netlist) < 6:
            return exact
        order = next(orders_of(netlist, BUDGET))
        truncated = TruncatingBuilder(netlist, order, weights, self.size, 1 << 14, BUDGET).truncated(1 << 30)
        lower, upper = truncated.bounds(weights, BUDGET)
        if self.has_pieces:
            lower, upper = Pieces(netlist, weights, self.small_piece, BUDGET).bounds(lambda: True)
        assert lower <= exact.chance(weights, 1, BUDGET) <= upper
        return Estimate(truncated.diagram, max(lower, Decimal(0)), upper, Decimal(truncated.error))

    def small_piece(self, piece, depth):
        return super().compile(piece, (), EFFORT) if len(piece) <= 3 * self.size else None


def holds_within_bounds(model, compiler):
    """Whether there was an estimate."""
    try:
        truth = Inference().condition(model, BUDGET).posteriors(BUDGET)
        with localcontext(ARITHMETIC):
            found = Belief(model, CausalTheory(model, BUDGET), compiler, EFFORT).posteriors(BUDGET)
    except (NoWorldFits, TooHard):
        return False
    lower, upper = found.evidence_bounds
    assert lower <= truth.evidence <= upper
    assert lower <= found.evidence <= upper
    for exact, (value, lower, upper) in zip(truth.queries, found.queries, strict=True):
        assert lower - 1e-15 <= exact.value <= upper + 1e-15
        assert lower <= value <= upper
    return not found.exact


@pytest.mark.parametrize("has_pieces", [False, True])
@pytest.mark.parametrize("negated", [0, 0.2])
def test_bounds_hold_on_trees(negated, has_pieces):
    estimated = 0
    for seed in range(20):
        rng = Random(seed)
        model = random_tree(rng, events=14, gates=14, negated=negated)
        model = replace(model, queries=("e0", or_("e1", "e2"), "g9"))
        estimated += holds_within_bounds(model, Stingy(rng.randint(2, 8), has_pieces))
    assert estimated > 8


@pytest.mark.parametrize("has_pieces", [False, True])
def test_bounds_hold_with_modes_and_doubts(has_pieces):
    models = [random_model(Random(seed), shape) for seed in range(20) for shape in SHAPES]
    assert sum(holds_within_bounds(each, Stingy(2, has_pieces)) for each in models) > 10


def test_diagnoses_bound_a_circuit_whose_broken_gates_may_do_anything():
    models = [faulty_circuit(Random(seed), gates=12, broken=2) for seed in range(12)]
    assert sum(holds_within_bounds(each, Stingy(100, False)) for each in models) > 6


def test_what_fits_in_no_order_gets_close_bounds_and_the_same_ones_each_time():
    rng, events = Random(0), [f"e{at}" for at in range(90)]
    pairs = {tuple(sorted(rng.sample(events, 2))) for _ in range(500)}
    top = or_(*(and_(*pair) for pair in sorted(pairs)))
    model = FaultModel((), tuple(hypothesis(each, Fraction(1, 1000)) for each in events), (top,), ("e0",))
    inference = Inference()
    found = inference.condition(model, BUDGET).posteriors(BUDGET)
    lower, upper = found.evidence_bounds
    # Each pair adds a millionth, less their overlaps, which are about one part in a hundred.
    assert not found.exact
    assert lower < 0.995 * len(pairs) * 1e-6 and 0.98 * len(pairs) * 1e-6 < upper < 2 * lower
    (query,) = found.queries
    assert query.lower < sum("e0" in pair for pair in pairs) / len(pairs) < query.upper
    inference.condition(replace(model, manifestations=("e0",)), BUDGET)
    assert inference.condition(model, BUDGET).posteriors(BUDGET) == found
