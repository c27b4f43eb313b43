import random
from itertools import product

import pytest

from pap_solver import Budget, Hypothesis, Problem, at_least, at_most, cardinality, exactly, iff, not_
from pap_solver.encoding import Encoder
from pap_solver.formula import MAX_DEPTH, Compound, evaluate
from pap_solver.sat import Sat
from tests.solver.edits import CancelledAfter
from tests.truth_tables import ATOMS, holds, random_formula


def assert_encodes(formula, rows):
    encoder = Encoder()
    with Sat() as sat:
        sat.add_all(encoder.clauses(formula), Budget())
        for row in rows:
            literals = [encoder.variable(atom) * (1 if value else -1) for atom, value in row.items()]
            assert sat.solve(literals, Budget()) == holds(formula, row), (formula, row)
            assert evaluate(formula, row.get) == holds(formula, row)


def test_clauses_have_exactly_the_models_of_the_formula():
    rng = random.Random(0)
    rows = [dict(zip(ATOMS, row, strict=True)) for row in product((False, True), repeat=len(ATOMS))]
    for _ in range(300):
        formula = random_formula(rng, 3)
        assert_encodes(formula, rows)
        assert_encodes(not_(formula), rows)


@pytest.mark.parametrize("counting", [at_most, at_least, exactly])
@pytest.mark.parametrize("bound", [1, 2, 60, 118, 119])
def test_large_counts_with_repeated_operands(counting, bound):
    rng = random.Random(bound)
    atoms = [f"x{i}" for i in range(118)]
    formula = counting(bound, *atoms, "x0", not_("x1"))
    sizes = [size for size in range(bound - 3, bound + 3) if 0 <= size <= len(atoms)] * 4
    rows = [dict.fromkeys(atoms, False) | dict.fromkeys(rng.sample(atoms, size), True) for size in sizes]
    assert_encodes(formula, rows)
    assert_encodes(not_(formula), rows)


@pytest.mark.parametrize("op", ["xor", "exactly", "implies"])
def test_the_deepest_formula_encodes_in_linear_size(op):
    formula = "a"
    for level in range(MAX_DEPTH):
        formula = Compound(op, (formula, f"x{level}"), 1)
    assert len(Encoder().clauses(formula)) < 10 * MAX_DEPTH


@pytest.mark.parametrize("counting", [at_most, at_least, exactly])
@pytest.mark.parametrize(
    ("size", "bound"), [(4, 2), (9, 1), (9, 4), (40, 38), (100, 49), (130, 64), (130, 90)]
)
def test_a_count_that_an_atom_is_equivalent_to(counting, size, bound):
    rng = random.Random(size)
    atoms = [f"x{i}" for i in range(size)]
    rows = [
        dict.fromkeys(atoms, False) | dict.fromkeys(rng.sample(atoms, held), True) | {"gate": gate}
        for held in [0, bound - 1, bound, bound + 1, size] * 3
        for gate in (False, True)
    ]
    assert_encodes(iff("gate", counting(bound, *atoms)), rows)


def test_the_modulo_totalizer_has_exactly_the_models_of_the_count():
    rng = random.Random(0)
    for size in range(4, 30):
        variables = range(1, size + 1)
        for bound in range(2, size):
            fresh = iter(range(size + 1, 10**6)).__next__
            with Sat() as sat:
                sat.add_all(cardinality.modulo_totalizer(variables, bound, fresh, Budget()), Budget())
                for count in (bound - 1, bound, bound + 1, size):
                    held = rng.sample(variables, count)
                    row = [each if each in held else -each for each in variables]
                    assert sat.solve(row, Budget()) == (count <= bound)


@pytest.mark.parametrize("place", ["rules", "hypotheses", "manifestations"])
def test_a_count_over_ten_thousand_operands_stops_soon_after_its_budget(solver, place):
    count = exactly(5000, *(f"x{i}" for i in range(10_000)))
    problem = Problem(**{place: [Hypothesis(count) if place == "hypotheses" else count]})
    encoder = solver._decomposition.encoded.encoder
    assert solver.solve(problem, CancelledAfter(5)).status == "timeout"
    assert 10_000 < encoder.top < 20_000
    assert solver.solve(Problem((), [Hypothesis("a")], ["a"])).explanation.hypotheses == (0,)
