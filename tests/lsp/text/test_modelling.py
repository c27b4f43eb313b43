"""Hover, signature help and symbols for probabilities, cases and components, over the wire."""

import re

import pytest
from lsprotocol import types

from tests.ide.scenes import VALVES
from tests.lsp.text.snippets import settled, shown

CASES = (
    VALVES
    + """\
# At start-up.
case "no flow" {
    observed open_main & open_trim & main.outflow
    manifestation !trim.outflow
}
case leak {
    observed !open_trim
    manifestation trim.outflow
}
"""
)

# Where the cursor is, and what the hover must say, in this order.
HOVERS = {
    "!trim.‸outflow": [
        "trim.outflow",
        "Manifestation !trim.outflow, in the case 'no flow' · plant.pap:8",
        "Derived by trim.passes: trim.ok ->",
        "valves.pap:4",
        "For the case 'no flow':",
        "(probability 0.02) makes it false",
    ],
    "manifestation trim.‸outflow": ["For the case 'leak':", "makes it true"],
    "& ‸open_trim": ["In the observation open_main & open_trim & main.outflow", "makes it true"],
    "!‸trim.outflow": [
        "Instance of valve(inflow, commanded) · plant.pap:3",
        "Lets water through on command.",
        "assumes trim.stuck_closed.",
    ],
    "instance ‸main": ["For the case 'no flow':", "assumes no fault here"],
    "main = ‸valve": ["valve(inflow, commanded)", "Component · valves.pap:2", "Lets water through"],
    "(‸inflow: ": ["Parameter of valve(inflow, commanded)"],
    'case "no ‸flow': ["Case · plant.pap:6", "At start-up.", "(probability 0.02) assumes trim.stuck_closed"],
}


def says(hover, phrases):
    return re.search(".*".join(map(re.escape, phrases)), shown(hover), re.DOTALL)


def with_cursor(snippet, place):
    return snippet.replace(place.replace("‸", ""), place, 1)


@pytest.mark.parametrize("place", HOVERS)
async def test_hover(stage, place):
    scene = stage(with_cursor(CASES, place))
    await settled(scene)
    hover = await scene.ask(types.TEXT_DOCUMENT_HOVER)
    assert says(hover, HOVERS[place]), shown(hover)
    assert not re.search("cost|cheap", shown(hover))


async def test_a_mode_has_its_probability_and_standing(stage):
    scene = stage(CASES.replace("!trim.outflow", "!trim.outflow\n    expect explanation trim.‸stuck_closed"))
    await settled(scene)
    hover = await scene.ask(types.TEXT_DOCUMENT_HOVER)
    phrases = [
        "Mode, probability 0.02 · valves.pap:3",
        "trim.stuck_closed is chosen. It is in every likeliest",
    ]
    assert says(hover, phrases), shown(hover)


async def test_outside_cases_hover_follows_the_active_one(stage):
    scene = stage(with_cursor(CASES, "commanded: ‸open_trim"))
    await settled(scene)
    for case, value in (("leak", "false"), ("no flow", "true")):
        choice = types.ExecuteCommandParams("pap.selectCase", [{"uri": scene.tab.uri, "name": case}])
        await scene.editor.request(types.WORKSPACE_EXECUTE_COMMAND, choice)
        await settled(scene)
        hover = await scene.ask(types.TEXT_DOCUMENT_HOVER)
        assert says(hover, [f"For the case '{case}':", f"makes it {value}"]), shown(hover)


async def test_in_a_body_hover_tells_which_copies_are_chosen(stage):
    scene = stage(with_cursor(CASES, "rule ‸stuck_closed").replace("--- plant.pap", "--- plant.pap open"))
    await settled(scene)
    hover = await scene.ask(types.TEXT_DOCUMENT_HOVER)
    assert says(hover, ["Mode, probability 0.02", "of plant.pap:", "assumes trim.stuck_closed"]), shown(hover)


async def test_an_instance_has_the_fault_that_it_was_given(stage):
    scene = stage("component part(f) {\nhypothesis f\n}\ninstance ‸pump = part(worn)\nmanifestation worn")
    await settled(scene)
    assert says(await scene.ask(types.TEXT_DOCUMENT_HOVER), ["(cost 1) assumes worn."])


async def test_signature_help(bare_stage):
    found = await bare_stage(VALVES + "instance x = valve(a, ‸").ask(types.TEXT_DOCUMENT_SIGNATURE_HELP)
    [signature] = found.signatures
    assert signature.label == "valve(inflow, commanded)"
    assert signature.parameters[found.active_parameter].label == "commanded"
    assert signature.active_parameter == found.active_parameter


async def test_symbols_nest_only_for_a_client_that_can(stage, bare_stage):
    snippet = "case dry {\n    observed !wet\n}"
    [case] = await stage(snippet).ask(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
    assert [each.name for each in case.children] == ["!wet"]
    flat = await bare_stage(snippet).ask(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
    assert [each.name for each in flat] == ["dry", "!wet"]
