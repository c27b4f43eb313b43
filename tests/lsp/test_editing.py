"""Diagnostics and verdicts as a document is edited."""

import asyncio
from pathlib import Path

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidParams

from tests.lsp.editor import CAPABLE, PATIENCE, running_editor
from tests.lsp.models import CAR, pigeonhole

SAMPLES = Path(__file__).parents[2] / "samples"


async def test_a_sample_through_every_verdict_and_back(editor):
    tab = editor.open((SAMPLES / "car.pap").read_text("utf-8").split("# Expectations")[0])
    explained = [("explanation", "manifestation dim_lights"), ("explanation", "manifestation no_start")]

    async def verdict():
        result = await tab.done()
        return result["status"], result["cost"], result["explanation"]

    assert await verdict() == ("optimal", 2, ["flat_battery"])
    assert tab.marks() == explained

    tab.append("manifestation smoke\n")
    assert await verdict() == ("no-solution", None, None)
    assert tab.marks() == [("no-solution", "manifestation smoke")]

    tab.append("rule !smoke\n")
    assert await verdict() == ("no-solution", None, None)
    assert tab.marks() == [("refuted-manifestation", "manifestation smoke")]
    assert [
        tab.text_at(each.location.range) for each in tab.published.diagnostics[0].related_information
    ] == ["rule !smoke"]

    tab.append("rule smoke\n")
    assert await verdict() == ("inconsistent", None, None)
    assert tab.marks() == [("inconsistent-theory", "rule !smoke"), ("inconsistent-theory", "rule smoke")]

    tab.append("rule a $ b\n")
    assert await verdict() == ("invalid", None, None)
    assert tab.marks() == [("syntax", "$")]

    tab.replace("manifestation smoke\nrule !smoke\nrule smoke\nrule a $ b\n", "")
    assert await verdict() == ("optimal", 2, ["flat_battery"])
    assert tab.marks() == explained


async def test_status_goes_from_solving_to_done_and_diagnostics_are_cleared_on_close(editor):
    tab = editor.open(CAR)
    await tab.done()
    assert [status["state"] for status in tab.notifications()] == ["solving", "done"]
    tab.close()
    await editor.until(lambda: not tab.published.diagnostics)


async def test_a_cost_edit_reuses_what_was_learnt_and_a_comment_needs_no_sat_call(editor):
    tab = editor.open(CAR)
    await tab.done()
    tab.replace("cost 2", "cost 9")
    result = await tab.done()
    assert (result["cost"], result["explanation"]) == (7, ["broken_starter", "corroded_earth"])
    assert result["stats"]["sets_reused"] > 0
    tab.append("# a remark\n")
    assert (await tab.done())["stats"]["sat_calls"] == 0


async def test_costs_reach_the_client_exactly(editor):
    tab = editor.open(CAR.replace("cost 2", "cost 0.1").replace("cost 3", f"cost {10**30 + 1}"))
    assert (await tab.done())["cost"] == 0.1
    tab.append("rule !flat_battery\n")
    assert (await tab.done())["cost"] == 10**30 + 5


async def test_a_small_model_has_its_warnings_at_done(editor):
    tab = editor.open(CAR + "hypothesis rust\nrule !corroded_earth\n")
    result = await tab.done()
    warnings = [("impossible-hypothesis", "corroded_earth"), ("unused-hypothesis", "rust")]
    assert [mark for mark in tab.marks() if mark[0] != "explanation"] == warnings
    assert {"impossible-hypothesis", "unused-hypothesis"} <= {each["code"] for each in result["diagnostics"]}


async def test_warnings_do_not_blink_on_a_large_model_or_at_a_syntax_error(editor):
    tab = editor.open(CAR + "hypothesis rust\n" + pigeonhole(guard="true | "))
    await tab.done()
    await editor.until(lambda: ("unused-hypothesis", "rust") in tab.marks())
    for old, new in [("rule", "\n\nrule"), ("cost 2", "cost"), ("cost\n", "cost 1\n")]:
        tab.replace(old, new)
        await tab.done()
        assert ("unused-hypothesis", "rust") in tab.marks()
    tab.append("rule rust -> no_crank\n")
    await tab.done()
    await editor.until(lambda: ("unused-hypothesis", "rust") not in tab.marks())


@pytest.mark.parametrize(
    ("name", "language", "text", "explanation"),
    [
        ("untitled:Untitled-1", "pap", CAR, ["flat_battery"]),
        ("untitled:Untitled-2", "pap-atms", "Rain -> wet.\nwet -> obs.\n", ["Rain"]),
        ("lawn.ATMS", "plaintext", "Rain -> wet.\nwet -> obs.\n", ["Rain"]),
        ("tiny.abd", "pap-abd", "p wcnf 2 2 9\n9 -1 2 0\n3 1 0\nm 2 0\n", ["h1"]),
        ("a b#c%é.pap", "pap", CAR, ["flat_battery"]),
        ("empty.pap", "pap", "", []),
    ],
)
async def test_each_kind_of_document_gets_a_verdict(editor, name, language, text, explanation):
    assert (await editor.open(text, name, language).done())["explanation"] == explanation


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-32"])
async def test_positions_after_emoji(tmp_path, encoding):
    capabilities = CAPABLE | {"general": {"positionEncodings": [encoding]}}
    async with running_editor(tmp_path, capabilities) as editor:
        assert editor.capabilities.position_encoding == encoding
        tab = editor.open('rule "🔥é" -> "💨"\nhypothesis "🔥é" cost 2\nmanifestation "💨" # 🎉\n')
        tab.replace("cost 2", "cost 7")
        assert (await tab.done())["cost"] == 7
        assert tab.marks() == [("explanation", 'manifestation "💨"')]
        assert [hint.position for hint in await tab.hints()] == [tab.position("7", 1), tab.position(" #")]
        reply = await tab.command("pap.explainManifestation", position=tab.position(" #"))
        assert reply["cost"] == 7
        tab.replace('-> "💨"', '-> "💨" $ x')
        await tab.done()
        assert tab.marks() == [("syntax", "$")]


@pytest.mark.parametrize("odd", ["\f", "\u2028", "\x85", "\v"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
async def test_only_the_protocols_line_ends_end_a_line(editor, odd, line_end):
    tab = editor.open(f"# one{odd}line\n{CAR}".replace("\n", line_end))
    tab.replace("cost 2", "cost 1.5")
    assert (await tab.done())["cost"] == 1.5
    assert tab.marks() == [
        ("explanation", "manifestation dim_lights"),
        ("explanation", "manifestation no_crank"),
    ]


async def test_a_request_sees_the_text_as_it_was_when_it_was_sent(editor):
    tab = editor.open(CAR)
    await tab.done()
    place = tab.position("manifestation dim_lights")
    params = types.CodeActionParams(tab.id, types.Range(place, place), types.CodeActionContext([]))
    response = editor.client.protocol.send_request(types.TEXT_DOCUMENT_CODE_ACTION, params)
    tab.replace("rule", "\nrule")
    actions = await asyncio.wait_for(asyncio.wrap_future(response), PATIENCE)
    assert actions[0].title == "Explain manifestation dim_lights"


async def test_a_verdict_with_many_places_comes_whole_and_in_order(editor):
    chain = "".join(f"rule a{number} -> a{number + 1}\n" for number in range(200))
    tab = editor.open(f"rule a0\n{chain}rule !a200\n")
    assert len((await tab.done())["diagnostics"]) == 202
    assert tab.marks() == sorted(("inconsistent-theory", line) for line in tab.text.splitlines())
    tab.replace("rule !a200", "".join(f"manifestation a{number}\n" for number in range(100)))
    await tab.done(status="optimal")
    assert len(await tab.hints()) == len(tab.marks()) == 100


async def test_a_malformed_request_gets_an_error_and_the_server_goes_on(editor):
    tab, position = editor.open(CAR), types.Position(0, 0)
    object.__setattr__(position, "line", -1)
    with pytest.raises(JsonRpcInvalidParams, match="malformed"):
        await editor.request(types.TEXT_DOCUMENT_HOVER, types.HoverParams(tab.id, position))
    assert (await tab.done())["cost"] == 2
