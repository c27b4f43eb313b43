"""Common-cause groups, against the standard's formulas worked by fractions."""

from fractions import Fraction

import pytest

from pap_lsp.formats.notation import quote
from tests.formats.trees.building import (
    cut_sets,
    event,
    formula,
    gate,
    group,
    loaded,
    probabilities,
    rules,
    tag,
    tree,
)

TWO_OF_THREE = gate("top", formula("atleast", "a", "b", "c", min=2))


@pytest.mark.parametrize(
    ("model", "factors", "by_level"),
    [
        ("beta-factor", [0.2], {1: "0.08", 3: "0.02"}),
        ("beta-factor", [(3, 0.2)], {1: "0.08", 3: "0.02"}),
        ("MGL", [0.2, 0.1], {1: "0.08", 2: "0.009", 3: "0.002"}),
        ("MGL", [(3, 0.1), (2, 0.2)], {1: "0.08", 2: "0.009", 3: "0.002"}),
        ("MGL", [0.2], {1: "0.08", 2: "0.01"}),
        ("MGL", [0.2, 0], {1: "0.08", 2: "0.01"}),
        ("alpha-factor", [0.7, 0.2, 0.1], {1: "0.05", 2: "0.0142857142857", 3: "0.0214285714286"}),
        ("phi-factor", [0.7, 0.2, 0.1], {1: "0.07", 2: "0.02", 3: "0.01"}),
    ],
)
def test_probability_of_each_set_of_members(model, factors, by_level):
    names = {1: ["[a]", "[b]", "[c]"], 2: ["[a b]", "[a c]", "[b c]"], 3: ["[a b c]"]}
    expected = {quote(name): Fraction(value) for level, value in by_level.items() for name in names[level]}
    assert probabilities(loaded(tree(TWO_OF_THREE, group(model, "abc", 0.1, *factors)))) == expected


def test_a_member_fails_by_any_cause_that_strikes_it():
    text = tree(TWO_OF_THREE, group("MGL", "abc", 0.1, 0.2, 0.1))
    assert 'b <-> "[b]" | "[a b]" | "[b c]" | "[a b c]"' in rules(loaded(text))
    assert [len(each) for each in cut_sets(text)] == [1, 1, 1, 2, 2, 2, 1]


def test_negation_reaches_the_causes_of_a_member():
    text = tree(gate("top", formula("and", "a", formula("not", "b"))), group("beta-factor", "ab", 0.1, 0.2))
    assert cut_sets(text) == [{'"[a]"', '!"[b]"', '!"[a b]"'}]


def test_a_member_may_be_defined_again_with_a_label_or_the_same_probability():
    again = tag("define-basic-event", tag("label", "Pump A"), name="a"), event("b", "1e-1")
    model = loaded(tree(*again, TWO_OF_THREE, group("beta-factor", "abc", 0.1, 0.2)))
    assert [each.doc for each in model.hypotheses if "a" in each.name] == [
        "Pump A\na fails on its own, not by a common cause of G",
        "a, b and c fail together, by a common cause of G",
    ]


def test_a_large_group_with_few_levels_is_small():
    members = [f"member{number}" for number in range(500)]
    text = tree(gate("top", formula("and", *members)), group("beta-factor", members, 0.1, 0.2))
    assert cut_sets(text, 1) == [{'"[all of G]"'}]
    assert len(loaded(tree(group("MGL", members[:40], 0.1, 0.2, *[0] * 38))).hypotheses) == 40 + 40 * 39 // 2
