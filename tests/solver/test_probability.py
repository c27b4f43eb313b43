import random
from decimal import Context
from fractions import Fraction

import pytest

from pap_solver import MAX_PROBABILITY_DIGITS, Problem, Solver, and_, cost_of_probability, implies
from pap_solver.probability import within_digit_limit


def cost(*texts):
    return sum(cost_of_probability(Fraction(text)) for text in texts)


def test_equal_products_tie():
    assert cost("0.1", "0.1") == cost("0.01")
    assert cost("0.35", "0.2") == cost("0.07")
    assert cost("1/3", "3/7") == cost("1/7")
    rng = random.Random(0)
    for _ in range(400):
        left, right = (
            Fraction(rng.randrange(1, 10**digits), 10**digits) for digits in rng.choices(range(1, 10), k=2)
        )
        assert cost(left, right) == cost(left * right)


@pytest.mark.parametrize(
    "factors",
    [
        (4001, 4001),
        (4001, 4001, 4001),
        (4001, 4003),
        (6763, 10627, 29947),
        (10670053, 32010157),
        (149491, 747451, 34233211),
    ],
)
def test_prime_powers_and_strong_pseudoprimes_are_factored(factors):
    whole = Fraction(1)
    for factor in factors:
        whole /= factor
    assert cost(whole) == cost(*(Fraction(1, factor) for factor in factors))


def test_a_cost_is_the_logarithm_to_24_places():
    rng, context = random.Random(1), Context(prec=60)
    for _ in range(300):
        chance = Fraction(rng.randrange(1, 10**12), 10 ** rng.randrange(12, 40))
        exact = -Fraction(context.ln(context.divide(chance.numerator, chance.denominator)))
        assert abs(cost(chance) - exact) < Fraction(1, 10**24)


def test_only_certainty_is_free():
    assert cost(1) == 0
    assert all(cost(1 - Fraction(1, 10**digits)) > 0 for digits in range(1, MAX_PROBABILITY_DIGITS + 1))
    assert cost(Fraction(1, 10**50_000)) == 50_000 * cost("0.1")


def test_what_has_no_cost_is_refused():
    long = 1 - Fraction(1, 10 ** (MAX_PROBABILITY_DIGITS + 1))
    for chance in (0, -1, 2, long, Fraction(1, 3**60)):
        with pytest.raises(ValueError, match="probability"):
            cost_of_probability(chance)
    with pytest.raises(TypeError):
        cost_of_probability(0.5)
    assert within_digit_limit(long) == 1 - Fraction(1, 10**MAX_PROBABILITY_DIGITS)
    assert within_digit_limit(Fraction(1, 3)) == Fraction(1, 3)


def test_the_likeliest_explanation_wins_and_an_impossible_one_never_does():
    rules = [implies(and_("a", "b"), "m"), implies("c", "m"), implies("d", "m"), implies("never", "m")]
    chances = {"never": "0", "a": "0.35", "b": "0.2", "c": "0.07", "d": "0.0699999999"}
    problem = Problem.from_probabilities(rules, [(atom, Fraction(p)) for atom, p in chances.items()], ["m"])
    with Solver() as solver:
        ranking = solver.rank(problem, 9)
        assert solver.standings(problem) == ("none", "some", "some", "some", "none")
    assert [problem.probability_of(each.hypotheses) for each in ranking.explanations] == [
        Fraction("0.07"),
        Fraction("0.07"),
        Fraction("0.0699999999"),
    ]
