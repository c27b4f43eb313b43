"""Uncertain rules, doubted reports, queries, checks and repairs, from the text to the typed model."""

from fractions import Fraction

import pytest

from pap_lsp.formats.import_settings import ImportSettings, print_include
from pap_lsp.formats.importing import DocumentBuilder
from pap_lsp.formats.parsing import parse
from pap_lsp.formats.statements import Parts
from pap_lsp.model.loader import Loader, load
from pap_lsp.source.spans import Span, apply_edits, text_at
from pap_solver import implies, not_, or_
from pap_solver.fault_model import Checkable, DoubtedManifestation, Observation, Repair, UncertainRule
from tests.formats.documents import atom_counts, format_text

PUMP = """\
rule clogged | seal -> no_flow
hypothesis clogged probability 1.2%
hypothesis leak: seal probability 1/30
"""
PART = """\
component pump(q, effort) {
    modes ok, worn probability 1%
    rule worn -> noise probability q
    query bad: worn
    check noise cost effort
    repair swap: worn cost effort
}
"""


def test_each_statement_keeps_its_meaning():
    model = load(
        "m.pap",
        PUMP + "rule clogged -> rattle probability 60%\nmanifestation no_flow confidence 0.8\n"
        "observed !rattle confidence 90%\nquery pump: seal | clogged\ncheck rattle\n"
        "check gauge: no_flow cost 5\nrepair leak,\n  clogged cost 400\nexpect probability of pump >= 75%",
    )
    typed = model.fault_model
    assert not model.diagnostics
    assert typed.rules[1:] == (
        UncertainRule(implies("clogged", "rattle"), Fraction(3, 5)),
        Observation(not_("rattle"), Fraction(9, 10)),
    )
    assert [each.weight for each in typed.hypotheses] == [Fraction(12, 1000), Fraction(1, 30)]
    assert typed.manifestations == (DoubtedManifestation("no_flow", Fraction(4, 5)),)
    assert typed.queries == (or_("seal", "clogged"),)
    assert model.declared_checks == (Checkable("rattle", 1), Checkable("no_flow", 5))
    assert model.declared_repairs == (Repair((0, 1), 400),)
    assert [(each.name, each.line) for each in model.repairs] == [("leak, clogged", 9)]
    assert [each.wish for each in model.expectations] == ["probability of pump >= 0.75"]


def test_components_cases_and_includes_bring_them(tmp_path):
    (tmp_path / "parts.pap").write_text(PART + "instance a = pump(1/3, 7)\n")
    text = 'include "parts.pap"\ncase x {\n  instance b = pump(50%, 2)\n  query a.noise & b.noise\n}'
    model = load(str(tmp_path / "m.pap"), text)
    (case,) = model.cases
    assert not model.diagnostics
    assert [each.name for each in model.queries] == ["a.bad"]
    assert [each.name for each in case.queries] == ["a.bad", "b.bad", "a.noise & b.noise"]
    assert [each.probability for each in case.rules] == [None, Fraction(1, 3), None, Fraction(1, 2)]
    assert case.declared_checks == (Checkable("a.noise", 7), Checkable("b.noise", 2))
    assert case.declared_repairs == (Repair((1,), 7), Repair((3,), 2))


@pytest.mark.parametrize(
    ("text", "code", "place", "cause", "mended"),
    [
        (PUMP + "observed seal confidence 40%", "syntax", "40%", "above 50%", None),
        (PUMP + "observed seal confidence 0.5", "syntax", "0.5", "above 50%", None),
        (PUMP + "manifestation seal confidence 90", "syntax", "90", "at most 1", "confidence 90%"),
        (PUMP + "manifestation seal confidence high", "syntax", "high", "how often", None),
        (PUMP + "manifestation seal 90%", "syntax", "90", "'confidence' is missing", "confidence 90%"),
        (PUMP + "observed seal confidance 0.9", "syntax", "confidance", "Did you mean", "confidence 0.9"),
        (
            PUMP + "rule seal -> x confidence 0.9",
            "syntax",
            "confidence",
            "takes a probability",
            "probability",
        ),
        (PUMP + "rule seal -> x probability 1 in 30", "syntax", "1 in 30", "fraction", "x probability 1/30"),
        (PUMP + "rule seal -> x probability 3/2", "syntax", "3/2", "at most 1", None),
        (PUMP + "rule seal -> x probability 1/0", "syntax", "0", "cannot have 0", None),
        (PUMP + "check seal cost 1/2", "syntax", "1/2", "decimal", None),
        (PUMP + "query seal cost 2", "syntax", "cost", "a check or a repair", None),
        (PUMP + "repair leak clogged", "syntax", "clogged", "comma", "leak, clogged"),
        (PUMP + "querry seal", "syntax", "querry", "'query'", "query seal"),
        (PUMP + "expect probability of seal > 0.5", "syntax", ">", "'>= N'", None),
        (PUMP + "expect probability of seal 1/2", "syntax", "1/2", "decimal", None),
        (PUMP + "expect probability seal 5%", "syntax", "seal", "'of' is missing", "of seal 5%"),
        (PUMP + "query no_flw | seal", "undefined-name", "no_flw", "Did you mean", "query no_flow | seal"),
        (PUMP + 'check "Motor hot"', "undefined-name", '"Motor hot"', "No rule", None),
        (PUMP + "query leak", "undefined-name", "leak", "is a label", None),
        (PUMP + "repair leak, no_flow", "undefined-name", "no_flow", "is not one", None),
        (PUMP + "case x {\nrepair cloged\n}", "undefined-name", "cloged", "Did you mean", "repair clogged"),
        (
            PART.replace("check noise", "check noize") + "instance a = pump(1, 1)\ninstance b = pump(1, 1)",
            *("undefined-name", "noize", "Did you mean", "check noise"),
        ),
        (PART + "instance a = pump(2, 1)", "component", "2", "at most 1", "pump(2%, 1)"),
        (PUMP + "query leak: seal", "duplicate-label", "leak", "already in use", None),
        ("hypothesis a\nrule a -> b probability 0.5", "mixed-weights", "0.5", "has a cost", None),
        ("hypothesis a\ncase x {\nobserved a confidence 0.9\n}", "mixed-weights", "0.9", "confidence", None),
        ("rule a probability 0.5\ncase x {\nhypothesis a\n}", "mixed-weights", "0.5", "has a cost", None),
        ("case 2024-03-01 {\n}", "syntax", "2024-03-01", "double quotes", 'case "2024-03-01" {'),
        ("case pump-2 at 9:30 {\n}", "syntax", "pump-2 at 9:30", "double quotes", '"pump-2 at 9:30" {'),
        ('include "a.csv" header 0', "syntax", "0", "row's number", None),
        ('include "a.csv" scale "A" 1%, "A" 2%', "syntax", '"A"', "twice", None),
    ],
)
def test_one_error_at_its_place(text, code, place, cause, mended):
    model = load("m.pap", text)
    (error,) = model.diagnostics
    assert (error.code, text_at(model.root.lines, error.span)) == (code, place)
    assert cause in error.message
    assert (error.fix is None) == (mended is None)
    if mended:
        fixed = apply_edits(text, error.fix.edits)
        assert mended in fixed and load("m.pap", fixed).valid


def test_a_name_is_missed_when_its_last_use_is_edited_away():
    loader = Loader()
    assert loader.load("m.pap", "rule a -> b\nquery b").valid
    assert not loader.load("m.pap", "rule a -> c\nquery b").valid
    assert loader.load("m.pap", "rule a -> c\nquery b\ncase x {\nrule b\n}").valid


@pytest.mark.parametrize("word", ["query", "check", "repair", "confidence", "of"])
def test_the_new_words_are_still_names(word):
    text = (
        f"rule {word} -> a\nrule a &\n{word}\nrule (\n{word} | a)\nhypothesis a |\n{word} probability 0.1\n"
        f"component c(p) {{\nmodes ok,\n{word} probability p\nhypothesis ok |\n{word} probability p\n}}\n"
        f"manifestation {word}: {word}"
    )
    document = parse(text, "m.pap")
    assert (document.diagnostics, atom_counts(document)[word]) == ((), 8)


def test_the_standard_layout():
    text = (
        "RULE a->b Probability 1 / 30\nobserved(!b) CONFIDENCE 90 %\nQuery q :(a)or b\n"
        "repair r:a ,(b) cost 2\nexpect probability OF q>=75%\n"
    )
    assert format_text(text) == (
        "rule a -> b probability 1/30\nobserved !b confidence 90%\nquery q: a | b\n"
        "repair r: a, b cost 2\nexpect probability of q >= 75%\n"
    )


def test_every_setting_is_read_back_as_it_was_printed():
    texts = {
        word: ('a "b"', "") if usual == () else "c\\"
        for word, usual in ImportSettings._field_defaults.items()
    }
    others = {"header": 3, "time": Fraction(1, 2), "frequencies": True}
    settings = ImportSettings(
        **texts | others | {"scale": (("A", Fraction(1, 30)), ("B", Fraction(1, 10**7)))}
    )
    line = print_include("f.xlsx", settings)
    assert [each.settings for each in parse(line, "m.pap").includes] == [settings]
    assert format_text(line) == line + "\n"


def test_a_case_can_be_a_line_of_another_document():
    builder, row = DocumentBuilder("log.csv", "table", "name,rattle\nfirst,no"), Span(1, 6, 1, 8)
    builder.add("rule", Observation(not_("seal")), 1, Parts, row, row, ())
    case = load("m.pap", PUMP).with_case("first", builder.build(), 1)
    assert case.fault_model.observations == (Observation(not_("seal")),)
    assert (case.case.name, case.rules[1].path, case.rules[1].span) == ("first", "log.csv", row)
