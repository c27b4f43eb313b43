import csv
from fractions import Fraction

import pytest

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.api import check_file, check_model
from pap_lsp.analysis.options import CheckOptions
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.queries import Inquiry
from pap_lsp.analysis.solving import supports
from pap_lsp.analysis.stages import verdict
from pap_lsp.model.loader import load
from pap_solver import Budget, Explanation
from tests.analysis.snippets import analyse, check, findings

TIE = "rule a | b -> m\nhypothesis a\nhypothesis b\nmanifestation m\n"


def pigeons(holes):
    """Rules that contradict each other, which no SAT solver shows quickly."""
    rows = [[f"p{pigeon}_{hole}" for hole in range(holes)] for pigeon in range(holes + 1)]
    return "".join(f"rule {' | '.join(row)}\n" for row in rows) + "".join(
        f"rule atmost(1, {', '.join(column)})\n" for column in zip(*rows, strict=True)
    )


def test_each_manifestation_says_what_gives_it():
    analysis = check(
        """
        rule flat -> dim
        rule flat & cold -> silent
        rule parked
        hypothesis flat cost 0.1
        hypothesis chill: cold cost 0.2
        manifestation dim
        ^^^^^^^^^^^^^^^^^ explanation: Explained by 'flat'.
        manifestation silent
        ^^^^^^^^^^^^^^^^^^^^ explanation: Explained by 'flat' and 'chill'.
        manifestation parked
        ^^^^^^^^^^^^^^^^^^^^ explanation: Follows from the rules alone.
        """,
        hints=True,
    )
    assert (analysis.result.cost, analysis.result.explanation) == (Fraction(3, 10), ("flat", "chill"))
    assert analysis.supports == ((0,), (0, 1), ())


@pytest.mark.parametrize(
    ("text", "status", "explanation", "summary"),
    [
        ("", "optimal", (), "Library: the rules are consistent"),
        ("rule a -> b\nhypothesis c", "optimal", (), "Library: the rules are consistent"),
        ("rule m\nmanifestation m", "optimal", (), "Cost 0: the rules alone suffice"),
        ("hypothesis m cost 2.50\nmanifestation m", "optimal", ("m",), "Cost 2.5: m"),
        ("manifestation m", "no-solution", None, "No explanation"),
        ("rule a\nrule !a", "inconsistent", None, "The rules contradict each other"),
        ("rule a ->", "invalid", None, "Not solved: the model has errors"),
    ],
)
def test_statuses(text, status, explanation, summary):
    analysis = analyse(text)
    assert (analysis.status, analysis.result.explanation, analysis.summary) == (status, explanation, summary)
    assert analysis.result.passed == (status == "optimal")


def test_a_time_out_gives_its_bounds_and_leaves_expectations_open():
    text = (
        pigeons(14) + "manifestation m\nmanifestation n\nexpect no explanation\nexpect unique\nexpect cost 0"
    )
    with Budget(0.5) as budget:
        result = analyse(text, budget=budget).result
    assert (result.status, result.cost, result.lower_bound, result.undecided) == ("timeout", None, 0, True)
    assert [(one.code, one.line) for one in result.diagnostics] == [("timeout", n) for n in (30, 32, 33, 34)]
    assert "costs at least 0" in result.diagnostics[0].message


def test_the_time_limit_covers_reading():
    [warning] = analyse(TIE, budget=Budget(0)).result.diagnostics
    assert (warning.code, warning.line) == ("timeout", 1)
    assert "being read" in warning.message


def test_a_cancelled_or_unstarted_solve_is_undecided_without_a_warning():
    model, budget = load("m.pap", TIE), Budget()
    budget.cancel()
    with Analyser() as analyser:
        verdict(ask := Inquiry(analyser, model, budget))
        for analysis in (Analysis.of(ask), Analysis(model)):
            assert (analysis.status, analysis.diagnostics, analysis.result.passed) == ("timeout", (), False)


def test_a_failure_is_announced_before_its_cause_is_sought_and_outlasts_the_budget():
    budget = Budget()

    def cancel_once_proved(progress):
        if progress.status == "inconsistent":
            budget.cancel()

    with Analyser() as analyser:
        model = load("m.pap", "rule b\nrule a\nrule !a")
        verdict(ask := Inquiry(analyser, model, budget, on_progress=cancel_once_proved))
    analysis = Analysis.of(ask)
    assert analysis.status == "inconsistent"
    assert "Time ran out before it was known which" in analysis.result.errors[0].message


def test_the_hints_follow_the_explanation_on_show():
    with Analyser() as analyser:
        ask = check_file(analyser, "m.pap", TIE).inquiry(analyser, Budget())
        for position, name in enumerate("ab"):
            ask.picked = Explanation(1, (position,))
            supports(ask, ask.picked)
            analysis = Analysis.of(ask)
            assert [hint.message for hint in analysis.diagnostics] == [f"Explained by '{name}'."]
            assert analysis.result.explanation == (name,)


def test_moving_a_failure_moves_its_error_without_a_sat_call():
    with Analyser() as analyser:
        check_file(analyser, "m.pap", "rule a -> m\nmanifestation m")
        budget = Budget()
        analysis = check_file(analyser, "m.pap", "# note\nrule a -> m\nmanifestation m", budget=budget)
    assert [(error.line, error.related[0].line) for error in analysis.result.errors] == [(3, 2)]
    assert budget.sat_calls == 0


def test_findings_in_an_included_file_also_show_on_the_include_line(tmp_path):
    (tmp_path / "outer.pap").write_text('include "inner.pap"\n')
    (tmp_path / "inner.pap").write_text("rule a\nrule a -> b\n")
    analysis = check(
        """
        include "outer.pap"
        ^^^^^^^^^^^^^^^^^^^ inconsistent-theory: In 'inner.pap', line 1: This rule contradicts
        rule !b
        ^^^^^^^ inconsistent-theory
        """,
        tmp_path / "case.pap",
    )
    echo, _, *inner = findings(analysis, "inconsistent-theory")
    assert [(one.path, one.span) for one in echo.related] == [(one.path, one.span) for one in inner]
    assert [one.path for one in inner] == [str(tmp_path / "inner.pap")] * 2


def test_so_do_its_syntax_errors(tmp_path):
    (tmp_path / "library.pap").write_text("rule a &\n")
    check('include "library.pap"\n^^^^^^^^^^^^^^^^^^^^^ syntax: library.pap', tmp_path / "case.pap")


def test_a_sample_of_the_horn_corpus(corpus):
    with open(corpus / "expected.tsv") as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if row["file"].startswith("horn/")]
    for row in rows[::20]:
        with Analyser() as analyser:
            result = check_file(analyser, str(corpus / row["file"])).result
        assert (result.status, str(result.cost), result.warnings) == ("optimal", row["cost"], ()), row["file"]


def test_what_is_offered_unasked_ends_with_the_budget_and_leaves_the_model_decided():
    budget = Budget()
    with Analyser() as analyser:
        ask = check_file(analyser, "m.pap", "manifestation m\nexpect no explanation").inquiry(
            analyser, budget
        )
        with ask.within(100):
            budget.cancel()
            assert ask.budget.spent
        assert check_model(analyser, ask.model, CheckOptions(partial="if-quick"), budget).result.passed
        assert check_model(analyser, ask.model, CheckOptions(partial=True), budget).result.undecided
