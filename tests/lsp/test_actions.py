"""Code actions, and the commands that they run."""

from pathlib import Path

import pytest
from lsprotocol import types
from markdown_it import MarkdownIt
from pygls.exceptions import JsonRpcInvalidParams
from pygls.uris import to_fs_path

from tests.lsp.editor import running_editor
from tests.lsp.models import CAR, HARD, TIED


async def chosen_action(tab, needle, title):
    """The one action at the needle whose title starts so, once there is a verdict."""
    await tab.done()
    [action] = [action for name, action in (await tab.actions(needle)).items() if name.startswith(title)]
    return action


async def test_explain_manifestation(editor):
    tab = editor.open(CAR.replace("cost 3", "cost 1"))
    action = await chosen_action(tab, "manifestation no_crank", "Explain manifestation no_crank")
    reply = await tab.run(action)
    assert (reply["manifestation"], reply["cost"], reply["hypotheses"]) == ("no_crank", 1, ["broken_starter"])
    assert reply["share"]["hypotheses"] == ["flat_battery"]
    assert reply["steps"][-1]["conclusion"] == "no_crank"
    assert f"({tab.uri}#L2)" in reply["markdown"]
    assert not editor.messages and not editor.received[types.WINDOW_SHOW_DOCUMENT]


async def test_explain_is_offered_during_a_solve_and_on_each_literal_of_an_abd_line(editor):
    assert "Explain manifestation effect" in await editor.open(HARD).actions("manifestation")
    tab = editor.open("p wcnf 3 3 9\n9 -1 2 0\n9 -1 3 0\n4 1 0\nm 2 3 0\n", "tiny.abd", "pap-abd")
    assert (await tab.run(await chosen_action(tab, "m 2", "Explain manifestation x3")))[
        "manifestation"
    ] == "x3"


async def test_why_not(editor):
    tab = editor.open(CAR)
    reply = await tab.run(await chosen_action(tab, "hypothesis broken_starter", "Why not broken_starter?"))
    assert reply["hypothesis"] == "broken_starter"
    assert reply["cheapest"]["cost"] == 5
    assert not any(title.startswith("Why not") for title in await tab.actions("hypothesis flat_battery"))


@pytest.mark.parametrize(("outcome", "cause"), [("was seen", "rain"), ("is ruled out", "sprinkler")])
async def test_what_to_check_next_and_recording_the_outcome(editor, outcome, cause):
    tab = editor.open(TIED)
    reply = await tab.run(await chosen_action(tab, "manifestation wet", "What to check next"))
    assert "clouds" in [check["atom"] for check in reply["checks"]]
    await tab.run(await chosen_action(tab, "clouds", f"Record that clouds {outcome}"))
    assert (await tab.done())["explanation"] == [cause, "frost"]


async def test_why_there_is_no_explanation(editor):
    tab = editor.open(CAR + "manifestation smoke\n")
    reply = await tab.run(await chosen_action(tab, "smoke", "Why is there no explanation?"))
    assert "smoke" in reply["markdown"] and "flat_battery" in reply["markdown"]


@pytest.mark.parametrize(
    ("addition", "needle", "code", "mended"),
    [
        ("hypothesis x cost 2,5\nrule x -> no_crank\n", "2,5", "syntax", "cost 2.5"),
        (
            "rule broken_starter -> dim_ligths\n",
            "dim_ligths",
            "possible-typo",
            "broken_starter -> dim_lights",
        ),
        ("manifestation smoke\n", "smoke", "no-solution", "hypothesis smoke"),
        ("hypothesis rust\n# end\n", "rust", "unused-hypothesis", "dim_lights\n# end"),
    ],
)
async def test_a_quick_fix_clears_its_diagnostic(editor, addition, needle, code, mended):
    tab = editor.open(CAR + addition)
    await tab.done()
    actions = await tab.actions(needle, only=[types.CodeActionKind.QuickFix])
    assert all(action.edit for action in actions.values())
    await tab.run(next(each for each in actions.values() if each.diagnostics[0].code == code))
    await tab.done(status="optimal")
    assert mended in tab.text
    assert {code for code, _ in tab.marks()} == {"explanation"}


async def test_pinning_the_answer(editor):
    tab = editor.open(CAR)
    pin = await chosen_action(tab, "manifestation", "Pin")
    assert pin.kind is None
    assert list(await tab.actions("manifestation", only=[types.CodeActionKind.QuickFix]))[-1] == pin.title
    await tab.run(pin)
    assert tab.text == CAR + "expect cost 2\nexpect explanation flat_battery\n"
    tab.replace("cost 2", "cost 1")
    await tab.done()
    assert ("expectation-failed", "expect cost 2") in tab.marks()


async def test_a_plain_rule_gets_no_light_bulb(editor):
    tab = editor.open(CAR)
    await tab.done()
    assert await tab.actions("rule", trigger_kind=types.CodeActionTriggerKind.Automatic) == {}


async def test_graph_nodes_lead_to_their_statements(editor):
    tab = editor.open(CAR)
    graph = await tab.command("pap.graph")
    assert all(f"id={node}," in graph["dot"] for node in graph["nodes"])
    assert {place["uri"] for place in graph["nodes"].values()} == {tab.uri}
    assert {0, 3, 6, 7} <= {place["range"]["start"]["line"] for place in graph["nodes"].values()}


async def test_a_question_that_does_not_apply_says_why(editor):
    tab = editor.open(CAR)
    for position in (tab.position("rule"), types.Position(99, 99)):
        assert (
            "on a manifestation"
            in (await tab.command("pap.explainManifestation", position=position))["markdown"]
        )
    tab.append("rule (")
    assert "has errors" in (await tab.command("pap.nextChecks"))["markdown"]


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("pap.dance", {}, "There is no command pap.dance"),
        ("pap.solve", {"uri": 5}, "takes one object"),
        ("pap.solve", {"uri": "file:///absent.pap"}, "is not open"),
        ("pap.solve", {"timeout": "soon"}, "timeout must be"),
        ("pap.showAlternative", {"step": 5}, "step must be"),
        ("pap.whyNot", {"position": {"line": -1, "character": 0}}, "position must"),
    ],
)
async def test_bad_arguments_get_a_plain_error(editor, name, arguments, message):
    with pytest.raises(JsonRpcInvalidParams, match=message):
        await editor.open(CAR).command(name, **arguments)


async def test_hostile_names_stay_text(editor):
    cause, effect = '"<img src=x>[a](b)\x1b[2J"', '"`*c*` \u202e| #"'
    tab = editor.open(f"rule {cause} -> {effect}\nhypothesis {cause}\nmanifestation {effect}\n")
    action = await chosen_action(tab, "manifestation", "Explain manifestation")
    plain = [action.title, (await tab.lens()).title, tab.published.diagnostics[0].message]
    assert all(text.isprintable() for text in plain + [hint.label for hint in await tab.hints()])
    html = MarkdownIt().render((await tab.run(action))["markdown"])
    assert "&lt;img src=x&gt;" in html
    assert not any(markup in html for markup in ("<img", "<em>", 'href="b"', "\x1b"))


async def test_a_client_with_no_capabilities_gets_commands_messages_and_no_requests(tmp_path):
    async with running_editor(tmp_path, capabilities={}) as editor:
        hard = editor.open(HARD, "hard.pap")
        tab = editor.open(CAR + "hypothesis rust\n")
        command = await chosen_action(tab, "manifestation", "Explain manifestation")
        assert isinstance(command, types.Command)
        await tab.run(command)
        assert "flat_battery" in editor.messages[0]
        assert not any(each.tags or each.related_information for each in tab.published.diagnostics)
        assert (await hard.lens()).title.startswith("Solving")
        assert {method for method, sent in editor.received.items() if sent} == {
            "pap/status",
            "pap/explanation",
            types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS,
            types.WINDOW_SHOW_MESSAGE,
        }


async def test_a_client_that_can_show_documents_gets_the_report_as_one(tmp_path):
    async with running_editor(tmp_path) as editor:
        tab = editor.open(CAR)
        reply = await tab.run(await chosen_action(tab, "manifestation", "Explain manifestation"))
        [shown] = editor.received[types.WINDOW_SHOW_DOCUMENT]
        report = Path(to_fs_path(shown.uri))
        assert report.read_text(encoding="utf-8") == reply["markdown"]
        await editor.client.shutdown_session()
        assert not report.exists()
