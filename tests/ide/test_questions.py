"""Uncertain rules, doubted reports, queries, checks and repairs, in each feature of the editor."""

import gzip

import pytest

from pap_lsp.formats.registry import FORMATS
from pap_lsp.ide.completion import complete
from pap_lsp.ide.folding import Fold, folds_of
from pap_lsp.ide.navigation import definitions, links, references
from pap_lsp.ide.outline import outline_of
from pap_lsp.ide.rename import CannotRename, edits_to_rename
from pap_lsp.ide.semantic_tokens import pieces_on
from pap_lsp.ide.workspace import Project
from pap_lsp.source.spans import apply_edits
from pap_solver import Budget
from tests.ide.scenes import places

PUMP = """\
rule clogged -> rattle probability 60%
hypothesis clogged probability 1%
hypothesis leak: seal probability 1%
query pump: seal | clogged
"""


def completions(scene):
    return complete(scene.cursor, Budget())[0]


@pytest.mark.parametrize(
    ("typed", "labels"),
    [
        ("rule a -> b p‸", ["probability"]),
        ("rule a o‸", []),
        ("observed !rattle co‸", ["confidence"]),
        ("check rattle c‸", ["cost"]),
        ("check rat‸", ["rattle"]),
        ("query x: seal | clo‸", ["clogged"]),
        ("repair ‸", ["clogged", "leak"]),
        ("repair swap: leak, ‸", ["clogged"]),
        ("expect probability ‸", ["of"]),
        ("expect probability of ‸", ["pump", "clogged", "leak", "rattle", "seal"]),
        ("rule clogged -> rattle probability 0.‸", []),
        ("component c(q) {\n    rule a -> b probability ‸\n}", ["q"]),
        ("component c() {\n    modes ok, worn cost 1\n    repair w‸\n}", ["worn"]),
        ('include "f.csv" frequencies shee‸', ["sheet"]),
        ('include "f.csv" scale "A" ‸', []),
    ],
)
def test_completion(scene_of, typed, labels):
    assert [each.label for each in completions(scene_of(PUMP + typed))] == labels


def test_every_setting_is_offered_with_its_meaning(scene_of):
    offered = {each.label: each.detail for each in completions(scene_of('include "f.csv" ‸'))}
    assert set(offered) == set(FORMATS["table"].settings)
    assert all(detail for word, detail in offered.items() if word not in ("cost", "probability"))


@pytest.mark.parametrize(("typed", "first"), [("Pump 2", "Pump 2 trips"), ("P-102", "P-102 leaks")])
def test_a_typed_number_picks_its_own_name(scene_of, typed, first):
    names = ["Pump 1 trips", "Pump 12 trips", "Pump 2 trips", "Pump 21 trips", "P-101 leaks", "P-102 leaks"]
    text = "".join(f'rule "{name}"\n' for name in names) + f'manifestation "{typed}‸"'
    assert completions(scene_of(text))[0].edit.text == f'"{first}"'


def test_long_names_show_where_they_differ(scene_of):
    start = "Loss of cooling water flow from the main header to the jacket of reactor "
    names = [start + end for end in ("A", "B during start-up", "B during shutdown")]
    offered = completions(scene_of("".join(f'rule "{name}"\n' for name in names) + 'manifestation "Loss‸"'))
    assert len({each.label[:40] for each in offered}) == 3
    assert sorted(each.whole for each in offered) == sorted(names)


@pytest.mark.parametrize(
    ("text", "renamed"),
    [
        ("expect probability of pu‸mp >= 75%", ["query new:", "of new >= 75%"]),
        (
            "repair le‸ak, clogged\nexpect probability of leak 0.5",
            ["hypothesis new:", "repair new,", "of new 0.5"],
        ),
        ("repair clo‸gged cost 2\ncheck clogged", ["seal | new", "repair new cost", "check new"]),
        ("repair sw‸ap: leak", ["repair new: leak"]),
        ("component c(e‸) {\n  hypothesis h probability 0.1\n  repair h cost e\n}", ["c(new)", "cost new"]),
    ],
)
def test_rename(scene_of, text, renamed):
    scene = scene_of(PUMP + text)
    (edits,) = edits_to_rename(scene.cursor, scene.workspace, "new").values()
    after = apply_edits(scene.cursor.file.text, edits)
    assert all(each in after for each in renamed), after


def test_a_query_cannot_take_the_name_that_an_expectation_gives_to_an_atom(scene_of):
    scene = scene_of(PUMP.replace("pump", "pu‸mp") + "expect probability of rattle 0.5")
    with pytest.raises(CannotRename):
        edits_to_rename(scene.cursor, scene.workspace, "rattle")


def test_definitions_and_references(scene_of):
    assert places(definitions(scene_of(PUMP + "expect probability of p‸ump 0.5").cursor)) == [
        ("model.pap", 3, 6, 10)
    ]
    scene = scene_of(PUMP + "check ratt‸le\nrepair clogged\nexpect probability of rattle <= 0.1")
    assert [place[1] for place in places(references(scene.cursor, scene.workspace, True))] == [0, 4, 6]


def test_outline_colours_and_folds(scene_of):
    model = scene_of(PUMP + "\nobserved rattle confidence 9/10\n\nrepair swap: leak,\n  clogged").cursor.model
    assert [(each.keyword, each.name, each.detail) for each in outline_of(model.root)][2:] == [
        ("query", "pump", "seal | clogged"),
        ("observed", "rattle", "confidence 0.9"),
        ("repair", "swap", "leak, clogged, cost 1"),
    ]
    kinds = [kind for *_, kind in pieces_on(model, range(5, 9)) if kind != "punctuation"]
    assert kinds == [
        "keyword",
        "atom",
        "keyword",
        "number",
        "number",
        "keyword",
        "label",
        "label",
        "hypothesis",
    ]
    assert Fold(7, 8) in folds_of(model.root)


def test_nothing_leads_into_a_compressed_file(scene_of, tmp_path):
    tree = (
        '<opsa-mef><define-fault-tree name="t"><define-gate name="top"><basic-event name="a"/></define-gate>'
    )
    (tmp_path / "t.xml.gz").write_bytes(gzip.compress(f"{tree}</define-fault-tree></opsa-mef>".encode()))
    scene = scene_of('include "t.xml.gz"\nmanifestation t‸op')
    assert places(definitions(scene.cursor)) == [("model.pap", 0, 8, 18)]
    assert places(references(scene.cursor, scene.workspace, True)) == [("model.pap", 1, 14, 17)]
    assert not list(links(scene.cursor.model))
    assert not definitions(scene_of('include "t.x‸ml.gz"').cursor)


@pytest.mark.parametrize("sibling", ["other.pap", "incidents/other.pap"])
def test_a_rename_outside_the_workspace_reaches_the_models_that_share_the_library(
    scene_of, tmp_path, sibling
):
    (tmp_path / "incidents").mkdir()
    (tmp_path / sibling).write_text(f'include "{"../" * ("/" in sibling)}lib.pap"\nmanifestation wet')
    cursor = scene_of('--- lib.pap\nrule rain -> wet\n--- m.pap\ninclude "lib.pap"\nobserved w‸et').cursor
    edits = edits_to_rename(cursor, Project([], [cursor.model], Budget()), "damp")
    assert {file.path for file in edits} == {str(tmp_path / name) for name in ("lib.pap", "m.pap", sibling)}
