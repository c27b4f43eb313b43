"""Posteriors follow the verdict into the status, the lens and the hints."""

import asyncio

import pytest
from lsprotocol import types

from tests.analysis.snippets import too_tangled, unmarked_figures
from tests.analysis.test_posteriors import EVIDENCE, PUMP


async def weighed(tab):
    """The RESULT for this version, once it has posteriors."""

    def find():
        results = [each["result"] for each in tab.notifications() if each["state"] == "done"]
        return next((each for each in results if (each["cases"] or [each])[-1]["posteriors"]), None)

    return await tab.editor.until(find)


async def test_they_come_after_the_verdict_and_follow_an_edit(editor):
    tab = editor.open(PUMP + "query either: seal | unrelated\nobserved !rattle confidence 0.51\n")
    await weighed(tab)
    assert (
        next(each for each in tab.notifications() if each["state"] == "done")["result"]["posteriors"] is None
    )
    tab.replace("observed !rattle confidence 0.51\n", "")
    assert (await weighed(tab))["posteriors"]["evidence"] == pytest.approx(EVIDENCE)
    words = "Strainer: Blocked, 71% (then seal, 36%)"
    await tab.latest("pap/explanation", headline=words)
    assert (await tab.lens()).title.startswith(words)
    assert await tab.hinted() == {
        'hypothesis "Strainer: Blocked" probability 0.2': "71% · chosen",
        "hypothesis seal probability 0.1": "36%",
        "manifestation no_flow": '← "Strainer: Blocked"',
        "query either: seal | unrelated": "= 61%",
    }
    tab.replace("seal probability 0.1", "seal probability 0.5")
    await weighed(tab)
    assert (await tab.lens()).title.startswith("seal, 83% (then Strainer: Blocked, 33%)")
    assert not any("71%" in each["headline"] for each in tab.notifications("pap/explanation"))


async def test_hints_say_what_the_explanation_takes_for_granted(editor):
    tab = editor.open(PUMP + "manifestation rattle\nmanifestation smoke confidence 0.9\n")
    await weighed(tab)
    hints = await tab.hinted()
    assert hints[PUMP.splitlines()[1]] == "relied on"
    assert hints["manifestation smoke confidence 0.9"] == "dismissed"
    assert (await tab.lens()).title.startswith("Strainer: Blocked, 100%, dismissing smoke")


async def test_a_case_fails_on_an_expected_posterior(editor):
    tab = editor.open(PUMP + "case a {\n    expect probability of seal >= 0.9\n}\n")
    [case] = (await tab.command("pap.runCases"))["cases"]
    assert (case["state"], case["failures"][0]["message"][-13:]) == ("failed", "it is 0.3571.")


async def test_a_changed_query_or_confidence_is_weighed_again(editor):
    tab = editor.open(PUMP + "query asked: seal\nobserved !rattle confidence 0.6\n")
    figures = [(await weighed(tab))["posteriors"]["queries"][0]["probability"]]
    for old, new in [("confidence 0.6", "confidence 0.9"), ("asked: seal", "asked: unrelated")]:
        tab.replace(old, new)
        figures.append((await weighed(tab))["posteriors"]["queries"][0]["probability"])
    assert figures[0] < figures[1] and figures[2] == pytest.approx(0.4)


async def in_mid_inference(editor):
    """A tab that has its verdict, and has spent a little of the seconds that its posteriors take."""
    tab = editor.open(too_tangled())
    assert (await tab.done())["posteriors"] is None
    start = editor.process.cpu_times().user
    while editor.process.cpu_times().user < start + 0.3:
        await asyncio.sleep(0.02)
    return tab, editor.process.cpu_times().user


async def test_an_edit_stops_inference_and_gets_its_own_posteriors(editor):
    tab, start = await in_mid_inference(editor)
    tab.rewrite(PUMP)
    assert (await weighed(tab))["posteriors"]["evidence"] == pytest.approx(EVIDENCE)
    await editor.falls_idle()
    assert editor.process.cpu_times().user < start + 1
    own = (each for each in editor.received["pap/explanation"] if each["uri"] == tab.uri)
    assert not any("≈" in each["headline"] for each in own)


async def test_cancel_stops_inference_and_keeps_the_verdict(editor):
    tab, start = await in_mid_inference(editor)
    await tab.command("pap.cancel")
    await editor.falls_idle()
    assert editor.process.cpu_times().user < start + 1
    assert (await tab.done(status="optimal"))["posteriors"] is None
    assert (await tab.lens()).title.startswith("Likeliest: ")


async def test_the_editor_marks_estimates_everywhere(editor):
    tab = editor.open(too_tangled())
    assert not (await weighed(tab))["posteriors"]["exact"]
    hovers = [
        await editor.request(types.TEXT_DOCUMENT_HOVER, types.HoverParams(tab.id, tab.position(needle)))
        for needle in ("e0 probability", "either:")
    ]
    panel = await tab.command("pap.diagnose")
    assert not panel["exact"] and "estimates" in panel["note"]
    shown = [
        (await tab.lens()).title,
        (await tab.done())["posteriors"] and tab.notifications()[-1]["headline"],
        " ".join((await tab.hinted()).values()),
        *(each.contents.value.partition("Given the evidence")[2] for each in hovers),
        " ".join([panel["summary"], panel["next"]["label"], *(bar["label"] for bar in panel["faults"])]),
    ]
    assert [unmarked_figures(text) for text in shown] == [[]] * len(shown)
