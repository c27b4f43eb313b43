from fractions import Fraction

import pytest

from pap_lsp.formats.parsing import parse
from pap_lsp.formats.registry import format_of, guess_format
from pap_lsp.model.loader import load
from pap_lsp.source.spans import text_at
from pap_solver import FALSE, Hypothesis, Problem, and_, implies, not_, or_
from tests.formats.documents import problem_of
from tests.formats.texts import SAMPLES


def written(document, statements):
    return [text_at(document.lines, statement.span) for statement in statements]


def test_abd():
    document = parse(SAMPLES["abd"], "model.abd")
    assert problem_of(document) == Problem(
        (or_(not_("x3"), "x1"), or_(not_("x4"), not_("x2")), or_("x1", "x2")),
        (Hypothesis("x3", Fraction(5, 2)), Hypothesis("x4", 0), Hypothesis(or_("x3", "x4"), 1)),
        ("x1", not_("x2"), "x4"),
    )
    assert [hypothesis.name for hypothesis in document.hypotheses] == ["h1", "h2", "h3"]
    assert written(document, document.rules) == ["10 -3 1 0", "10 -4\n  -2 0", "h 1 2 0"]
    assert written(document, document.manifestations) == ["1", "-2", "4"]


@pytest.mark.parametrize(
    ("text", "rules", "costs"),
    [
        ("p wcnf 1 2\n9 1 0\n99 -1 0", 0, [9, 99]),
        ("p cnf 2 3\n1 2 0\n-1 0\n0", 0, [1, 1, 1]),
        ("h 1 0\n3 -1 0", 1, [3]),
        (f"p wcnf 1 1 {2**70}\n{2**70 - 1} 1 0\n{2**70} 1 0\n{2**71} 2 0", 2, [2**70 - 1]),
        (f"p wcnf {10**20} 1 5\n1 {10**20} 0", 0, [1]),
        ("\ufeffc note\nP\tWCNF 1 1 5 \n5\u00a01 0 c note", 1, []),
    ],
)
def test_abd_dialects(text, rules, costs):
    document = parse(text, "model.wcnf")
    assert not document.diagnostics
    assert (len(document.rules), [each.cost for each in document.hypotheses]) == (rules, costs)


@pytest.mark.parametrize(
    ("path", "text", "line", "cause"),
    [
        ("a.abd", "p wcnf 2 2 9\n9 1 0\n9 -1 2", 2, "cut short"),
        ("a.abd", "h 1 0\nm 1", 1, "cut short"),
        ("a.abd", "h 1\nm 1 0", 0, "no 0"),
        ("a.abd", "h 1 0\n1 2 x 0\nh 2 0", 1, "not a literal"),
        ("a.abd", "2,5 1 0", 0, "decimal point"),
        ("a.abd", "-1 2 0", 0, "weight"),
        ("a.abd", "p wcnf 2\n1 1 0", 0, "header must"),
        ("a.abd", "1 1 0\np wcnf 1 1 1", 1, "before its clauses"),
        ("a.abd", "p wcnf 1 0 1\np wcnf 1 0 1", 1, "one header"),
        ("a.abd", "# note\nh 1 0", 0, "comment"),
        ("a.atms", "A -> b.\nb -> o", 1, "cut short"),
        ("a.atms", "A -> b\nb -> obs.", 0, "no '.'"),
        ("a.atms", "A -> b, c.", 0, "Expected '.'"),
        ("a.atms", "A, b.", 0, "Expected ',' or '->'"),
        ("a.atms", "A -> .", 0, "not a name"),
    ],
)
def test_errors(path, text, line, cause):
    (mistake,) = parse(text, path).diagnostics
    assert (mistake.code, mistake.span.line) == ("syntax", line)
    assert cause in mistake.message


def test_fewer_clauses_than_declared_is_a_warning():
    document = parse("c note\np wcnf 1 3 9\nm 1 0\n9 1 0\n", "model.abd")
    assert [(mistake.code, mistake.severity, mistake.span.line) for mistake in document.diagnostics] == [
        ("truncated", "warning", 1)
    ]
    assert document.valid


def test_atms():
    document = parse(SAMPLES["atms"], "model.atms")
    assert problem_of(document) == Problem(
        (
            implies("A", "e1"),
            implies(and_("A", "B"), "e2"),
            implies("e2", "e3"),
            implies(and_("e1", "e3"), FALSE),
            "e4",
            implies(and_("C", "e4"), "e3"),
        ),
        (Hypothesis("A"), Hypothesis("B"), Hypothesis("C")),
        ("e1", "e2"),
    )
    assert [hypothesis.span for hypothesis in document.hypotheses] == [
        (1, 0, 1, 1),
        (2, 3, 2, 4),
        (6, 0, 6, 1),
    ]
    assert written(document, document.rules[2:4]) == ["e2->e3.", "e1,\n  e3 -> False."]


def test_any_one_goal_suffices():
    document = parse("a, b -> obs.\nC -> explain.", "model.atms")
    assert problem_of(document) == Problem((), (Hypothesis("C"),), (or_(and_("a", "b"), "C"),))


@pytest.mark.parametrize(
    ("path", "format"),
    [
        ("a/B.PAP", "pap"),
        ("x.Wcnf.GZ", "abd"),
        ("x.atms.xz", "atms"),
        ("x.xz", None),
        ("pap", None),
        ("a.pap/b", None),
    ],
)
def test_format_by_name(path, format):
    assert format_of(path) == format


@pytest.mark.parametrize(
    ("text", "format"),
    [
        *((text, format) for format, text in SAMPLES.items()),
        ("", "pap"),
        ("h 1 0", "abd"),
        ("case study\nh 1 0", "abd"),
        ("c -> obs.", "atms"),
        ("rule a.", "pap"),
        ("rul a -> b", "pap"),
    ],
)
def test_format_by_content(text, format):
    assert guess_format(text) == format


def test_corpus_files_read_cleanly(corpus):
    paths = sorted(path for folder in ("abd", "horn") for path in corpus.glob(f"{folder}/*.xz"))[::20]
    assert paths
    for path in paths:
        model = load(str(path))
        assert not model.diagnostics and model.problem.hypotheses and model.manifestations[-1].atoms
