"""Posteriors follow the verdict into the status, the lens and the hints."""

import pytest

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
