"""The graph and hover read a rule in the same direction."""

import re

import pytest

from pap_lsp.analysis.diagnosis.graph import draw
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.style import Style
from pap_lsp.ide.cursor import Cursor
from pap_lsp.ide.hover import card_at
from pap_lsp.model.loader import load
from pap_solver import Budget


@pytest.mark.parametrize(
    ("rule", "concluded"),
    [("a -> b ^ c", "bc"), ("a -> b | c", "bc"), ("a & b <-> c", "c"), ("a ^ b ^ c", "")],
)
def test_the_graph_and_hover_agree_on_what_a_rule_concludes(rule, concluded):
    text = f"rule {rule}"
    model = load("model.pap", text)
    cards = {atom: card_at(Cursor(model, 0, text.index(atom)), Style()) for atom in "abc"}
    by_hover = {atom for atom, card in cards.items() if "Derived" in card.text(Style())}

    dot = draw(Analysis(model), Budget()).dot
    labels = dict(re.findall(r'(n\d+) \[id=.*? label="(.*?)"', dot))
    by_graph = {labels[head] for head in re.findall(r"n\d+ -> (n\d+)", dot)} & set("abc")
    assert by_graph == by_hover == set(concluded)
