"""Figures and sentences that a reader could take for something that they are not."""

from dataclasses import replace

import pytest

from pap_lsp import check
from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.api import check_file
from pap_lsp.analysis.diagnosis.reports import as_text
from pap_lsp.analysis.digest import diagnosis_of
from pap_lsp.analysis.options import CheckOptions

KNOCK_ON = """
rule dry_run -> seal
rule seal | clog -> no_flow
hypothesis dry_run probability 2%
hypothesis seal probability 1%
hypothesis clog probability 0.5%
manifestation no_flow
"""
TWINS = """
rule left -> left_hot
rule right -> right_hot
hypothesis left probability 1%
hypothesis right probability 1%
"""


def summary(text):
    with Analyser() as analyser:
        return check_file(analyser, "model.pap", text).summary


def test_a_fault_that_another_causes_is_shown_with_its_whole_posterior():
    assert summary(KNOCK_ON) == "dry_run, 58% (then seal, 86% in all, 29% by itself)"
    answer = check(text=KNOCK_ON, why_not="seal").why_not
    evidence = 1 - 0.98 * 0.99 * 0.995
    assert answer.posterior == pytest.approx((1 - 0.98 * 0.99) / evidence)
    assert answer.by_itself == pytest.approx(0.01 / evidence)


def test_a_leak_is_shown_by_its_own_share():
    model = "rule a -> s\nhypothesis a probability 3%\nhypothesis s probability 1%\nmanifestation s"
    assert summary(model) == "a, 76% (then s, 25% by itself)"


def test_a_fault_that_the_evidence_hardly_moves_is_no_runner_up():
    model = """
rule s <-> a | common & rare
hypothesis a probability 1%
hypothesis common probability 5%
hypothesis rare probability 1e-6
manifestation s
"""
    assert summary(model) == "a, >99.9% (then rare, <0.1%)"


def test_a_repair_of_a_fault_that_leads_nowhere_has_its_chance():
    model = KNOCK_ON + "rule dry_run -> scored\nhypothesis scored probability 0\nrepair regrind: scored"
    chances = {each.name: each.posterior for each in check(text=model, next_checks=True).repairs}
    assert chances["regrind"] == pytest.approx(chances["dry_run"])


def test_checks_on_twin_parts_are_not_said_to_tell_the_same():
    words = as_text(check(text=TWINS + "check left_hot\ncheck right_hot", next_checks=True).next_checks)
    assert "Check right_hot" in words
    assert "same split" not in words


def test_answers_say_what_they_suppose():
    asked = {"next_checks": True, "procedure": True, "testability": True}
    bare = check(text=TWINS, **asked)
    assert all("exactly one" in as_text(each) for each in (bare.next_checks, bare.procedure))
    assert all("no 'check' line" in as_text(each) for each in (bare.procedure, bare.testability))
    full = check(text=KNOCK_ON + "check seal", **asked)
    assert not any(each.suppositions for each in (full.next_checks, full.testability))


def test_a_check_is_found_against_a_very_rare_alternative():
    model = """
rule a | b -> s
rule b -> t
hypothesis a probability 1%
hypothesis b probability 1e-8
check t
manifestation s
"""
    assert [each.name for each in check(text=model, next_checks=True).next_checks.checks] == ["t"]


def test_the_partial_answer_ends_where_the_observations_alone_have_no_explanation():
    model = """
rule a -> s
hypothesis a probability 1%
observed s confidence 100%
observed !s
manifestation a
"""
    result = check(text=model, partial=True, timeout=10)
    assert (result.status, result.undecided, result.partial.explained) == ("no-solution", False, ())


def test_a_common_fault_that_has_nothing_to_do_with_it_is_not_the_repair():
    model = "rule a | b | c -> s\n" + "".join(f"hypothesis {name} probability 1%\n" for name in "abc")
    model += "hypothesis dusty probability 40%\nrepair dusty cost 5\nrepair a cost 9\nmanifestation s"
    repairs = check(text=model, next_checks=True).repairs
    assert (repairs[0].name, [each.suspected for each in repairs]) == ("dusty", [False, True, True, True])
    assert "dusty" not in as_text(repairs)


@pytest.mark.parametrize(
    ("wish", "failure"),
    [
        ("probability of a >= 30/59", None),
        ("probability >= 1/29", "Expected a probability of at least 1/29, but"),
        ("probability of a <= 1/3", "Expected probability of a <= 1/3, but it is 0.5085"),
    ],
)
def test_an_expectation_may_be_a_fraction(wish, failure):
    model = "rule a | b -> s\nhypothesis a probability 1/30\nhypothesis b probability 1/30\nmanifestation s\n"
    errors = check(text=f"{model}expect {wish}").errors
    assert [each.message[: len(failure or "")] for each in errors] == [failure] * bool(failure)


def test_a_fault_that_a_rule_states_is_confirmed_though_nothing_is_observed():
    model = KNOCK_ON + "rule clog"
    assert (check(text=model).confirmed, summary(model)) == (("clog",), "clog, 100%")


@pytest.mark.parametrize(
    ("model", "warning"),
    [
        (TWINS + "query left & !left_hot", "The rules say when 'left_hot' holds"),
        (TWINS + "query left_hot & !right", None),
        (TWINS + "rule !left -> !left_hot\nquery !left_hot", None),
        ("rule s <-> a\nhypothesis a probability 1%\nquery !s", None),
        ("rule a -> s\nhypothesis a cost 1\nquery a", "A query needs a model with probabilities"),
    ],
)
def test_a_query_that_cannot_be_answered_as_meant_is_warned_of(model, warning):
    found = [each.message for each in check(text=model).warnings if each.code == "idle-query"]
    assert [each[: len(warning or "")] for each in found] == [warning] * bool(warning)


def test_a_report_says_why_it_has_no_posteriors():
    with Analyser() as analyser:
        asked = check_file(
            analyser, "model.pap", "hypothesis a\nmanifestation a", CheckOptions(posteriors=True)
        )
        unweighed = check_file(analyser, "model.pap", KNOCK_ON)
    kept = {key: each for key, each in unweighed.answers.items() if each.value is not unweighed.posteriors}
    assert "has no probabilities" in diagnosis_of(asked).evidence
    assert "these figures are priors" in diagnosis_of(replace(unweighed, answers=kept)).evidence


def test_an_expected_explanation_with_a_spare_fault_is_called_less_likely_and_not_impossible():
    model = """
rule a -> s
rule b -> t probability 90%
modes ok, stuck probability 10%
rule ok -> s
rule b -> !ok
hypothesis a probability 1%
hypothesis b probability 1%
manifestation s
observed !t
expect explanation a, b, stuck
"""
    (error,) = check(text=model).errors
    assert "at probability 1e-6, but that is not the likeliest" in error.message
