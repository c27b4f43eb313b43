"""Cases in the editor: each has its own verdict, and the shared statements follow the active one."""

import asyncio
import json

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidParams

from pap_lsp import check
from tests.lsp.models import CAR, INCIDENTS, TIED, VALVES, pigeonhole
from tests.lsp.test_posteriors import weighed

HARD_CASE = "case hard {\n    rule !easy\n    manifestation no_crank\n}\n"
WITH_A_HARD_CASE = pigeonhole(guard="easy | ") + INCIDENTS.replace("case silent", HARD_CASE + "case silent")


async def states(tab, **wanted):
    """Wait until the cases have these states, and give their entries by name."""

    def find():
        *_, last = {"cases": []}, *tab.notifications("pap/cases")
        entries = {entry["name"]: entry for entry in last["cases"]}
        return all(entries.get(name, {}).get("state") == state for name, state in wanted.items()) and entries

    return await tab.editor.until(find)


def efforts(result):
    """What changes whenever a problem is solved again."""
    return {each.get("name"): each["stats"] for each in (result, *result["cases"])}


async def test_each_case_has_its_result_state_diagnostics_and_lens(editor):
    tab = editor.open(INCIDENTS)
    result = await tab.done(weights="cost")
    assert [(each["name"], each["cost"]) for each in result["cases"]] == [("silent", 2), ("dim", 4)]
    entries = await states(tab, silent="passed", dim="failed")
    assert entries["silent"]["summary"] == "Cost 2: flat_battery"
    assert (entries["dim"]["range"]["start"]["line"], entries["dim"]["range"]["end"]["line"]) == (10, 14)
    [failure] = entries["dim"]["failures"]
    assert failure["range"]["start"] == {"line": 13, "character": 4}
    assert failure["message"].startswith("Expected cost 5")
    assert tab.marks() == [
        ("expectation-failed", "expect cost 5"),
        ("explanation", "manifestation dim_lights"),
        ("explanation", "manifestation no_crank"),
    ]
    assert [lens.title for lens in (await tab.lenses()).values()] == [
        "2 cases: 1 failed, 1 passed",
        "▶ active · ✓ passed · Cost 2: flat_battery",
        "✗ failed · Cost 4: corroded_earth · select",
    ]


async def test_marks_on_shared_statements_follow_the_case_that_its_lens_selects(editor):
    tab = editor.open(INCIDENTS)
    await tab.done()
    own = {"    manifestation no_crank": "← flat_battery", "    manifestation dim_lights": "← corroded_earth"}
    assert await tab.hinted() == {"hypothesis flat_battery cost 2": "✓ chosen · cost 2", **own}
    statuses = len(tab.notifications())

    assert await tab.run((await tab.lenses())["case dim {"]) is None
    await tab.latest("pap/cases", active="dim")
    await tab.latest("pap/explanation", case="dim", cost=4, summary="Cost 4: corroded_earth")
    assert await tab.hinted() == {"hypothesis corroded_earth cost 4": "✓ chosen · cost 4", **own}
    await editor.until(lambda: ("ruled-out", "flat_battery") in tab.marks())
    assert len(tab.notifications()) == statuses

    tab.replace("cost 4", "cost 5")
    await tab.latest("pap/explanation", case="dim", cost=5)
    await tab.command("pap.selectCase", name=None)
    await tab.latest("pap/cases", active=None)
    assert await tab.hinted() == own
    assert "ruled-out" not in dict(tab.marks())


async def test_an_edit_in_one_case_solves_that_case_alone_even_after_a_syntax_error(editor):
    tab = editor.open(INCIDENTS)
    before = efforts(await tab.done())
    tab.replace("    expect cost 2", "    rule (\n    expect cost 2")
    await tab.done(status="invalid")
    await states(tab, silent="undecided", dim="undecided")
    tab.replace("rule (", "# Checked on site.\n    observed !dim_lights")
    result = await tab.done()
    after = efforts(result)
    assert [name for name in before if before[name] != after[name]] == ["silent"]
    assert [mark for mark in tab.marks() if mark[0] == "expectation-failed"] == [
        ("expectation-failed", "expect cost 2"),
        ("expectation-failed", "expect cost 5"),
    ]
    await tab.run((await tab.actions("expect cost 5"))["Change to 'expect cost 4'"])
    await states(tab, silent="failed", dim="passed")

    before = efforts(await tab.done())
    await tab.command("pap.solve", case="dim")
    await editor.until(lambda: [each["state"] for each in tab.notifications()].count("done") == 2)
    after = efforts(await tab.done())
    assert [name for name in before if before[name] != after[name]] == ["dim"]


async def test_a_result_put_together_after_an_edit_is_the_one_that_the_command_line_prints(editor):
    def without_effort(result):
        return {**result, "stats": None, "cases": list(map(without_effort, result["cases"]))}

    tab = editor.open(VALVES)
    await tab.done()
    tab.replace("    expect probability", "    # It was dry.\n    expect unique\n    expect probability")
    printed = json.loads(check((await tab.done())["path"], text=tab.text).to_json())
    assert without_effort(await weighed(tab)) == without_effort(printed)


async def test_a_change_to_an_included_file_reaches_every_case(editor):
    library = editor.open(CAR.split("manifestation")[0], "library.pap")
    tab = editor.open('include "library.pap"\n' + INCIDENTS[INCIDENTS.index("case") :])
    before = efforts(await tab.done())
    tab.replace("expect cost 2", "expect cost <= 2")
    assert efforts(await tab.done())["dim"] == before["dim"]
    library.replace("cost 4", "cost 5")
    await states(tab, silent="passed", dim="passed")


async def test_commands_answer_for_the_case_that_is_named_or_around_the_position_or_active(editor):
    tab = editor.open(INCIDENTS)
    reply = await tab.command("pap.explainManifestation", position=tab.position("manifestation dim_lights"))
    assert reply["hypotheses"] == ["corroded_earth"]
    shared = tab.position("hypothesis corroded_earth")
    assert (await tab.command("pap.whyNot", position=shared))["verdict"] != "chosen"
    assert (await tab.command("pap.whyNot", position=shared, case="dim"))["verdict"] == "chosen"
    for where, best in [({}, "flat_battery"), ({"position": tab.position("observed")}, "corroded_earth")]:
        assert (await tab.command("pap.nextChecks", **where))["explanations"][0]["hypotheses"] == [best]
    with pytest.raises(JsonRpcInvalidParams, match="no case named 'dark'"):
        await tab.command("pap.graph", case="dark")


async def test_a_check_is_recorded_as_an_observation_in_its_case(editor):
    shared = TIED.split("manifestation")[0]
    tab = editor.open(shared + "case a {\n    manifestation cold\n}\ncase b {\n    manifestation wet\n}\n")
    await tab.command("pap.nextChecks", case="b")
    await tab.run((await tab.actions("manifestation wet"))["Record that clouds is ruled out"])
    assert tab.text.endswith("    manifestation wet\n    observed !clouds\n}\n")
    assert (await tab.done())["cases"][1]["explanation"] == ["sprinkler"]


async def test_each_case_steps_through_its_own_ties_and_starts_with_that_of_the_command_line(editor):
    text = TIED.split("manifestation")[0] + "".join(
        f"case {name} {{\n  manifestation wet\n}}\n" for name in "ab"
    )
    tab = editor.open(text)
    first, second = (each["explanation"] for each in (await tab.done())["cases"])
    assert [first, second] == [list(each.explanation) for each in check(text=text).cases]
    await tab.run((await tab.actions("manifestation wet"))["Show the next explanation"])
    tab.append("# A remark.\n")
    stepped, kept = (each["explanation"] for each in (await tab.done())["cases"])
    assert (stepped != first, kept) == (True, second)


async def test_a_worse_alternative_on_show_is_never_a_cases_result(editor):
    tab = editor.open(INCIDENTS)
    await tab.command("pap.showAlternative", step=1)
    await tab.latest("pap/explanation", case="silent", cost=3)
    assert (await states(tab, silent="passed"))["silent"]["summary"] == "Cost 2: flat_battery"
    tab.replace("expect cost 5", "expect cost 4")
    assert (await tab.done())["cases"][0]["cost"] == 2


async def test_a_selected_case_goes_before_a_hard_one_and_answers_questions_meanwhile(editor):
    tab = editor.open(WITH_A_HARD_CASE)
    await tab.latest("pap/cases", active="hard")
    await editor.until(
        lambda: any("hard (1 of 3)" in str(each.value) for each in editor.received[types.PROGRESS])
    )
    await tab.command("pap.selectCase", name="dim")
    await states(tab, hard="solving", dim="failed")
    await editor.until(lambda: ("expectation-failed", "expect cost 5") in tab.marks())
    reply = await tab.command("pap.explainManifestation", position=tab.position("manifestation dim_lights"))
    assert reply["cost"] == 4
    assert tab.notifications()[-1]["state"] == "solving"
    await tab.command("pap.cancel")
    await tab.done(reason="cancelled")
    await states(tab, hard="undecided", dim="failed")
    await editor.falls_idle()


async def test_each_case_has_the_time_limit_to_itself(editor):
    editor.configure(timeout=1.5)
    tab = editor.open(WITH_A_HARD_CASE)
    before = efforts(await tab.done())
    await states(tab, hard="undecided", silent="passed", dim="failed")
    tab.replace("expect cost 5", "expect cost 4")
    assert efforts(await tab.done())["hard"] == before["hard"]


async def test_running_cases_starts_a_solve_that_was_put_off(editor):
    editor.configure(solveOn="command")
    tab = editor.open(INCIDENTS.replace("expect cost 2", "expect unique"))
    [entry] = (await tab.command("pap.runCases", names=["dim", "gone"]))["cases"]
    assert (entry["name"], entry["state"]) == ("dim", "failed")
    await states(tab, silent="passed", dim="failed")
    tab.replace("    expect unique", "    hypothesis no_crank cost 2\n    expect unique")
    assert (await states(tab, silent="undecided", dim="failed"))["silent"]["summary"] == "Not solved yet"
    assert [each["state"] for each in (await tab.command("pap.runCases"))["cases"]] == ["failed", "failed"]


async def test_an_edit_ends_a_run_of_cases(editor):
    tab = editor.open(WITH_A_HARD_CASE)
    running = asyncio.create_task(tab.command("pap.runCases"))
    await editor.until(lambda: editor.received[types.PROGRESS])
    tab.replace("!easy", "easy")
    with pytest.raises(Exception, match="changed"):
        await running


async def test_the_client_hears_when_the_last_case_goes_and_nothing_of_files_without_cases(editor):
    tab = editor.open(INCIDENTS)
    await tab.done()
    tab.rewrite(CAR)
    await tab.latest("pap/cases", cases=[], active=None)
    await tab.done(cost=2)
    tab.append("# A remark.\n")
    await tab.done()
    assert not tab.notifications("pap/cases")


async def test_probabilities_modes_and_instances_reach_the_client(editor):
    tab = editor.open(VALVES)
    assert (await tab.done(weights="probability"))["cases"][0]["probability"] == 0.02
    await tab.command("pap.selectCase", name="leak")
    shown = await tab.latest("pap/explanation", case="leak", probability=0.004875)
    assert [
        (each["name"], each.get("default"), each["range"]["start"]["line"]) for each in shown["hypotheses"]
    ] == [
        ("main.stuck_open", None, 7),
        ("trim.ok", True, 8),
    ]
    why_not = (await tab.actions("instance trim"))["Why not trim.stuck_open in the case leak?"]
    reply = await tab.run(why_not)
    assert (reply["hypothesis"], reply["verdict"]) == ("trim.stuck_open", "dearer")
    assert (await tab.command("pap.whyNot", position=tab.position("stuck_open")))[
        "hypothesis"
    ] == "trim.stuck_open"
    assert (await tab.command("pap.whyNot", position=tab.position("main =")))[
        "hypothesis"
    ] == "main.stuck_closed"
