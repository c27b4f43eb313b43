"""Units follow a value to the law that needs it, and a doubtful probability gets a warning."""

import math

import pytest

from pap_lsp import check
from tests.formats.trees.building import (
    TIME,
    doubts,
    event,
    formula,
    gate,
    group,
    loaded,
    parameter,
    probabilities,
    tag,
    tree,
    use,
)
from tests.formats.trees.building import expression as E

YEARLY, FIT, HOURLY, LIFE = use("yearly"), use("fit"), use("hourly"), use("life")
PARAMETERS = (
    parameter("yearly", 0.02, unit="years-1"),
    parameter("fit", 300, unit="FIT"),
    parameter("hourly", 1e-6, unit="hours-1"),
    parameter("life", 5, unit="years"),
    parameter("mtbf", 50, unit="years"),
    parameter("declared", YEARLY, unit="hours-1"),
    parameter("by-hand", E("div", YEARLY, 8760), unit="hours-1"),
    parameter("back", E("mul", HOURLY, 8760), unit="years-1"),
    parameter("daily", 1e-5, unit="days-1"),
)


def read(body):
    model = loaded(tree(gate("top", "e"), event("e", body), *PARAMETERS))
    return float(probabilities(model)["e"]), doubts(model)


def after(expected_failures):
    return pytest.approx(1 - math.exp(-expected_failures), rel=1e-9)


@pytest.mark.parametrize(
    ("rate", "time", "expected_failures"),
    [
        (YEARLY, TIME, 0.02),
        (YEARLY, LIFE, 0.1),
        (FIT, TIME, 300e-9 * 8760),
        (FIT, 1000, 300e-6),
        (FIT, LIFE, 300e-9 * 43800),
        (HOURLY, LIFE, 0.0438),
        (tag("float", value=300, unit="fit"), 1000, 300e-6),
        (E("lognormal-deviate", YEARLY, 3, 0.95), TIME, 0.02),
        (E("normal-deviate", FIT, 30), 1000, 300e-6),
        (E("uniform-deviate", 0, YEARLY), TIME, 0.01),
        (E("gamma-deviate", 2, YEARLY), TIME, 0.04),
        (E("mul", 3, YEARLY), TIME, 0.06),
        (E("mul", 0.002, FIT), 1000, 0.6e-6),
        (E("mul", 0.002, YEARLY), LIFE, 0.0002),
        (E("add", YEARLY, FIT, HOURLY), TIME, 0.02 + 1.3e-6 * 8760),
        (E("max", FIT, HOURLY), 1000, 0.001),
        (E("div", 1, use("mtbf")), TIME, 0.02),
        (E("ite", E("gt", FIT, HOURLY), FIT, YEARLY), TIME, 0.02),
        (use("declared"), 8760, 0.02),
        # These convert by hand, which must not be done again.
        (E("div", YEARLY, 8760), TIME, 0.02),
        (E("div", E("div", YEARLY, 365), 24), 8760, 0.02),
        (E("div", YEARLY, 8766), TIME, 0.02 * 8760 / 8766),
        (E("mul", FIT, 1e-9), 1000, 300e-6),
        (YEARLY, E("div", TIME, 8760), 0.02),
        (0.02, E("div", TIME, 8760), 0.02),
        (1e-6, E("mul", LIFE, 8760), 0.0438),
        (use("by-hand"), TIME, 0.02),
        (use("back"), LIFE, 0.0438),
    ],
)
def test_a_rate_and_a_time_in_any_units(rate, time, expected_failures):
    assert read(E("exponential", rate, time)) == (after(expected_failures), [])


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (E("sub", 1, E("exp", E("neg", E("mul", YEARLY, TIME)))), after(0.02)),
        (E("mul", FIT, TIME, 0.5), pytest.approx(150e-9 * 8760)),
        (E("mul", FIT, TIME, 1e-9), pytest.approx(300e-9 * 8760)),
        (E("div", E("mul", YEARLY, TIME), 8760), pytest.approx(0.02)),
        (E("mul", YEARLY, LIFE), pytest.approx(0.1)),
        (E("Weibull", use("mtbf"), 2, 0, TIME), after(0.02**2)),
        (YEARLY, 0.02),
    ],
)
def test_other_laws_and_arithmetic(body, expected):
    assert read(body) == (expected, [])


@pytest.mark.parametrize(
    ("rate", "time", "expected_failures", "words"),
    [
        (1e-6, LIFE, 0.0438, "no unit, which is taken to count in hours"),
        (0.02, LIFE, 0.1, "no unit, which is taken to count in years"),
        (YEARLY, 8760, 0.02, "no unit, which is taken to count in hours"),
        (YEARLY, 2, 0.04, "no unit, which is taken to count in years"),
        (E("div", YEARLY, 4380), TIME, 0.04, "years-1 by 0.000228, which is taken to convert it"),
        (use("daily"), 1000, 0.01, "'days-1', which is not converted"),
        (0.5, TIME, 4380, "a law that gives 1"),
        (1, 40, 40, "a law that gives 1"),
    ],
)
def test_a_doubtful_probability_says_how_it_was_taken(rate, time, expected_failures, words):
    probability, (doubt,) = read(E("exponential", rate, time))
    assert probability == after(expected_failures) and words in doubt


@pytest.mark.parametrize(
    "body", [E("mul", 0.1, E("exponential", 1, TIME)), E("sub", 1, E("exp", E("mul", -1, TIME)))]
)
def test_certainty_is_noticed_inside_arithmetic_and_in_a_law_written_out(body):
    assert "a law that gives 1" in read(body)[1][0]


def test_a_written_1_is_no_surprise():
    assert read(1) == (1, [])


def test_one_warning_covers_all_the_events_and_groups_with_its_doubt():
    certain = E("exponential", 1, TIME)
    text = tree(gate("top", formula("or", "a", "p")), event("a", certain), group("MGL", "pq", certain, 0.1))
    (warning,) = check("tree.xml", text=text).warnings
    assert warning.code == "doubtful-import" and warning.message.endswith("The same goes for 3 more.")
