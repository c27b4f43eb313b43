import asyncio

import pytest
from lsprotocol import types
from lsprotocol.converters import get_converter
from pygls.exceptions import JsonRpcContentModified, JsonRpcInvalidParams

import pap_lsp

SHEET = """\
Component,Failure mode,Symptoms,Probability,Recommended action,Owner
Pump,Seal worn,No flow; Puddle,1%,Replace the seal,Ann
Pump,Impeller eroded,No flow; Rattle,1%,Replace the impeller,Ann
Pump,Shaft sheared,No flow; Rattle; Motor races,1%,Replace the shaft,Ann
Valve,Stuck shut,No flow; High pressure,1.2%,Free the stem,Bo
Lamp,Blown,Dark,2%,Change the bulb,Bo
"""
TREE = """\
<opsa-mef><define-fault-tree name="t">
<define-gate name="dark"><or><gate name="supply"/><basic-event name="bulb"/></or></define-gate>
<define-gate name="supply"><and><basic-event name="mains"/><basic-event name="battery"/></and></define-gate>
<define-basic-event name="bulb"><float value="0.01"/></define-basic-event>
<define-basic-event name="mains"><float value="0.1"/></define-basic-event>
<define-basic-event name="battery"><float value="0.1"/></define-basic-event>
</define-fault-tree></opsa-mef>
"""
SENSED = """\
component sensor(truth) {
    modes ok, stuck_low probability 0.1%, stuck_high probability 0.1%
    rule ok -> (reads <-> truth)
    rule stuck_low -> !reads
    rule stuck_high -> reads
    check reads
}
modes powered, tripped probability 2%
modes free, seized probability 3%
instance amps = sensor(powered)
instance flow = sensor(powered & free)
repair reset: tripped cost 5  # Reset the breaker.
"""
COSTS = """\
rule leak -> m & wet
rule clog -> m & hum
rule wear -> m
hypothesis leak
hypothesis clog
hypothesis wear cost 3
"""


def sheet(editor, text=SHEET):
    (editor.folder / "fmea.csv").write_text(text)
    return editor.open('include "fmea.csv"\n')


async def edit(tab, command, /, **arguments):
    """Applies a command's edits as a client does, and gives the panel after them."""
    reply = await tab.command(command, **arguments)
    assert reply["version"] == tab.version
    tab.apply(get_converter().structure(reply["edits"], list[types.TextEdit]))
    shown = await tab.command("pap.diagnose")
    assert (shown["version"], shown["case"]) == (tab.version, reply["case"])
    return shown


async def click(tab, symptom, answer):
    return await edit(tab, "pap.answer", symptom=symptom, answer=answer)


def bars(shown, kind="faults"):
    return [(each["text"], each["label"]) for each in shown[kind]]


async def passes(tab):
    return [(case["name"], case["state"]) for case in (await tab.command("pap.runCases"))["cases"]]


async def test_a_sheet_leads_from_no_typing_to_the_repair_and_a_passing_case(editor):
    tab = sheet(editor)
    shown = await tab.command("pap.diagnose")
    assert (shown["state"], shown["canKeep"], shown["symptomCount"]) == ("waiting", False, 6)
    assert shown["symptoms"][0] == {"id": '"No flow"', "text": "No flow", "answer": "unknown", "fixed": False}

    shown = await click(tab, '"No flow"', "yes")
    assert bars(shown)[0] == ("Valve: Stuck shut", "29%")
    assert bars(shown, "repairs")[:2] == [("Pump", "72%"), ("Valve", "29%")]
    assert (shown["next"]["text"], shown["next"]["label"], shown["advice"]) == ("Rattle", "yes: 48%", None)

    await click(tab, "Rattle", "yes")
    shown = await click(tab, '"Motor races"', "no")
    assert shown["advice"] == {
        "text": "Repair: Pump",
        "actions": ["Replace the impeller"],
        "repairs": ["Pump"],
    }

    shown = await edit(tab, "pap.keepCase")
    assert tab.text == (
        'include "fmea.csv"\n\ncase "Incident 1" {\n    manifestation "No flow"\n    manifestation Rattle\n'
        '    observed !"Motor races"\n    expect explanation "Pump: Impeller eroded"\n}\n'
    )
    assert shown["kept"] and await passes(tab) == [("Incident 1", "passed")]


async def test_an_answer_replaces_the_one_before_and_unknown_takes_it_back(editor):
    tab = editor.open(COSTS + "manifestation m\nobserved !wet  # At noon.\nobserved !wet\n")
    shown = await click(tab, "wet", "yes")
    assert tab.text == COSTS + "manifestation m\nmanifestation wet  # At noon.\n"
    assert [(each["id"], each["answer"]) for each in shown["answered"]] == [("m", "yes"), ("wet", "yes")]
    assert (await tab.command("pap.answer", symptom="wet", answer="yes"))["edits"] == []
    await click(tab, "wet", "unknown")
    assert tab.text == COSTS + "manifestation m\n"


async def test_a_wrong_click_can_be_taken_back_from_no_explanation(editor):
    tab = sheet(editor)
    await click(tab, "Puddle", "yes")
    shown = await click(tab, '"No flow"', "no")
    assert (shown["state"], shown["faults"], len(shown["answered"])) == ("no-explanation", [], 2)
    assert shown["problems"][0]["location"]["uri"] == tab.uri
    assert (await click(tab, '"No flow"', "unknown"))["advice"]["actions"] == ["Replace the seal"]


async def test_a_tree_is_diagnosed_by_its_gates(editor):
    (editor.folder / "t.xml").write_text(TREE)
    tab = editor.open('include "t.xml"\n')
    assert (await tab.command("pap.diagnose"))["symptoms"][0]["id"] == "dark"
    shown = await click(tab, "dark", "yes")
    assert (shown["ties"], shown["next"]["id"]) == ({"count": 2, "complete": True}, "supply")

    shown = await click(tab, "supply", "yes")
    assert tab.text.endswith("observed supply\n") and shown["advice"]["repairs"] == ["mains", "battery"]
    await edit(tab, "pap.keepCase", name="Storm")
    assert "expect probability of mains 100%" in tab.text and await passes(tab) == [("Storm", "passed")]


async def test_an_answer_that_other_cases_share_is_fixed(editor):
    tab = editor.open(COSTS + "manifestation m\ncase a {\n    observed !wet & hum\n}\n")
    shown = await tab.command("pap.diagnose", case="a")
    assert [(each["id"], each["answer"], each["fixed"]) for each in shown["answered"]] == [
        ("m", "yes", True),
        ("wet", "no", True),
        ("hum", "yes", True),
    ]
    with pytest.raises(JsonRpcInvalidParams, match=r"fixed by the statement at .*model\.pap:7"):
        await tab.command("pap.answer", case="a", symptom="m", answer="no")


async def test_only_declared_checks_are_proposed_and_a_repair_has_its_comment(editor):
    tab = editor.open(SENSED)
    shown = await click(tab, "flow.reads", "no")
    assert [each["id"] for each in shown["symptoms"]] == ["amps.reads", "flow.reads"]
    assert (shown["next"]["id"], bars(shown)[0][0]) == ("amps.reads", "seized")
    assert (await tab.command("pap.diagnose", skip=["amps.reads"]))["next"] is None
    shown = await click(tab, "amps.reads", "no")
    assert (shown["advice"]["text"], shown["advice"]["actions"]) == ("Repair: reset", ["Reset the breaker."])
    await edit(tab, "pap.keepCase")
    assert await passes(tab) == [("Incident 1", "passed")]


async def test_with_costs_the_leading_explanations_stand_in_and_a_tie_gets_no_advice(editor):
    tab = editor.open(COSTS)
    shown = await click(tab, "m", "yes")
    assert sorted(bars(shown)) == [("clog", "in 1 of 2"), ("leak", "in 1 of 2"), ("wear", "costs 2 more")]
    assert [shown["faults"][0]["id"]] == (await tab.done())["explanation"]
    assert [each["tied"] for each in shown["faults"]] == [True, True, False]
    assert (shown["basis"], shown["advice"], shown["ties"]["count"]) == ("explanations", None, 2)
    shown = await click(tab, "wet", "no")
    assert (shown["summary"], shown["advice"]["text"]) == ("Best fit: clog (then wear).", "Repair: clog")


async def test_a_new_incident_never_spoils_a_kept_one(editor):
    tab = sheet(editor)
    await click(tab, "Dark", "yes")
    assert (await edit(tab, "pap.newIncident"))["state"] == "waiting" and tab.text == 'include "fmea.csv"\n'
    await click(tab, "Dark", "yes")
    await edit(tab, "pap.keepCase")
    assert (await edit(tab, "pap.newIncident"))["case"] == "Incident 2"
    await click(tab, "Puddle", "yes")
    await edit(tab, "pap.keepCase", name="Wet floor")
    assert (await edit(tab, "pap.answer", case=None, symptom="Rattle", answer="no"))["state"] == "healthy"
    assert await passes(tab) == [("Incident 1", "passed"), ("Wet floor", "passed"), ("Incident 3", "passed")]
    with pytest.raises(JsonRpcInvalidParams, match="already"):
        await tab.command("pap.keepCase", name="Wet floor")


@pytest.mark.parametrize(
    "incident", ["manifestation m\nobserved !wet\nexpect explanation clog\nexpect unique", "expect cost 0\n"]
)
async def test_a_new_incident_leaves_no_expectation_to_fail(editor, incident):
    tab = editor.open(COSTS + incident)
    assert pap_lsp.check(text=tab.text).passed
    assert (await edit(tab, "pap.newIncident"))["state"] == "waiting"
    await edit(tab, "pap.answer", symptom="wet", answer="yes")
    assert pap_lsp.check(text=tab.text).passed
    assert all(line in tab.text for line in incident.splitlines())


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
async def test_keeping_again_replaces_the_expectation(editor, line_end):
    case = (
        "case a {\n    manifestation m\n    observed !wet\n    expect explanation leak\n    expect unique\n}"
    )
    tab = editor.open((COSTS + case).replace("\n", line_end))
    await edit(tab, "pap.keepCase")
    expected = case.replace("    expect explanation leak\n", "").replace(
        "}", "    expect explanation clog\n}"
    )
    assert tab.text == (COSTS + expected).replace("\n", line_end)
    assert pap_lsp.check(text=tab.text).passed


async def test_a_model_s_own_expectations_go_with_its_answers_into_the_case(editor):
    tab = editor.open(COSTS + "manifestation wet  # By the door.\nexpect cost 1\n# The end.")
    await edit(tab, "pap.keepCase")
    assert tab.text == COSTS + (
        '# The end.\n\ncase "Incident 1" {\n    manifestation wet  # By the door.\n    expect cost 1\n'
        "    expect explanation leak\n}\n"
    )


async def test_a_fault_that_is_merely_common_is_no_suspect(editor):
    tab = sheet(editor, SHEET.replace("2%,Change", "60%,Change"))
    shown = await click(tab, "Puddle", "yes")
    assert (bars(shown), shown["next"]) == ([("Pump: Seal worn", "100%")], None)


async def test_with_no_check_left_it_says_what_to_try_first(editor):
    tab = sheet(editor)
    await click(tab, '"No flow"', "yes")
    every = [each["id"] for each in (await tab.command("pap.diagnose"))["symptoms"]]
    advice = (await tab.command("pap.diagnose", skip=every))["advice"]
    assert advice["text"] == "With no useful check left, try Pump (72%), then Valve (29%)"


async def test_another_format_is_shown_but_cannot_be_answered(editor):
    tab = editor.open("A -> m.\nB -> m.\nB -> sign.\nm -> obs.", "m.atms")
    shown = await tab.command("pap.diagnose")
    assert (shown["editable"], shown["state"], shown["next"]["id"]) == (False, "ready", "sign")
    with pytest.raises(JsonRpcInvalidParams, match="Start a model"):
        await tab.command("pap.answer", symptom="sign", answer="yes")


async def test_lists_are_searched_and_cut_by_the_server(editor):
    tab = sheet(editor)
    await click(tab, '"No flow"', "yes")
    shown = await tab.command("pap.diagnose", search="RACE mot", faultLimit=1)
    assert ([each["text"] for each in shown["symptoms"]], shown["symptomCount"]) == (["Motor races"], 1)
    assert (len(shown["faults"]), shown["faultCount"], len(shown["answered"])) == (1, 4, 1)


async def test_a_fault_and_a_repair_are_described_on_request(editor):
    tab = sheet(editor)
    await click(tab, '"No flow"', "yes")
    found = await tab.command("pap.describe", fault='"Pump: Seal worn"')
    columns = {each["title"]: each["text"] for each in found["columns"]}
    assert (columns["Owner"], columns["On its own it shows"]) == ("Ann", "No flow; Puddle")
    assert [each["text"] for each in found["derivation"]] == ["Pump: Seal worn → No flow"]
    assert found["derivation"][0]["location"]["range"]["start"]["line"] == 1
    assert len((await tab.command("pap.describe", repair="Pump"))["faults"]) == 3


async def test_a_model_with_errors_shows_them_and_no_diagnosis(editor):
    tab = editor.open(COSTS + "manifestation m\n")
    await tab.command("pap.diagnose")
    tab.append("rule ->\n")
    shown = await tab.command("pap.diagnose")
    assert (shown["state"], shown["faults"], shown["version"]) == ("invalid", [], 2)
    assert shown["problems"][0]["location"]["range"]["start"]["line"] == 7
    with pytest.raises(JsonRpcInvalidParams, match="errors"):
        await tab.command("pap.answer", symptom="wet", answer="yes")


async def test_an_answer_is_never_that_of_another_version(editor):
    tab = editor.open(COSTS + "manifestation wet\n")
    for _ in range(5):
        asked = asyncio.create_task(tab.command("pap.diagnose"))
        await asyncio.sleep(0)
        tab.replace(*(("n wet", "n hum") if "n wet" in tab.text else ("n hum", "n wet")))
        try:
            shown = await asked
        except JsonRpcContentModified:
            continue
        assert shown["faults"][0]["id"] == ("leak" if shown["version"] % 2 else "clog")
    assert (await tab.command("pap.diagnose"))["faults"][0]["id"] == "clog"


@pytest.mark.parametrize(
    "arguments",
    [{"symptom": "wet\nrule m", "answer": "yes"}, {"symptom": "wet", "answer": "maybe"}, {"answer": "no"}],
)
async def test_a_bad_click_is_refused(editor, arguments):
    with pytest.raises(JsonRpcInvalidParams):
        await editor.open(COSTS).command("pap.answer", **arguments)


async def test_the_procedure_and_testability_are_reports_too(editor):
    tab = editor.open(SENSED + "repair rebuild: seized cost 50\n")
    assert "1. Check " in (await tab.command("pap.procedure"))["markdown"]
    assert (await tab.command("pap.testability"))["undetected"] == ["amps.stuck_high", "flow.stuck_high"]
