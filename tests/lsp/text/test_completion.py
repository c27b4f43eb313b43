import pytest
from lsprotocol import types

from pap_lsp.formats.notation import CONTEXTUAL_KEYWORDS, STATEMENT_KEYWORDS

MODEL = 'rule r: rain -> wet & "oil low"\nhypothesis rain\nhypothesis leak: pump.seal\nhypothesis !wet\n'
OPERANDS = ['"oil low"', "pump.seal", "rain", "wet", "atmost", "atleast", "exactly", "true", "false"]
FILES = """\
--- parts/valve.PAP
--- pump.atms
--- notes.txt
--- .hidden.pap
--- case.pap
"""

# What is typed below the model, and the labels on offer.
OFFERS = {
    "‸": STATEMENT_KEYWORDS + CONTEXTUAL_KEYWORDS,
    "HY‸": ["hypothesis"],
    "rule a\n  ru‸": ["rule"],
    "rule ‸": OPERANDS,
    "rule x: !(‸": OPERANDS,
    "rule wet ->\n  ‸": OPERANDS,
    "rule (wet & # note\n  ‸": OPERANDS,
    "rule atmost(1, ‸": OPERANDS,
    "rule atmost(‸": [],
    "rule wet ‸": [],
    "rule Ra‸ ->": ["rain"],
    "rule l‸": ['"oil low"', "pump.seal", "atleast", "exactly", "false"],
    "rule pse‸": ["pump.seal"],
    "rule novel‸": [],
    'rule "oil low"‸': [],
    "hypothesis wet ‸": ["cost", "probability"],
    "hypothesis wet cost ‸": [],
    "hypothesis wet cost 2.‸": [],
    "rule wet # ‸": [],
    "expect ‸": ["cost", "probability", "explanation", "unique", "no explanation"],
    "expect no ‸": ["explanation"],
    "expect cost <= ‸": [],
    "expect explanation ‸": ["!wet", "leak", "rain"],
    "expect explanation leak, ‸": ["!wet", "rain"],
    "expect explanation leak‸": ["leak"],
    "expect explanation !we‸": ["wet"],
}

# A snippet, the label to pick, and the line that results.
PICKS = [
    (MODEL + "rule oi‸ -> x", '"oil low"', 'rule "oil low" -> x'),
    (MODEL + 'rule "oil l‸', '"oil low"', 'rule "oil low"'),
    (MODEL + 'rule "o‸" -> x', '"oil low"', 'rule "oil low" -> x'),
    (MODEL + 'rule "o‸ -> "x"', '"oil low"', 'rule "oil low" -> "x"'),
    (MODEL + 'rule "🌧" & "ra‸"', "rain", 'rule "🌧" & rain'),
    (MODEL + "rule pump.‸", "pump.seal", "rule pump.seal"),
    ("rule orange\nrule or‸", "orange", "rule orange"),
    ("rule café\nrule cafe\u0301‸", "café", "rule café"),
    ('--- a.pap\nrule wet\n--- b.pap\ninclude "a.pap"\nrule w‸', "wet", "rule wet"),
    ('--- a.abd\n1 -12 0\n--- b.pap\ninclude "a.abd"\nrule x‸', "x12", "rule x12"),
    ('--- a.abd\n1 -12 0\n--- b.pap\ninclude "a.abd"\nexpect explanation ‸', "h1", "expect explanation h1"),
    ("--- a.atms\nRain -> or.\nRain,o‸", "or", "Rain,or"),
    ("--- untitled:Untitled-1\nrule wet\nrule w‸", "wet", "rule wet"),
    (FILES + "include ‸", "pump.atms", 'include "pump.atms"'),
    (FILES + 'include "p‸"', "parts/", 'include "parts/"'),
    (FILES + 'include "p‸', "parts/", 'include "parts/'),
    (FILES + 'include "parts/‸"', "valve.PAP", 'include "parts/valve.PAP"'),
    (FILES + 'include "parts/../pu‸', "pump.atms", 'include "parts/../pump.atms"'),
]


async def offered(scene):
    completions = await scene.ask(types.TEXT_DOCUMENT_COMPLETION)
    return {item.label: item for item in sorted(completions.items, key=lambda item: item.sort_text)}


@pytest.mark.parametrize("typed", OFFERS)
async def test_offers(stage, typed):
    assert list(await offered(stage(MODEL + typed))) == list(OFFERS[typed])


@pytest.mark.parametrize(("snippet", "label", "line"), PICKS)
async def test_picking(stage, snippet, label, line):
    scene = stage(snippet)
    edit = (await offered(scene))[label].text_edit
    assert scene.edited(scene.files[-1].name, [edit]).splitlines()[-1] == line


@pytest.mark.parametrize(
    ("typed", "labels"),
    [('"‸"', ["parts/", "pump.atms"]), ('"nowhere/‸', []), ('"\0/‸', []), ('"a.pap" ‸', [])],
)
async def test_paths_are_folders_and_other_models(stage, tmp_path, typed, labels):
    (tmp_path / "case.pap").touch()
    assert list(await offered(stage(f"{FILES}include {typed}"))) == labels


async def test_atoms_show_their_role_and_match_what_is_typed(stage):
    items = await offered(stage(MODEL + 'manifestation "oil low"\nrule "‸'))
    assert (items["rain"].detail, items["rain"].filter_text) == ("hypothesis", '"rain"')
    assert items['"oil low"'].detail == "manifestation"


async def test_a_digit_asks_for_the_list_again(editor):
    assert set("0123456789") <= set(editor.capabilities.completion_provider.trigger_characters)
