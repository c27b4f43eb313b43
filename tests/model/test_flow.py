import pytest

from pap_lsp.formats.parsing import parse
from pap_lsp.model.flow import flow_of
from tests.formats.documents import problem_of


@pytest.mark.parametrize(
    ("rule", "picture"),
    [
        ("a & !b", " [fact] a !b"),
        ("a & !b -> c", "a !b [all of] c"),
        ("a -> !(b | c)", "a [] !b !c"),
        ("!a | !b | c", "a b [] c"),
        ("a & b -> false", "a b [never] "),
        ("atmost(1, a, b)", "a b [at most 1] "),
        ("out <-> a & b", "a b [just if] out"),
        ("ok -> (out <-> a ^ b)", "ok a b [] out"),
        ("(low -> !out) & (high -> out)", "low high [] out"),
    ],
)
def test_atoms_go_in_and_out_as_the_rule_is_written(rule, picture):
    flow = flow_of(problem_of(parse(f"rule {rule}", format="pap")).rules[0])
    inputs, outputs = (" ".join("!" * negated + atom for atom, negated in side.items()) for side in flow[:2])
    assert f"{inputs} [{flow.word}] {outputs}" == picture
