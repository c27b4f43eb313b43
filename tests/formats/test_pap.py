from fractions import Fraction

import pytest

from pap_lsp.formats.notation import print_cost, print_formula
from pap_lsp.formats.pap.tokens import tokenize
from pap_lsp.formats.parsing import parse
from pap_lsp.model.uses import uses_in
from pap_lsp.source.spans import text_at
from pap_solver import FALSE, TRUE, and_, at_least, at_most, iff, implies, not_, or_, xor
from pap_solver.formula import Compound
from tests.formats.documents import atom_counts, problem_of
from tests.formats.texts import SAMPLES


def formula(text):
    document = parse(f"rule {text}", "model.pap")
    assert not document.diagnostics
    return problem_of(document).rules[0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("!a & b ^ c | d -> e <-> f", iff(implies(or_(xor(and_(not_("a"), "b"), "c"), "d"), "e"), "f")),
        ("a ↔ b → c ∨ d ⊕ e ∧ ¬f", iff("a", implies("b", or_("c", xor("d", and_("e", not_("f"))))))),
        ("~a && b || c => d <=> e", iff(implies(or_(and_(not_("a"), "b"), "c"), "d"), "e")),
        ("NOT a And b xor c OR True", or_(xor(and_(not_("a"), "b"), "c"), TRUE)),
        ("a -> (b -> c)", Compound("implies", ("a", "b", "c"))),
        ("(a -> b) -> c", implies(implies("a", "b"), "c")),
        ("(a & b) & (c & (d & e))", and_(*"abcde")),
        ("!(!(a | b)) | !!!c", or_("a", "b", not_("c"))),
        ("!AtMost(1, a | b, atleast(0, false))", not_(at_most(1, or_("a", "b"), at_least(0, FALSE)))),
        ('"a" & "rule" & "x \\"#\\" \\\\"', and_("a", "rule", 'x "#" \\')),
        ("pump.valve_2 & pump.2 & U\u0308ber & हिन्दी", and_("pump.valve_2", "pump.2", "Über", "हिन्दी")),
        ("unique & explanation & no & rules", and_("unique", "explanation", "no", "rules")),
        ("a\u00a0->\tb", implies("a", "b")),
        ("a ->\n\n  # why\n  b", implies("a", "b")),
        ("a\n  and b\n  -> c", implies(and_("a", "b"), "c")),
        ("atmost(1,\n  a,\n  rule_b\n)", at_most(1, "a", "rule_b")),
    ],
)
def test_formulas(text, expected):
    assert formula(text) == expected


@pytest.mark.parametrize(
    "text", ["a & b | c", "(a | b) & !(c ^ d)", "(a -> b) -> c", 'exactly(1, "a b", true)']
)
def test_printing_keeps_only_needed_parentheses(text):
    assert print_formula(formula(f"({text})")) == text


def test_long_formulas_are_flat():
    atoms = [f"a{number}" for number in range(5000)]
    assert formula(" | ".join(atoms)) == or_(*atoms)
    assert formula("(" * 4999 + "a0 & " + ") & ".join(atoms[1:]) + ")") == and_(*atoms)
    assert formula(" -> (".join(atoms) + ")" * 4999) == Compound("implies", tuple(atoms))
    assert formula("!(" * 5001 + "a" + ")" * 5001) == not_("a")


@pytest.mark.parametrize(
    ("text", "cost", "printed"),
    [
        ("2.0", 2, "2"),
        ("0.10", Fraction(1, 10), "0.1"),
        (".5", Fraction(1, 2), "0.5"),
        ("1E3", 1000, "1000"),
        ("125e-5", Fraction(1, 800), "0.00125"),
        ("0e999", 0, "0"),
        ("18446744073709551617.5", Fraction(2**65 + 3, 2), "18446744073709551617.5"),
    ],
)
def test_costs_are_exact(text, cost, printed):
    (hypothesis,) = parse(f"hypothesis a cost {text}", "model.pap").hypotheses
    assert (hypothesis.cost, type(hypothesis.cost), print_cost(cost)) == (cost, type(cost), printed)


def test_a_statement_knows_its_parts():
    text = '# apart\n\n# Worn\n## out\nhypothesis "😀": !a |\n  "b c" cost 2 # badly\n# below'
    document = parse(text, "model.pap")
    (statement,) = document.hypotheses
    parts = statement.parts
    spans = [parts.label, parts.formula, parts.cost, *(atom.span for atom in parts.atoms)]
    assert [text_at(document.lines, span) for span in spans] == ['"😀"', '!a |\n  "b c"', "2", "a", '"b c"']
    assert (statement.name, statement.reference, statement.doc) == ("😀", '"😀"', "Worn\nout\nbadly")
    assert statement.span == (4, 0, 5, 14)
    assert [document.statement_at(line, 3) for line in (3, 4, 5, 6)] == [None, statement, statement, None]


def test_only_three_sequences_end_a_line():
    document = parse("rule a\r\nrule b\rrule c # \u2028\x0c\x85 rule x\nrule d", "model.pap")
    assert [(rule.name, rule.line) for rule in document.rules] == [("a", 0), ("b", 1), ("c", 2), ("d", 3)]


def test_expectations():
    text = "expect cost 2\nexpect COST <= 0.5\nexpect Unique\nexpect no explanation\nexpect explanation\n"
    found = parse(text + "expect explanation a, !b, atmost(1, c, d)", "model.pap").expectations
    assert [(each.kind, each.cost, [name.name for name in each.references]) for each in found] == [
        ("cost", 2, []),
        ("cost-at-most", Fraction(1, 2), []),
        ("unique", None, []),
        ("no-explanation", None, []),
        ("explanation", None, []),
        ("explanation", None, ["a", "!b", "atmost(1, c, d)"]),
    ]
    assert found[-1].references[1].span == (5, 22, 5, 24)


@pytest.mark.parametrize(
    ("line", "kinds"),
    [
        (
            "hypothesis h: true or (a cost 2 # c",
            "keyword label punctuation constant operator punctuation name keyword number comment",
        ),
        ('include "a.pap" $', "keyword path error"),
        ("expect no explanation", "keyword keyword keyword"),
        ("expect explanation unique", "keyword keyword name"),
    ],
)
def test_tokens_of_any_line(line, kinds):
    assert [token.kind for token in tokenize(line)] == kinds.split()


def test_mentions_finds_every_spelling():
    document = parse('rule Über\nrule "Über" |\n x\nrule x &\n U\u0308ber\nrule Überall # Über', "model.pap")
    assert [statement.line for statement in uses_in(document, "Über")] == [0, 1, 3]
    assert atom_counts(parse(SAMPLES["pap"]))["leak"] == 2
