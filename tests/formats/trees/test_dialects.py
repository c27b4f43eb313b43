"""XFTA's spellings, event trees, and trees with no probabilities."""

import math

import pytest

from pap_lsp import check
from tests.formats.trees.building import event, expression, formula, gate, tag, tree

TOP = gate("top", formula("or", "a", "b"))


def test_xfta():
    text = tag(
        "open-psa",
        gate("top", formula("or", formula("and", "a", "on", "<true/>"), formula("and", "b", "<false/>"))),
        tag("define-house-event", "<true/>", name="on"),
        event("a", expression("exponential", 1e-5, "<mission-time/>")),
        event("b", 0.5),
    )
    result = check("<stdin>", text=text)
    assert (result.explanation, result.errors) == (("a",), ())
    assert float(result.probability) == pytest.approx(1 - math.exp(-0.0876))


def test_a_gate_that_is_written_as_a_basic_event_is_that_gate():
    outer = gate("outer", tag("basic-event", name="top"))
    result = check("tree.xml", text=tree(outer, TOP, event("a", 0.3), event("b", 0.1)))
    (warning,) = result.warnings
    assert (result.explanation, warning.line) == (("a",), 3) and "'top' is a gate" in warning.message


def test_event_trees_are_left_out_with_one_warning():
    sequence = tag("initial-state", tag("collect-formula", tag("gate", name="top")))
    others = tag("define-initiating-event", name="Leak"), tag("define-event-tree", sequence, name="E")
    result = check("tree.xml", text=tree(TOP, event("a", 0.3), event("b", 0.1), *others))
    (warning,) = result.warnings
    assert (result.explanation, warning.code, warning.line) == (("a",), "doubtful-import", 6)
    assert "left out" in warning.message


@pytest.mark.parametrize("events", [(), (event("a"), event("b"))])
def test_a_tree_with_no_probabilities_gets_a_warning_also_where_it_is_included(tmp_path, events):
    (tmp_path / "tree.xml").write_text(tree(TOP, *events))
    (tmp_path / "model.pap").write_text('include "tree.xml"\nmanifestation top\n')
    for name in ("tree.xml", "model.pap"):
        result = check(tmp_path / name)
        (warning,) = result.warnings
        assert result.cost == 1 and warning.path.endswith(name) and "not the likeliest" in warning.message
