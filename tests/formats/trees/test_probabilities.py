"""Expressions, against the standard's formulas worked in floats."""

import math
from fractions import Fraction

import pytest

from tests.formats.trees.building import (
    TIME,
    event,
    expression,
    formula,
    gate,
    loaded,
    parameter,
    probabilities,
    probability_of,
    tag,
    tree,
    use,
)

E = expression


@pytest.mark.parametrize(
    "written", ["0.1", "1e-006", "2.5E-3", ".5", "+0.25", " 0.125 ", "0", "1", "1.", "0.12345678901234567891"]
)
def test_a_written_probability_stays_exact(written):
    assert probability_of(written) == Fraction(written)
    assert probability_of(use("p"), parameter("p", use("q")), parameter("q", written)) == Fraction(written)


def test_a_computed_probability_has_twelve_digits():
    assert probability_of(E("div", 2, 3)) == Fraction("0.666666666667")
    assert probability_of(E("exponential", "1e-30", 3)) == Fraction("3e-30")
    assert probability_of(E("sub", 1, E("exp", "-1e-20"))) == Fraction("1e-20")


def test_an_all_but_certain_event_can_still_fail_to_occur():
    model = loaded(tree(gate("top", formula("not", "e")), event("e", E("exponential", 1, 50))))
    absent = Fraction(f"{math.exp(-50):.11e}")
    assert probabilities(model) == {"e": 1 - absent, "!e": absent}


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (E("exponential", 1e-5, TIME), 1 - math.exp(-0.0876)),
        (E("GLM", 0.02, 0.001, 0.1, 20), 0.001 / 0.101 - (0.001 - 0.02 * 0.101) / 0.101 * math.exp(-2.02)),
        (E("GLM", 0.02, 0, 0, 20), 0.02),
        (E("Weibull", 1000, 1.5, 100, 600), 1 - math.exp(-(0.5**1.5))),
        (E("Weibull", 1000, 1.5, 700, 600), 0),
        (E("periodic-test", 0.001, 100, 500, 300), 1 - math.exp(-0.3)),
        (E("periodic-test", 0.001, 100, 10, 333), 1 - math.exp(-0.023)),
        (E("periodic-test", 0.001, 0.1, 0, 0.3), 1 - math.exp(-0.0001)),
        (E("uniform-deviate", 0.1, 0.4), 0.25),
        (E("normal-deviate", 0.1, 0.01), 0.1),
        (E("lognormal-deviate", 0.001, 3, 0.95), 0.001),
        (E("lognormal-deviate", -5, 0.5), math.exp(-5 + 0.125)),
        (E("gamma-deviate", 2, 0.03), 0.06),
        (E("beta-deviate", 2, 6), 0.25),
        (E("histogram", 100, E("bin", 110, 0.3), E("bin", 150, 0.1)), (10 * 0.3 + 40 * 0.1) / 50),
        (E("add", 0.1, 0.2, 0.3), 0.6),
        (E("sub", 1, 0.2, 0.3), 0.5),
        (E("mul", 0.1, tag("int", value=2), tag("bool", value="true")), 0.2),
        (E("div", 1, 2, 4), 0.125),
        (E("neg", -0.5), 0.5),
        (E("abs", -0.5), 0.5),
        (E("div", E("pi"), 4), math.pi / 4),
        (E("log", 2), math.log(2)),
        (E("log10", 2), math.log10(2)),
        (E("pow", 0.5, 2.5), 0.5**2.5),
        (E("pow", 0, 0), 1),
        (E("sqrt", 0.25), 0.5),
        (E("div", E("mod", 7.5, 4), 10), 0.3),
        (E("ceil", 0.2), 1),
        (E("floor", 1.7), 1),
        (E("min", 0.3, 0.1, 0.2), 0.1),
        (E("max", 0.3, 0.1), 0.3),
        (E("mean", 0.3, 0.1, 0.2), 0.2),
        *((E(name, 0.6), getattr(math, name)(0.6)) for name in ("sin", "cos", "tan", "asin", "acos", "atan")),
        (E("div", E("add", E("sinh", 1), E("cosh", 1), E("tanh", 1)), 10), (math.e + math.tanh(1)) / 10),
        (
            E("ite", E("and", E("lt", 1, 2), E("geq", 2, 2), E("not", E("eq", 1, 2))), 0.1, E("div", 1, 0)),
            0.1,
        ),
        (E("ite", E("or", E("gt", 1, 2), E("leq", 3, 2), E("df", 2, 2)), 0.1, 0.2), 0.2),
        (E("switch", E("case", 0, 0.1), E("case", 1, 0.2), E("case", 1, 0.3), 0.4), 0.2),
        (E("switch", E("case", 0, 0.1), 0.4), 0.4),
    ],
)
def test_value(body, expected):
    assert float(probability_of(body)) == pytest.approx(expected, rel=1e-11, abs=0)


def stepped_through(rate, repair_rate, interval, first_test, time, step=0.01):
    """The chain of a tested component, in small steps of time."""
    working, failed, in_repair = 1.0, 0.0, 0.0
    for tick in range(round(time / step)):
        since = tick - round(first_test / step)
        if since >= 0 and since % round(interval / step) == 0:
            failed, in_repair = 0.0, in_repair + failed
        failing, repaired = working * rate * step, in_repair * repair_rate * step
        working, failed, in_repair = working - failing + repaired, failed + failing, in_repair - repaired
    return 1 - working


@pytest.mark.parametrize(
    "arguments",
    [(0.001, 0.05, 100, 10, 333), (0.001, 0.05, 100, 10, 310), (0.02, 0.02, 50, 0, 170), (0.01, 0, 9, 5, 40)],
)
def test_a_periodic_test_with_repair(arguments):
    expected = pytest.approx(stepped_through(*arguments), rel=1e-3)
    assert float(probability_of(E("periodic-test", *arguments))) == expected


@pytest.mark.parametrize(
    ("available", "time", "from_scram"),
    [(1, 333, 0.0734776), (1, 313, 0.11651), (0, 313, 0.999873), (0, 310, 1), (0, 315, 0.999799)],
)
def test_a_periodic_test_with_all_eleven_arguments(available, time, from_scram):
    body = E("periodic-test", 0.001, 0.002, 0.05, 100, 10, 0.01, 5, available, 0.9, 0.02, time)
    assert float(probability_of(body)) == pytest.approx(from_scram, rel=5e-6)


def test_a_billion_periodic_tests():
    settled = probability_of(E("periodic-test", 0.001, 0.05, 100, 0, 100_050))
    assert probability_of(E("periodic-test", 0.001, 0.05, 100, 0, 100_000_000_050)) == settled


def test_a_chain_of_parameters_may_be_any_length():
    chain = [parameter(f"p{link}", E("add", use(f"p{link + 1}"), "1e-4")) for link in range(3000)]
    assert probability_of(use("p0"), *chain, parameter("p3000", 0)) == Fraction("0.3")


def test_units_may_be_any_that_agree_or_be_converted_by_arithmetic():
    yearly = parameter("rate", 0.5, unit="years-1"), parameter("life", 2, unit="years")
    expected = probability_of(E("exponential", 1, 1))
    assert probability_of(E("exponential", use("rate"), use("life")), *yearly) == expected
    assert probability_of(E("exponential", E("div", use("rate"), 4380), TIME), *yearly) == expected
