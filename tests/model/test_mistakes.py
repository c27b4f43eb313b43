"""Bad probabilities, modes, blocks and instances: one error each, at its place, with any fix."""

import pytest

from pap_lsp.model.loader import load
from pap_lsp.source.spans import apply_edits, text_at

VALVE = (
    "component valve(inflow, p) {\n    modes ok, stuck probability p\n    rule ok -> (out <-> inflow)\n}\n"
)

# The text, the code, what is underlined, words of the message, and the text that the fix puts in.
MISTAKES = [
    ("hypothesis a probability 5", "syntax", "5", "at most 1", "probability 5%"),
    ("hypothesis a probability 500", "syntax", "500", "at most 1", None),
    ("hypothesis a probability 101%", "syntax", "101%", "at most 1", None),
    ("hypothesis a probability 0,5", "syntax", "0,5", "no comma", "probability 0.5"),
    ("hypothesis a probability 1,5%", "syntax", "1,5", "no comma", "probability 1.5%"),
    ("hypothesis a probability 2,5e-3", "syntax", "2,5e-3", "no comma", "probability 2.5e-3"),
    ("hypothesis a probability -0.5", "syntax", "-0.5", "negative", None),
    ("hypothesis a probability high", "syntax", "high", "from 0 to 1", None),
    ("hypothesis a probability", "syntax", "probability", "missing", None),
    ("hypothesis a probability = 0.5", "syntax", "=", "no '='", "probability 0.5"),
    ("hypothesis a probabilty 0.5", "syntax", "probabilty", "'probability'", "probability 0.5"),
    ("hypothesis a p 0.5", "syntax", "p", "'probability'", "probability 0.5"),
    ("hypothesis a 2%", "syntax", "2", "missing", "probability 2%"),
    ("hypothesis a 0.02", "syntax", "0.02", "'cost' or 'probability'", None),
    ("hypothesis a probability 0.1 cost 2", "syntax", "cost", "should end", None),
    ("observed a probability 0.9", "syntax", "probability", "Only a hypothesis", "confidence 0.9"),
    ("expect probability ≥ 0.5", "syntax", "≥", ">= N", ">= 0.5"),
    ("hypothesis a probability 0.1\nhypothesis b", "mixed-weights", "hypothesis b", "'b' has no", None),
    (
        "hypothesis a\nhypothesis b\nhypothesis c probability 1",
        "mixed-weights",
        "hypothesis c probability 1",
        "'c' has a",
        None,
    ),
    (
        "hypothesis a\ncase x {\nhypothesis b probability 1\n}",
        "mixed-weights",
        "hypothesis b probability 1",
        "'b'",
        None,
    ),
    ("modes a probability 0.5, b cost 1", "mixed-weights", "b cost 1", "'b' has no", None),
    ("modes ok, a probability 0.6, b probability 50%", "syntax", None, "add up to 1.1", None),
    ("modes a probability 0.5, b probability 0.4", "syntax", None, "add up to 0.9", None),
    ("modes a probability 0.5, b probability 0.3, c probability 0.3", "syntax", None, "add up to 1.1", None),
    ("modes a probability 0,5, ok", "syntax", "0,5", "no comma", "probability 0.5, ok"),
    ("modes a, b", "syntax", "b", "Only one mode", None),
    ("modes a, a cost 1", "syntax", "a", "twice", None),
    ("modes a, !b cost 1", "syntax", "!", "name is missing", None),
    ("modes a b cost 1", "syntax", "b", "comma", None),
    ("observed", "syntax", "observed", "missing", None),
    ("obsreved a", "syntax", "obsreved", "'observed'", "observed a"),
    ("case a {\n    rule b\nrule c", "syntax", "{", "no '}'", "rule b\n}\nrule c"),
    ("case a {\nrule b\ncase c {\nrule d\n}", "syntax", "{", "no '}'", "rule b\n}\ncase c"),
    ("case a\n    rule b\n}", "syntax", "a", "ends with '{'", "case a {"),
    ("case a\n{\n    rule b\n}", "syntax", "{", "ends with '{'", "case a {"),
    ("case no flow {\n}", "syntax", "no flow", "double quotes", 'case "no flow" {'),
    ("case 1 {\n}", "syntax", "1", "double quotes", 'case "1" {'),
    ("case {\n}", "syntax", "{", "name is missing", None),
    ("case a { rule b }", "syntax", "rule", "line of its own", None),
    ("case a {\n    rule b }", "syntax", "}", "alone", "rule b\n}"),
    ("csae a {\n    rule b\n}", "syntax", "csae", "'case'", "case a {"),
    ("rule a\n}", "syntax", "}", "ends no case", "rule a\n"),
    ("case a {\ncase b {\n}\n}", "syntax", "case b {", "inside another", None),
    ("case a {\n}\ncase a {\n}", "duplicate-label", "a", "on line 1", None),
    ("rule l: a\ncase x {\nrule l: b\n}", "duplicate-label", "l", "already in use", None),
    ("component c {\n}", "syntax", "c", "'(' must follow", "c() {"),
    ("component c(a, a) {\n}", "component", "a", "already a parameter", None),
    ("component c(a {\n}", "syntax", "(", "never closed", None),
    ("component c() {\n    manifestation a\n}", "component", "manifestation a", "holds only", None),
    ("component c() {\n    observed a\n}", "component", "observed a", "holds only", None),
    ("component c(rate) {\n    hypothesis a cost rte\n}", "component", "rte", "'rate'", "cost rate"),
    (
        "component c(p) {\n    hypothesis p cost p\n}",
        "component",
        "p",
        "both as a formula and as a cost",
        None,
    ),
    ("component c() {\n    instance i = c()\n}\ninstance top = c()", "component", "c", "'c' -> 'c'", None),
    (
        "component a() {\ninstance i = b()\n}\ncomponent b() {\ninstance i = a()\n}",
        "component",
        "a",
        "'a' -> 'b' -> 'a'",
        None,
    ),
    (
        "component c() {\nrule l: a\nrule l: b\n}\ninstance i = c()\ninstance j = c()",
        "duplicate-label",
        "l",
        "'l'",
        None,
    ),
    ("component c() {\nrule a &\n}\ninstance i = c()\ninstance j = c()", "syntax", "&", "missing", None),
    (VALVE + VALVE, "component", "valve", "already a component", None),
    (VALVE + "instance v = vavle(a, 0.1)", "component", "vavle", "'valve'", "= valve("),
    (VALVE + "instance v = valve(inflw: a, p: 0.1)", "component", "inflw", "'inflow'", "(inflow: a"),
    (VALVE + "instance v = valve(inflow = a, p: 0.1)", "syntax", "inflow", "':' must follow", "inflow : a"),
    (VALVE + "instance v = valve(a)", "component", "valve", "'p' is missing", None),
    (VALVE + "instance v = valve(a, 0.1, b)", "component", "b", "too many", None),
    (VALVE + "instance v = valve(a, inflow: b)", "component", "inflow", "already has", None),
    (VALVE + "instance v = valve(p: 0.1, a)", "component", "a", "come before", None),
    (VALVE + "instance v = valve(a, b)", "component", "b", "must be a number", None),
    (VALVE + "instance v = valve(1, 0.1)", "component", "1", "cannot be a number", None),
    (VALVE + "instance v = valve(a, 5)", "component", "5", "at most 1", "(a, 5%)"),
    (VALVE + "instance v valve(a, 0.1)", "syntax", "v", "'=' must follow", "v = valve"),
    (VALVE + "instance v = valve(a, 0.1", "syntax", "(", "never closed", None),
    (
        VALVE + "instance v = valve(a, 0.1)\ninstance v = valve(b, 0.1)",
        "component",
        "v",
        "already an instance",
        None,
    ),
    (
        "component c(p) {\nmodes ok, a probability p, b probability p\n}\n"
        "instance i = c(0.6)\ninstance j = c(0.6)",
        "component",
        "instance i = c(0.6)",
        "add up to 1.2",
        None,
    ),
    ('include "a.pap" time 24', "include", '"a.pap"', "applies only to .xml", None),
    ('include "a.csv" shet "b"', "syntax", "shet", "'sheet'", None),
    ('include "a.csv" fault', "syntax", "fault", "name of a column", None),
]


@pytest.mark.parametrize(
    ("text", "code", "place", "words", "fixed"), MISTAKES, ids=lambda value: str(value)[-40:]
)
def test_one_error_at_its_place(text, code, place, words, fixed):
    model = load("m.pap", text)
    (mistake,) = model.diagnostics
    assert (mistake.code, text_at(model.root.lines, mistake.span)) == (code, place or text)
    assert words in mistake.message
    if fixed is not None:
        mended = apply_edits(text, mistake.fix.edits)
        assert fixed in mended and load("m.pap", mended).valid
    elif "shet" not in text:
        assert mistake.fix is None


@pytest.mark.parametrize(
    "text",
    [
        "modes a probability 0.33, b probability 0.33, c probability 0.33",
        "modes a probability 66.7%, b probability 16.7 %, c probability 16.7%",
        "modes ok,\n    a probability 0.5,  # half\n    b probability 0.5",
        "MODES ok, a PROBABILITY 1\nCASE x {\nOBSERVED a\nEXPECT PROBABILITY >= 1\n}",
        "case a {\nrule l: x\n}\ncase b {\nrule l: y\n}",
        "case a {\nhypothesis x cost 2\n}\ncase b {\nhypothesis x probability 1%\n}",
        "instance v = valve(a, 1%)\n" + VALVE,
    ],
)
def test_what_looks_odd_but_is_sound(text):
    assert load("m.pap", text).diagnostics == ()


def test_an_include_stays_outside_cases(tmp_path):
    (tmp_path / "a.pap").write_text("rule a")
    (mistake,) = load(str(tmp_path / "m.pap"), 'case x {\n    include "a.pap"\n}').diagnostics
    assert (mistake.span.line, mistake.message) == (1, "An include goes outside every case.")


@pytest.mark.parametrize("text", ["", "\n# Nothing yet.\n", 'include "empty.pap"', 'include "comment.abd"'])
def test_a_model_with_no_statement_gets_a_warning(tmp_path, text):
    (tmp_path / "empty.pap").write_text("")
    (tmp_path / "comment.abd").write_text("c nothing")
    model = load(str(tmp_path / "m.pap"), text)
    assert [(mistake.code, mistake.severity) for mistake in model.diagnostics] == [("empty", "warning")]
