import re

import pytest
from lsprotocol import types

from tests.lsp.models import HARD, TIED
from tests.lsp.text.snippets import place, settled, shown

PUMP = """\
rule clogged | seal -> no_flow
rule clogged -> rattle probability 60%
hypothesis clogged probability 10%
hypothesis seal probability 1%
manifestation no_flow
observed !rattle confidence 90%
query pump: seal
repair both: seal, clogged
"""

# What the hover must say, in this order, and the snippet.
HOVERS = {
    "a posterior": (
        ["In the repair both", "Given the evidence, clogged has probability 84% (10% before)", "is chosen"],
        PUMP.replace("hypothesis clogged", "hypothesis clo‸gged"),
    ),
    "a query": (["Query", "pump has probability 17%"], PUMP.replace("pump", "pu‸mp")),
    "a prior": (["With nothing seen, q has probability 1%"], "hypothesis a probability 1%\nquery ‸q: a"),
    "a repair": (["Repair, cost 1", "mend clogged (84%) and seal (17%)"], PUMP.replace("both", "b‸oth")),
    "an uncertain rule": (
        ["Uncertain rule, probability 0.6", "did not happen this time"],
        PUMP.replace("60%", "6‸0%"),
    ),
    "a doubted report": (["Observation, confidence 0.9", "keeps this report"], PUMP.replace("90%", "9‸0%")),
    "a hypothesis": (
        ["Hypothesis, cost 2.5 · model.pap:3", "It rains.", "Often.", "makes it true", "rain is chosen"],
        """
        rule ra‸in -> wet
             ^^^^^
        # It rains.
        hypothesis rain cost 2.5  # Often.
        manifestation wet
        """,
    ),
    "a derived manifestation": (
        [
            "Manifestation · model.pap:3",
            "Derived by soak: rain -> wet · model.pap:1",
            "(cost 1) makes it true",
        ],
        "rule soak: rain -> wet\nhypothesis rain\nmanifestation ‸wet\n               ^^^",
    ),
    "false": (["makes it false"], "rule rain -> !‸dry\nhypothesis rain\nmanifestation rain"),
    "open": (
        ["Not a hypothesis, and no rule concludes it", "This rule:", "Drying.", "leaves it open"],
        "rule ‸wind -> dry # Drying.\nhypothesis rain\nmanifestation rain",
    ),
    "in some cheapest": (["in some cheapest explanations, but not all"], TIED + "rule ‸sprinkler -> hiss"),
    "in every cheapest": (["frost is chosen. It is in every cheapest"], TIED + "rule ‸frost -> ice"),
    "in no cheapest": (["flood is not chosen. It is in no cheapest"], TIED + "rule ‸flood -> mud"),
    "part of a hypothesis": (
        ["In the hypothesis leak: hose | seal, cost 1", "leaves it open", "leak is chosen"],
        "hypothesis leak: ‸hose | seal\nmanifestation hose | seal",
    ),
    "a label in an expect": (
        ["leak: hose | seal", "Hypothesis, cost 3", "Drips.", "leak is chosen"],
        "hypothesis leak: hose | seal cost 3 # Drips.\nmanifestation hose | seal\nexpect explanation ‸leak",
    ),
    "a keyword": (["a -> b", "Rule · model.pap:2", "Why."], "# Why.\nru‸le a -> b\n^^^^^^^^^^^^"),
    "a library alone": (["Fact", "The rules alone make it true"], "rule ‸on"),
    "a library with a case open": (
        ["Hypothesis, cost 1 · library.pap:1", "For case.pap", "makes it true", "rain is chosen"],
        """
        --- library.pap
        hypothesis ‸rain
        --- case.pap open
        hypothesis wind
        include "library.pap"
        manifestation rain
        """,
    ),
    "a broken statement": (["Hypothesis, cost 1", "the model has errors"], "hypothesis a\nrule ‸a ->"),
    "a broken statement's label": (["a statement with an error"], "rule ‸a: b ->"),
    "no explanation": (["has no explanation"], "manifestation ‸a"),
    "a contradiction": (["contradict each other"], "rule ‸a\nrule !a"),
    "many rules": (
        ["Derived by a2 -> b", "There are 5 rules that derive it"],
        "".join(f"rule a{n} -> b\n" for n in range(5)) + "manifestation ‸b",
    ),
    "abd": (
        ["x1", "Hypothesis h1: x1, cost 3", "makes it true", "h1 is chosen"],
        "--- clauses.abd\nh -‸1 2 0\n  ^^^\n3 1 0\nm 2 0",
    ),
    "atms": (["Hypothesis, cost 1", "Rain is chosen"], "--- lawn.atms\nRa‸in -> wet.\nwet -> obs."),
    "untitled": (["Hypothesis", "is chosen"], "--- untitled:Untitled-1\nhypothesis ‸a\nmanifestation a"),
}


@pytest.mark.parametrize("case", HOVERS)
async def test_hover(stage, case):
    phrases, snippet = HOVERS[case]
    scene = stage(snippet)
    await settled(scene)
    hover = await scene.ask(types.TEXT_DOCUMENT_HOVER)
    assert re.search(".*".join(map(re.escape, phrases)), shown(hover), re.DOTALL), shown(hover)
    assert scene.marked in ([], [place(scene.tab.uri, hover.range)])


@pytest.mark.parametrize("snippet", ["rule a # ‸a", "rule a -‸> b", "‸", "rule a\n‸\nrule b"])
async def test_nothing_to_say(stage, snippet):
    assert await stage(snippet).ask(types.TEXT_DOCUMENT_HOVER) is None


async def test_names_and_comments_stay_text(stage):
    name, comment = "``` [a](b) <i>*c*", "![x](y) <b>**z**</b> `&amp;"
    scene = stage(f'# {comment}\n# ---\nhypothesis ‸"{name}"\nmanifestation "{name}"')
    await settled(scene)
    hover = await scene.ask(types.TEXT_DOCUMENT_HOVER)
    assert comment in shown(hover)
    assert "---" in shown(hover)
    assert f'The hypothesis "{name}" is chosen' in shown(hover)


async def test_a_client_without_markdown_gets_plain_text(bare_stage):
    scene = bare_stage("hypothesis ‸a_ # *x*\nmanifestation a_")
    await settled(scene)
    contents = (await scene.ask(types.TEXT_DOCUMENT_HOVER)).contents
    assert contents.kind == types.MarkupKind.PlainText
    assert "\n*x*\n" in contents.value
    assert "The hypothesis a_ is chosen." in contents.value


async def test_it_follows_the_alternative_on_show(stage):
    scene = stage(TIED + "rule ‸sprinkler -> hiss")
    await settled(scene)
    before = shown(await scene.ask(types.TEXT_DOCUMENT_HOVER))
    await scene.tab.command("pap.showAlternative", step=1)
    after = shown(await scene.ask(types.TEXT_DOCUMENT_HOVER))
    states = {("makes it true" in text, "is chosen" in text) for text in (before, after)}
    assert states == {(True, True), (False, False)}


async def test_the_old_verdict_is_gone_while_the_solver_works(stage):
    scene = stage(HARD.replace("!easy", "easy").replace("rule cause", "rule ‸cause"))
    await scene.tab.done(status="optimal")
    assert "is chosen" in shown(await scene.ask(types.TEXT_DOCUMENT_HOVER))
    scene.tab.replace("easy", "!easy")
    assert shown(await scene.ask(types.TEXT_DOCUMENT_HOVER)).endswith("the model is being solved.")
    await scene.tab.command("pap.cancel")
    await scene.tab.done()
    assert shown(await scene.ask(types.TEXT_DOCUMENT_HOVER)).endswith("the solve was cancelled.")
