"""The outline, workspace symbols, folding, semantic tokens and formatting of the block statements."""

import pytest

from pap_lsp.ide.folding import folds_of
from pap_lsp.ide.formatting import formatting_edits
from pap_lsp.ide.outline import outline_of, search
from pap_lsp.ide.semantic_tokens import pieces_on
from pap_lsp.source.spans import apply_edits
from pap_solver import Budget
from tests.ide.scenes import VALVES


def test_the_outline_nests_statements_in_their_blocks(scene_of):
    scene = scene_of("""
        component valve(p) {
            modes ok, stuck probability 2%
            instance inner = seal(
        }
        instance main = valve(a)
        case "no flow" {
            observed !hot
            manifestation dry
    """)
    outline = [
        (each.name, each.detail, [(child.name, child.detail) for child in each.children])
        for each in outline_of(scene.cursor.file)
    ]
    assert outline == [
        ("valve", "(p)", [("ok", "probability 0.98"), ("stuck", "probability 0.02"), ("inner", "instance")]),
        ("main", "valve", []),
        ('"no flow"', "case", [("!hot", "observed"), ("dry", "manifestation")]),
    ]


def test_workspace_symbols_find_blocks_and_instances(scene_of):
    scene = scene_of(VALVES + "case valve_test {\n}\n--- other.pap\n‸")
    assert {(entry.keyword, entry.name) for _, entry in search(scene.workspace, "valv")} == {
        ("component", "valve"),
        ("case", "valve_test"),
    }
    assert [entry.keyword for _, entry in search(scene.workspace, "trim")] == ["instance"]


@pytest.mark.parametrize(
    ("text", "folds"),
    [
        ("rule a\ncase x {\n  rule b\n  rule c\n}\nrule d", [(1, 3, None)]),
        ("case x {\n  rule a\n  rule b\n\n  rule c\n}", [(0, 4, None), (1, 2, None)]),
        ("component c() {\n  rule a\ncase x {\n}", [(0, 1, None)]),
        ("instance a = c()\ninstance b = c()", [(0, 1, None)]),
        ("rule a &\n  instance", [(0, 1, None)]),
    ],
)
def test_folding(scene_of, text, folds):
    assert folds_of(scene_of(text).cursor.file) == folds


def test_semantic_tokens(scene_of):
    model = scene_of("""
        component valve(p) {
            modes ok, stuck probability p
        }
        instance main = valve(p: 1%)
        case dry {
            observed main.stuck | stuck | case
        }
    """).cursor.model
    pieces = [
        (model.root.lines[line][start:end], kind) for line, start, end, kind in pieces_on(model, range(9))
    ]
    assert " ".join(f"{text}={kind}" for text, kind in pieces if kind not in ("punctuation", "operator")) == (
        "component=keyword valve=component p=parameter "
        "modes=keyword ok=hypothesis stuck=hypothesis probability=keyword p=parameter "
        "instance=keyword main=instance valve=component p=parameter 1=number "
        "case=keyword dry=case observed=keyword main=instance stuck=hypothesis stuck=atom case=atom"
    )


def test_formatting_indents_blocks(scene_of):
    file = scene_of("CASE x{\nobserved  !a\nmodes b,c probability 1%\n  }\n").cursor.file
    assert apply_edits(file.text, formatting_edits(file, Budget())) == (
        "case x {\n    observed !a\n    modes b, c probability 1%\n}\n"
    )
