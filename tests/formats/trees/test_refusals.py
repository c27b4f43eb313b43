import pytest

from pap_lsp import check
from pap_lsp.model.loader import load
from pap_lsp.source.limits import MAX_ERRORS
from pap_lsp.source.spans import text_at
from tests.formats.invariants import check_document
from tests.formats.trees.building import event, tree
from tests.formats.trees.refused import OVERSIZED, WRONG


@pytest.mark.parametrize("what", WRONG)
def test_gets_one_error_at_its_place(what):
    make, code, words, marked = WRONG[what]
    model = load("tree.xml", make())
    (mistake,) = model.diagnostics
    assert (mistake.code, text_at(model.root.lines, mistake.span)) == (code, marked), mistake.message
    assert words in mistake.message
    check_document(model.root)


@pytest.mark.parametrize("what", OVERSIZED)
def test_past_a_limit_gets_one_error(what):
    result = check("tree.xml", text=OVERSIZED[what]())
    assert (result.status, [found.code for found in result.diagnostics]) == ("invalid", ["limit"])


def test_errors_are_capped():
    model = load("tree.xml", tree(*(event(f"e{number}", 2) for number in range(1000))))
    assert [mistake.code for mistake in model.diagnostics] == ["tree"] * MAX_ERRORS + ["limit"]
