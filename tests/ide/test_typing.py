"""Every feature answers at every stage of typing the block statements."""

import contextlib
from itertools import pairwise

import pytest

from pap_lsp.analysis.style import Style
from pap_lsp.ide import navigation
from pap_lsp.ide.completion import complete
from pap_lsp.ide.cursor import Cursor
from pap_lsp.ide.folding import folds_of
from pap_lsp.ide.formatting import formatting_edits
from pap_lsp.ide.hover import card_at
from pap_lsp.ide.outline import outline_of
from pap_lsp.ide.rename import CannotRename, edits_to_rename
from pap_lsp.ide.semantic_tokens import pieces_on
from pap_lsp.ide.signatures import signature_at
from pap_lsp.ide.workspace import Project
from pap_lsp.model.loader import load
from pap_solver import Budget

TEXT = """\
include "f.csv" sheet "a" fault "b", "c"
component v(a,
  p) { # Doc
    modes ok, bad probability p,
      "w.é" probability 2%
    hypothesis l: ok | a probability 0
    instance s = v(a: s.ok, p: 0.1)
}
instance m = v(x & y, p: 5%)
case "n f" {
    observed o: !m.ok | "m.w.é"
    instance n = v(m.s.ok, 1e-2)
    expect explanation m.l, n.bad
    expect probability >= 1%
}
"""


def ask_everything(cursor):
    file, place = cursor.file, (cursor.line, cursor.column)
    if card := card_at(cursor, Style()):
        assert card.span.touches(*place)
    assert all(each.edit.span.touches(*place) for each in complete(cursor, Budget())[0])
    signature_at(cursor)
    navigation.definitions(cursor)
    navigation.highlights(cursor)
    with contextlib.suppress(CannotRename):
        assert edits_to_rename(cursor, Project([], [cursor.model], Budget()), "fresh")[file]
    formatting_edits(file, Budget())
    for parent in outline_of(file):
        for outer, inner in [(parent, parent), *((parent, child) for child in parent.children)]:
            assert outer.span[:2] <= inner.span[:2] <= inner.name_span[:2] < inner.name_span[2:]
            assert inner.name_span[2:] <= inner.span[2:] <= outer.span[2:]
    folds = folds_of(file)
    assert not any(a.line < b.line <= a.last_line < b.last_line for a in folds for b in folds)
    pieces = list(pieces_on(cursor.model, range(99)))
    assert all((a[0], a[2]) <= b[:2] for a, b in pairwise(pieces))


@pytest.mark.parametrize("keeps_the_lines_below", [False, True])
def test_at_every_key(keeps_the_lines_below):
    for end in range(len(TEXT)):
        typed = TEXT[:end]
        model = load("model.pap", typed + TEXT[TEXT.index("\n", end) :] * keeps_the_lines_below)
        ask_everything(Cursor(model, typed.count("\n"), len(typed.rpartition("\n")[2])))
