import pytest

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.expectations import unmet
from pap_lsp.analysis.fixes import pin_fixes
from pap_lsp.analysis.queries import Inquiry, solve
from pap_lsp.model.loader import load
from pap_solver import Budget, Explanation, Solution
from tests.analysis.snippets import analyse, check, findings, fixed

MODEL = """\
rule leak | "burst pipe" | flood -> wet
hypothesis leak cost 2
hypothesis "burst pipe" cost 2
hypothesis deluge: flood cost 3
manifestation wet
"""


@pytest.mark.parametrize(
    "line", ["cost 2.0", "cost <= 2", "cost <= 9", "explanation leak", 'explanation "burst pipe"']
)
def test_met(line):
    check(f"{MODEL}expect {line}")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("expect cost 3", "Expected cost 3, but the cheapest explanation is "),
        ("expect cost <= 1.5", ", at cost 2."),
        ("expect explanation deluge", "Expected 'deluge', at cost 3, but it need not cost that much"),
        ("expect explanation", "Expected the rules alone, at cost 0, but that does not explain"),
        ("expect explanation leek", "Did you mean 'leak'?"),
        ("expect no explanation", "Expected no explanation, but there is one"),
    ],
)
def test_failed_with_the_actual_value_and_a_fix(line, words):
    analysis = check(f"{MODEL}{line}\n{'^' * len(line)} expectation-failed: {words}")
    [fix] = findings(analysis, "expectation-failed")[0].fixes
    check(fixed(analysis, fix))


def test_a_tie_is_named():
    [failure] = analyse(MODEL + "expect unique").result.errors
    assert all(words in failure.message for words in ("several cost 2", "'leak'", '"burst pipe"'))


def test_no_explanation_as_expected_is_no_error():
    snippet = (
        "manifestation m\n^^^^^^^^^^^^^^^ expected-no-solution: No hypothesis leads\nexpect no explanation"
    )
    result = check(snippet).result
    assert (result.status, result.passed, result.warnings) == ("no-solution", True, ())


def test_an_included_file_s_expectations_are_its_own(tmp_path):
    (tmp_path / "other.pap").write_text(MODEL + "expect cost 99\n")
    check('include "other.pap"\nexpect cost 2', tmp_path / "case.pap")


@pytest.mark.parametrize(
    ("line", "codes"),
    [
        ("cost 0.5", ["expectation-failed"]),
        ("cost 1", ["timeout"]),
        ("cost 3", ["timeout"]),
        ("cost 4", ["expectation-failed"]),
        ("cost <= 2", ["timeout"]),
        ("cost <= 3", []),
        ("explanation deluge", ["timeout"]),
        ("explanation deluge, leak", ["expectation-failed"]),
        ("no explanation", ["expectation-failed"]),
    ],
)
def test_bounds_decide_what_they_can(line, codes):
    between_1_and_3 = Solution("timeout", Explanation(3, (2,)), lower_bound=1)
    with Analyser() as analyser:
        ask = Inquiry(
            analyser, load("m.pap", f"{MODEL}expect {line}"), Budget(0), solve.answered(between_1_and_3)
        )
        assert [found.code for found in unmet(ask, slow=False)] == codes


@pytest.mark.parametrize(
    ("text", "added"),
    [
        (
            'hypothesis "a b": x cost 0.5\nhypothesis p|q\nmanifestation x & (p|q)\n',
            'expect cost 1.5\nexpect explanation "a b", p | q\n',
        ),
        ("rule m\nmanifestation m\nexpect cost 0\n", "expect explanation\n"),
        ("manifestation m\n", "expect no explanation\n"),
    ],
)
def test_pinning_adds_what_is_missing_and_then_passes(text, added):
    analysis = analyse(text)
    [fix] = pin_fixes(analysis)
    assert fixed(analysis, fix) == text + added
    pinned = analyse(text + added)
    assert pinned.result.passed and not pin_fixes(pinned)


@pytest.mark.parametrize("text", ["rule a", "rule false\nmanifestation m", "manifestation"])
def test_nothing_to_pin(text):
    assert pin_fixes(analyse(text)) == ()
