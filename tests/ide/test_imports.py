"""Names that come from fault trees and tables."""

import re

import pytest
from markdown_it import MarkdownIt

from pap_lsp.analysis.style import Style
from pap_lsp.formats.import_settings import SETTING_FORMS
from pap_lsp.ide.completion import complete
from pap_lsp.ide.hover import card_at
from pap_lsp.ide.navigation import definitions, references
from pap_lsp.ide.outline import search
from pap_lsp.ide.rename import CannotRename, edits_to_rename, target_of
from pap_lsp.source.spans import apply_edits
from pap_solver import Budget
from tests.formats.tables import sheets
from tests.ide.scenes import places

MARKUP = "**Replace** <b>it</b> [now](x)"
ROWS = [
    ["Failure mode", "Effect", "Action"],
    ["Blocked filter", "No flow", MARKUP],
    ["Bearing worn", "Motor is hot", "Grease"],
    ["Air lock", "No flow", ""],
    ["Fan broken", "Hot casing", ""],
]
TABLE = (
    "--- fmea.csv\n" + "".join(",".join(row) + "\n" for row in ROWS) + '--- model.pap\ninclude "fmea.csv"\n'
)
TREE = """\
--- tree.xml
<opsa-mef><define-fault-tree name="cooling">
<define-gate name="lost"><label>Cooling is *lost*</label>
<or><gate name="both"/><basic-event name="power"/></or></define-gate>
<define-gate name="both"><gate name="alias"/></define-gate>
<define-gate name="alias"><and><basic-event name="a"/><basic-event name="power"/></and></define-gate>
<define-basic-event name="a"><label>Pump A stops</label><float value="0.01"/></define-basic-event>
<define-basic-event name="power"><float value="1e-6"/></define-basic-event>
</define-fault-tree></opsa-mef>
--- model.pap
include "tree.xml"
"""


@pytest.fixture
def workbook(tmp_path):
    """The same rows on the sheet 'FMEA' of a workbook, with other names on the sheet 'Old'."""
    old = sheets.Tab([["Fault", "Symptom"], ["Rust", "Stain"]], "Old")
    (tmp_path / "fmea.ods").write_bytes(sheets.workbook("ods", sheets.Tab(ROWS), old))
    return 'include "fmea.ods" sheet "FMEA"\n'


def hover(scene):
    """The text that a reader of the Markdown sees."""
    style = Style(lambda path: "file:///x")
    markdown = MarkdownIt()
    markdown.validateLink = lambda url: True
    blocks = markdown.parse(card_at(scene.cursor, style).text(style))
    return "\n".join("".join(part.content for part in block.children or [block]) for block in blocks)


def offered(scene):
    return {each.label: each for each in complete(scene.cursor, Budget())[0] if each.kind != "keyword"}


@pytest.mark.parametrize(
    ("snippet", "expected"),
    [
        (TABLE + 'rule "Bearing ‸worn"', [("fmea.csv", 2, 0, 12)]),
        (TABLE + 'manifestation "No ‸flow"', [("fmea.csv", 1, 15, 22), ("fmea.csv", 3, 9, 16)]),
        (TREE + "manifestation ‸lost", [("tree.xml", 1, 19, 23)]),
        (TREE + "manifestation ‸alias", [("tree.xml", 4, 19, 24)]),
        (TREE + "observed !‸power", [("tree.xml", 6, 26, 31)]),
    ],
)
def test_definition_opens_the_row_or_the_element(scene_of, snippet, expected):
    assert places(definitions(scene_of(snippet).cursor)) == expected


def test_references_reach_into_a_tree(scene_of):
    scene = scene_of(TREE + "observed !‸power")
    assert [place[:2] for place in places(references(scene.cursor, scene.workspace, True))] == [
        ("model.pap", 1),
        *(("tree.xml", line) for line in (2, 4, 6)),
    ]


def test_nothing_points_into_a_workbook(scene_of, workbook):
    scene = scene_of(workbook + 'manifestation "No ‸flow"')
    assert places(definitions(scene.cursor)) == [("model.pap", 0, 8, 18)]
    assert places(references(scene.cursor, scene.workspace, True)) == [("model.pap", 1, 14, 23)]
    assert search(scene.workspace, "filter") == []


@pytest.mark.parametrize(
    ("snippet", "phrases"),
    [
        (TABLE + 'rule "Blocked ‸filter"', ["Fault, cost 1 · fmea.csv:2", f"Action: {MARKUP}"]),
        (TABLE + 'rule "No ‸flow"', ['Symptom of "Blocked filter" · fmea.csv:2', 'Symptom of "Air lock"']),
        (TREE + "rule ‸lost", ["Derived by lost <-> both | power · tree.xml:2", "Cooling is *lost*"]),
        (TREE + "rule ‸a", ["Hypothesis, probability 0.01 · tree.xml:6", "Pump A stops"]),
    ],
)
def test_hover_shows_other_columns_and_labels_as_text(scene_of, snippet, phrases):
    text = hover(scene_of(snippet))
    assert re.search(".*".join(map(re.escape, phrases)), text, re.DOTALL), text
    assert "Manifestation" not in text


def test_hover_names_a_workbooks_cell_and_shows_the_row(scene_of, workbook):
    text = hover(scene_of(workbook + 'manifestation "No ‸flow"'))
    assert "fmea.ods, cell B4 of the sheet 'FMEA'" in text
    assert f"Blocked filter | No flow | {MARKUP}" in text


SYMPTOMS = ['"Hot casing"', '"Motor is hot"', '"No flow"']
FAULTS = ['"Air lock"', '"Bearing worn"', '"Blocked filter"', '"Fan broken"']


@pytest.mark.parametrize(
    ("snippet", "labels"),
    [
        (TABLE + 'manifestation "‸"', SYMPTOMS + FAULTS),
        (TABLE + "rule Alarm\nobserved !‸", [*SYMPTOMS, "Alarm", *FAULTS]),
        (TABLE + "rule ‸", sorted(SYMPTOMS + FAULTS)),
        (TABLE + 'manifestation "hot‸"', ['"Hot casing"', '"Motor is hot"']),
        (TABLE + 'manifestation "HOT mo‸', ['"Motor is hot"']),
        (TABLE + 'rule "Zero ring"\nrule "ring‸"', ['"Zero ring"', '"Bearing worn"']),
        (TABLE + "manifestation flow‸", ['"No flow"']),
        (TABLE + 'expect explanation "lock‸"', ['"Air lock"', '"Blocked filter"']),
        (TREE + 'manifestation "‸"', ["lost", "alias", "both", "a", "power"]),
    ],
)
def test_completion_offers_symptoms_first_and_matches_any_word(scene_of, snippet, labels):
    assert list(offered(scene_of(snippet))) == labels


@pytest.mark.parametrize("typed", ["hot mo", "is", "motor", "Motor is"])
def test_what_is_offered_in_quotes_survives_an_editors_filter(scene_of, typed):
    """VS Code matches the text from the start of the edit to the cursor, which includes the quote."""
    scene = scene_of(f'{TABLE}manifestation "{typed}‸"')
    completion = offered(scene)['"Motor is hot"']
    assert completion.filter_text.startswith(f'"{typed} ')
    assert complete(scene.cursor, Budget())[1]
    assert apply_edits(scene.cursor.file.text, [completion.edit]).endswith('manifestation "Motor is hot"')


def test_a_long_sheet_is_searched_to_its_end(scene_of):
    rows = "".join(f"Fault {n},Noise from unit {n}\n" for n in range(3000))
    table = TABLE.replace("Air lock", rows + "Air lock")
    assert list(offered(scene_of(table + 'manifestation "2999 noise‸"'))) == ['"Noise from unit 2999"']
    assert len(offered(scene_of(table + 'manifestation "‸"'))) == 200


def test_include_paths_offer_trees_and_tables_but_no_lock_file(scene_of, tmp_path):
    for name in ("a.xlsx", "~$a.xlsx", ".~lock.a.xlsx#", "b.OPSA", "c.xml.gz", "d.tsv", "e.docx"):
        (tmp_path / name).touch()
    assert list(offered(scene_of('include "‸"'))) == ["a.xlsx", "b.OPSA", "c.xml.gz", "d.tsv"]


@pytest.mark.parametrize(
    ("typed", "labels"),
    [
        ('"fmea.ods" ‸', list(SETTING_FORMS)),
        ('"fmea.ods" fault "a", "b" sh‸', ["sheet", "share"]),
        (
            '"fmea.ods" cost "a" probability "b" ‸',
            [each for each in SETTING_FORMS if each not in ("cost", "probability")],
        ),
        ('"fmea.ods" rate "a" unit "million‸', ['"per million hours"']),
        ('"tree.xml" ‸', ["time"]),
        ('"tree.xml" time ‸', []),
        ('"tree.xml" sheet ‸', []),
        ('"fmea.ods" sheet ‸', ['"FMEA"', '"Old"']),
        ('"fmea.ods" sheet "Old" fault "‸"', ['"Fault"', '"Symptom"']),
        ('"fmea.ods" sheet "FMEA" fault "Action", "mode‸', ['"Failure mode"']),
        ('"missing.csv" fault ‸', []),
    ],
)
def test_include_settings(scene_of, workbook, typed, labels):
    assert [each.label for each in complete(scene_of(f"include {typed}").cursor, Budget())[0]] == labels


@pytest.mark.parametrize(
    ("snippet", "message"),
    [
        (TABLE + 'manifestation "No ‸flow"', "it comes from fmea.csv, cell B2"),
        (TREE + "observed ‸power", "it comes from tree.xml, line 7"),
    ],
)
def test_rename_refuses_their_names_at_once(scene_of, snippet, message):
    scene = scene_of(snippet)
    with pytest.raises(CannotRename, match=message):
        target_of(scene.cursor, scene.workspace)


def test_rename_may_not_take_one_of_their_names(scene_of):
    scene = scene_of(TABLE + "rule ‸dry")
    with pytest.raises(CannotRename, match=r"already exists, at fmea\.csv, cell B2"):
        edits_to_rename(scene.cursor, scene.workspace, "No flow")
    assert len(edits_to_rename(scene.cursor, scene.workspace, "parched")) == 1


def test_rename_sees_the_sheet_that_each_closed_model_includes(scene_of, workbook):
    models = {"new.pap": workbook, "old.pap": workbook.replace("FMEA", "Old")}
    snippet = "".join(f'--- {name}\n{text}include "shared.pap"\n' for name, text in models.items())
    scene = scene_of(snippet + "--- shared.pap\nrule ‸Stain")
    with pytest.raises(CannotRename, match="cell B2 of the sheet 'Old'"):
        edits_to_rename(scene.cursor, scene.workspace, "mark")
