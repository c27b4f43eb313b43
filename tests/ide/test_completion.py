"""Completion and signature help for probabilities, observations, cases, modes and components."""

import pytest

from pap_lsp.ide.completion import complete
from pap_lsp.ide.signatures import signature_at
from pap_solver import Budget
from tests.ide.scenes import VALVES

LOCALS = ["ok", "outflow", "stuck_closed", "stuck_open"]
OUTER = ["main", "main.outflow", "open_main", "open_trim", "tank_full", "trim"]
LINE = "component line(p) {\n    instance first = valve(on, on)\n"

# What is typed below the valves, and the labels on offer but for the words of formulas.
OFFERS = {
    "obs‸": ["observed"],
    "observed‸": ["observed"],
    "observed ‸": OUTER,
    "observed !ta‸": ["tank_full"],
    "case one {\n    i‸": ["hypothesis", "manifestation", "instance", "repair"],
    "case one {\n    ‸\n}": [
        "rule",
        "hypothesis",
        "manifestation",
        "expect",
        "observed",
        "modes",
        "instance",
        "query",
        "check",
        "repair",
    ],
    "component c() {\n    ‸\n}": ["rule", "hypothesis", "modes", "instance", "query", "check", "repair"],
    "case one {\n}\ncomp‸": ["component"],
    "case ‸": [],
    "component c(‸": [],
    "instance ‸": [],
    "instance x = ‸": ["valve"],
    "instance x = valve(‸": ["inflow: ", "commanded: ", *OUTER, "x"],
    "instance x = valve(on, co‸)": ["commanded: "],
    "instance x = valve(commanded: on,\n    ‸)": ["inflow: "],
    "instance x = valve(inflow: ta‸": ["tank_full"],
    "instance x = valve(inflow: trim.‸": [f"trim.{name}" for name in LOCALS],
    "rule main.‸": [f"main.{name}" for name in LOCALS],
    "rule main.stuck_o‸": ["main.stuck_open", "main.stuck_closed"],
    LINE + "}\ninstance n = line(on)\nrule n.‸": ["n.first", "n.on"],
    LINE + "}\ninstance n = line(on)\nrule n.first.out‸": ["n.first.outflow"],
    LINE + "    rule ‸\n}": ["first", "on", "p"],
    LINE + "    rule first.ok‸\n}": ["first.ok"],
    LINE + "    instance x = ‸\n}": ["valve"],
    LINE + "    hypothesis a probability ‸\n}": ["p"],
    LINE + "    modes a, b cost ‸\n}": ["p"],
    "hypothesis a probability ‸": [],
    "hypothesis a probability 1% ‸": [],
    "hypothesis a pr‸": ["probability"],
    "modes a ‸": ["cost", "probability"],
    "modes a probability 1%, b ‸": ["cost", "probability"],
    "modes a,\n    tan‸": ["tank_full"],
    "rule observed -> case\nrule a &\n    cas‸": ["case"],
    "rule a &\n    observed ‸": [],
    "case one {\n    hypothesis own probability 1%\n    expect explanation ow‸\n}": ["own"],
    "expect explanation trim.st‸": ["trim.stuck_closed", "trim.stuck_open"],
}
FORMULA_WORDS = ("atmost", "atleast", "exactly", "true", "false")


def offered(scene):
    return {
        each.label: each for each in complete(scene.cursor, Budget())[0] if each.label not in FORMULA_WORDS
    }


@pytest.mark.parametrize("typed", OFFERS)
def test_offers(scene_of, typed):
    assert list(offered(scene_of(VALVES + typed))) == OFFERS[typed]


def test_details_show_roles_and_probabilities(scene_of):
    assert offered(scene_of("hypothesis never probability 0\nrule ‸"))["never"].detail == "hypothesis"
    assert offered(scene_of(VALVES + "rule main.‸"))["main.ok"].detail == "hypothesis"
    assert offered(scene_of(VALVES + "rule ‸"))["trim"].detail == "instance of valve"
    assert offered(scene_of(VALVES + "instance x = ‸"))["valve"].detail == "valve(inflow, commanded)"
    assert (
        offered(scene_of(VALVES + "expect explanation ‸"))["main.ok"].detail
        == "hypothesis, probability 0.975"
    )


@pytest.mark.parametrize(
    ("typed", "parameter"),
    [
        ("valve(‸", "inflow"),
        ("valve(atmost(1, a, ‸", "inflow"),
        ("valve(a, ‸)", "commanded"),
        ("valve(commanded: ‸", "commanded"),
        ("valve(\n  commanded: a,\n  ‸\n)", "inflow"),
        ("valve(a, b, ‸)", None),
        ("valve(misspelt: ‸", None),
    ],
)
def test_signature_help_marks_the_parameter(scene_of, typed, parameter):
    text, doc, columns, active = signature_at(scene_of(f"{VALVES}instance x = {typed}").cursor)
    assert (text, doc) == ("valve(inflow, commanded)", "Lets water through on command.")
    assert (None if active is None else text[slice(*columns[active])]) == parameter


@pytest.mark.parametrize(
    "typed", ["instance x = valve‸(", "instance x = valve(a, b)‸", "instance x = no(‸", "rule (‸"]
)
def test_no_signature_help_elsewhere(scene_of, typed):
    assert signature_at(scene_of(VALVES + typed).cursor) is None
