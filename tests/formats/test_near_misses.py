"""Each case marks the mistake's span with ⟦ ⟧, and gives a word of its message and the text once fixed."""

import pytest

from pap_lsp.formats.parsing import parse
from pap_lsp.source.spans import Span, apply_edits

FIXABLE = [
    ("hypothesis a cost ⟦2,5⟧", "decimal point", "hypothesis a cost 2.5"),
    ("hypothesis a cost ⟦0,125⟧", "decimal point", "hypothesis a cost 0.125"),
    ("expect cost <= ⟦2,5⟧", "decimal point", "expect cost <= 2.5"),
    ("hypothesis a cost⟦:⟧ 2", "':'", "hypothesis a cost 2"),
    ("hypothesis a cost ⟦=⟧ 2", "'='", "hypothesis a cost 2"),
    ("hypothesis a ⟦2⟧", "'cost' is missing", "hypothesis a cost 2"),
    ("hypothesis a ⟦costs⟧ 2", "'cost'", "hypothesis a cost 2"),
    ("rule ⟦“oil light”⟧ -> a", "curly", 'rule "oil light" -> a'),
    ("rule ⟦„Öl“⟧", "curly", 'rule "Öl"'),
    ('rule ⟦"oil light”⟧', "curly", 'rule "oil light"'),
    ("rule ⟦'oil light'⟧", "single", 'rule "oil light"'),
    ("include ⟦“lib.pap”⟧", "curly", 'include "lib.pap"'),
    ("include ⟦../my-lib.pap⟧  # why", "double quotes", 'include "../my-lib.pap"  # why'),
    ("rule a -> b⟦.⟧", "ends with its line", "rule a -> b"),
    ("hypothesis a cost 2⟦.⟧", "ends with its line", "hypothesis a cost 2"),
    ("expect unique⟦;⟧ # why", "ends with its line", "expect unique # why"),
    ("rule a; ⟦rule⟧ b", "line of its own", "rule a\nrule b"),
    ("⟦//⟧ it's a note\nrule a", "comment", "# it's a note\nrule a"),
    ("rule a ⟦%⟧ note", "comment", "rule a # note"),
    ("rule a &\n⟦//⟧ note\n  b", "comment", "rule a &\n# note\n  b"),
    ("rule ⟦flat-battery⟧->b", "hyphen", "rule flat_battery->b"),
    ("rule ⟦rule-1⟧: a", "hyphen", "rule rule_1: a"),
    ("rule ⟦2nd_pump⟧", "start with '2'", 'rule "2nd_pump"'),
    ("rule ⟦t°⟧", "hold '°'", 'rule "t°"'),
    ("rule ⟦a\u200b⟧ -> b", "invisible", "rule a -> b"),
    ("rule a⟦,⟧ b,c -> d", "comma", "rule a & b & c -> d"),
    ("rule ⟦-⟧a", "'!'", "rule !a"),
    ("rule a ⟦-->⟧ b", "'->'", "rule a -> b"),
    ("rule a ⟦–>⟧ b", "'->'", "rule a -> b"),
    ("rule a ⟦⇒⟧ b", "'->'", "rule a -> b"),
    ("rule a ⟦implies⟧ b", "'->'", "rule a -> b"),
    ("rule ⟦at_most⟧(1, a, b)", "'atmost'", "rule atmost(1, a, b)"),
    ("rule a -> ⟦cost⟧", "reserved", 'rule a -> "cost"'),
    ("rule ⟦or⟧: a", "reserved", 'rule "or": a'),
    ("rule⟦:⟧ a -> b", "colon", "rule a -> b"),
    ("⟦rul⟧ a -> b", "'rule'", "rule a -> b"),
    ("rule a\n⟦Hypotheses⟧ a cost 2", "'hypothesis'", "rule a\nhypothesis a cost 2"),
    ("⟦manifestaton⟧ !a", "'manifestation'", "manifestation !a"),
    ("⟦symptom⟧ a", "'manifestation'", "manifestation a"),
    ("rule a\n⟦a⟧ -> b", "keyword is missing", "rule a\nrule a -> b"),
    ("⟦a⟧ cost 2", "keyword is missing", "hypothesis a cost 2"),
    ("expect ⟦explaination⟧ a", "'explanation'", "expect explanation a"),
    ("expect no ⟦solution⟧", "'explanation'", "expect no explanation"),
    ("expect explanation a ⟦b⟧", "comma", "expect explanation a, b"),
]

AMBIGUOUS = [
    ("hypothesis a cost ⟦1,500⟧", "thousands"),
    ("hypothesis a cost ⟦1 500⟧", "no spaces"),
    ("hypothesis a cost ⟦-1⟧", "negative"),
    ("hypothesis a cost ⟦high⟧", "decimal number"),
    ("hypothesis a ⟦cost⟧", "number is missing"),
    ("hypothesis a\n  ⟦cost⟧ 2", "on the line"),
    ("rule a ⟦cost⟧ 2", "Only a hypothesis"),
    ("manifestation a⟦,⟧ b", "comma"),
    ("rule a | b⟦,⟧ c -> d", "comma"),
    ("rule b ⟦:-⟧ a", "cause first"),
    ("rule oil ⟦light⟧", "double quotes"),
    ("rule ⟦ok(⟧pump)", "no arguments"),
    ("⟦no_crank⟧", "keyword is missing"),
    ("⟦rule⟧", "missing after 'rule'"),
    ("rule a ⟦->⟧\nrule b", "missing after '->'"),
    ("rule a & ⟦&⟧ b", "missing after '&'"),
    ("rule ⟦(⟧a | b\nrule c", "never closed"),
    ("rule a⟦)⟧", "closes nothing"),
    ('rule ⟦"a -> b⟧', "not closed"),
    ("rule atmost(⟦a⟧, b)", "whole number"),
    ("rule atmost(⟦1.5⟧, b)", "whole number"),
    ("⟦expect⟧", "After 'expect'"),
    ("expect cost ⟦<⟧ 2", "<= N"),
    ("expect explanation a⟦,⟧", "missing after ','"),
    ("⟦include⟧", "path"),
]


def only_mistake(marked, cause):
    def place(mark, other):
        lines = marked.replace(other, "", other == "⟦").partition(mark)[0].split("\n")
        return len(lines) - 1, len(lines[-1])

    text = marked.replace("⟦", "").replace("⟧", "")
    (mistake,) = parse(text, "model.pap").diagnostics
    assert (mistake.code, mistake.span) == ("syntax", Span(*place("⟦", "⟧"), *place("⟧", "⟦")))
    assert cause in mistake.message
    return text, mistake


@pytest.mark.parametrize(("marked", "cause", "fixed"), FIXABLE)
def test_a_near_miss_names_its_cause_and_is_fixed(marked, cause, fixed):
    text, mistake = only_mistake(marked, cause)
    assert apply_edits(text, mistake.fix.edits) == fixed
    assert parse(fixed, "model.pap").valid


@pytest.mark.parametrize(("marked", "cause"), AMBIGUOUS)
def test_an_error_with_several_cures_gets_no_fix(marked, cause):
    assert only_mistake(marked, cause)[1].fix is None


def test_every_slip_on_a_line_is_reported():
    mistakes = parse("hypothesis a-b | “c” cost 2,5; // note", "model.pap").diagnostics
    assert [mistake.span.column for mistake in mistakes] == [11, 17, 26, 29, 31]


def test_an_error_never_spreads_past_its_statement():
    document = parse('rule (a &\nrule b\nrule "c\nhypothesis d\nnonsense\nmanifestation e', "model.pap")
    assert [mistake.span.line for mistake in document.diagnostics] == [0, 2, 4]
    assert [statement.name for statement in document.statements()] == ["b", "d", "e"]
