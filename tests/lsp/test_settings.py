import pytest
from lsprotocol import types

from pap_lsp.lsp.settings import Settings, read_settings
from tests.lsp.editor import running_editor
from tests.lsp.models import CAR, HARD


@pytest.mark.parametrize("timeout", ["5", -1, True, [], float("nan"), float("inf"), 10**400])
def test_a_bad_timeout_falls_back_alone(timeout):
    settings, [complaint] = read_settings({"timeout": timeout, "solveOn": "save"}, Settings(timeout=7))
    assert settings == Settings(7, "save")
    assert complaint.startswith("The setting pap.timeout must be") and complaint.endswith("Using 7.")


@pytest.mark.parametrize("given", [None, [], {}, {"pap": None}, {"timeout": None, "serverPath": "x"}])
def test_absent_settings_are_no_fault(given):
    assert read_settings(given, Settings()) == (Settings(20, "change"), [])


async def test_a_bad_setting_gives_one_message_and_solving_goes_on(editor):
    for _ in range(2):
        editor.configure(solveOn={"when": "never"})
    assert (await editor.open(CAR).done())["cost"] == 2
    assert editor.messages == [
        'The setting pap.solveOn must be change, save or command, not {"when": "never"}. Using change.'
    ]


async def test_the_first_solve_waits_for_the_configuration_which_overrides_the_options(tmp_path):
    options = {"pap": {"timeout": 0.2, "solveOn": "save"}}
    async with running_editor(tmp_path, options=options, settings={"solveOn": "command"}) as editor:
        tab = editor.open(HARD)
        await tab.done(reason="deferred")
        assert len(tab.notifications()) == 1
        await tab.command("pap.solve")
        await tab.done(status="timeout", reason=None)


async def test_solving_on_save(editor):
    editor.configure(solveOn="save")
    library = editor.open(CAR, "library.pap")
    tab = editor.open('include "library.pap"\n')
    await tab.done(cost=2)
    library.replace("cost 2", "cost 1")
    assert (await tab.done(reason="deferred"))["explanation"] is None
    assert not tab.marks() and not await tab.hints()
    library.save()
    await tab.done(cost=1)
    await library.done(cost=1)
    tab.append("rule (")
    await tab.done(status="invalid", reason=None)


async def test_under_command_a_question_solves_but_the_graph_does_not(editor):
    editor.configure(solveOn="command")
    tab = editor.open(CAR)
    tab.save()
    await tab.command("pap.graph")
    assert [status.get("reason") for status in tab.notifications()] == ["deferred"]
    reply = await tab.command("pap.explainManifestation", position=tab.position("manifestation"))
    assert reply["share"]["cost"] == 2
    await tab.done(cost=2)


async def test_fetched_settings_solve_what_was_put_off(editor):
    editor.configure(solveOn="command")
    tab = editor.open(CAR)
    await tab.done(reason="deferred")
    editor.client.workspace_did_change_configuration(types.DidChangeConfigurationParams(None))
    await tab.done(cost=2)
