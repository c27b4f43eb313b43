"""Warnings on evidence that has no effect, and the other lints beside uncertain rules and queries."""

import pytest

from tests.analysis.snippets import analyse, check, findings, fixed

PUMP = """\
rule worn -> noisy & hot
rule dry -> noisy
hypothesis worn probability 2%
hypothesis dry probability 1%
"""


def test_evidence_about_a_name_that_an_included_sheet_lacks_offers_the_nearest(tmp_path):
    (tmp_path / "fmea.csv").write_text(
        "Fault,Effect 1,Effect 2,Probability\nWorn,Pump rattles,Bearing is hot,0.2\nDry,Pump rattles,,0.1\n"
    )
    text = 'include "fmea.csv"\nmanifestation "Pump rattles"\nobserved !"Bearing hot"\n'
    analysis = analyse(text, tmp_path / "model.pap")
    (warning,) = findings(analysis, "unknown-evidence")
    assert warning.severity == "warning" and 'Did you mean "Bearing is hot"?' in warning.message
    mended = analyse(fixed(analysis, warning.fix), tmp_path / "model.pap").result
    assert (analysis.result.explanation, mended.explanation, mended.warnings) == (("Worn",), ("Dry",), ())


@pytest.mark.parametrize(
    "evidence",
    [
        "observed !smoke\n          ^^^^^ unknown-evidence: this observation says nothing",
        "observed !hot & !smoke confidence 90%\n                 ^^^^^ unknown-evidence: 'smoke'",
        "manifestation smoke confidence 90%\n              ^^^^^ unknown-evidence: this manifestation",
        "manifestation noisy | smoke\n                      ^^^^^ unknown-evidence",
        "manifestation smoke\n^^^^^^^^^^^^^^^^^^^ no-solution: No hypothesis leads",
        "observed !smoke\ncase one {\n    rule dry -> smoke\n}",
    ],
)
def test_any_evidence_about_an_unknown_name_is_marked_once(evidence):
    check(f"{PUMP}manifestation noisy\n{evidence}")


def test_a_case_is_warned_of_its_own_evidence():
    analysis = analyse(PUMP + "case one {\n    observed !smoke\n}\ncase two {\n    observed !hot\n}")
    assert [len(findings(each, "unknown-evidence")) for each in (analysis, *analysis.cases)] == [0, 1, 0]


@pytest.mark.parametrize("report", ["hot", "noisy & hot", "hot confidence 90%"])
def test_an_observed_symptom_that_changes_nothing_can_become_a_manifestation(report):
    analysis = analyse(f"{PUMP}rule hot -> alarm\nobserved {report}\n")
    (warning,) = findings(analysis, "idle-observation")
    mended = analyse(fixed(analysis, warning.fix)).result
    assert (analysis.result.explanation, mended.warnings) == ((), ())
    assert mended.explanation == (() if "confidence" in report else ("worn",))
    assert f"manifestation {report}" in fixed(analysis, warning.fix)


@pytest.mark.parametrize(
    "statements",
    [
        "observed !hot",
        "observed worn",
        "rule hot -> worn\nobserved hot",
        "rule alarm <-> worn | dry\nobserved alarm",
        "rule dry -> !hot\nobserved hot",
        "rule hot -> alarm\nrule dry -> !alarm\nobserved hot",
        "rule hot & dry -> smoke\nobserved hot\nmanifestation smoke",
        "rule running & dry -> hot\nobserved running",
    ],
)
def test_an_observation_that_matters_is_left_alone(statements):
    assert not findings(analyse(PUMP + statements), "idle-observation")


@pytest.mark.parametrize("user", ["query wet", "check wet", "observed !wet"])
def test_a_query_a_check_or_an_observation_connects_a_hypothesis(user):
    text = f"{PUMP}rule leak -> wet\nhypothesis leak probability 1%\nmanifestation noisy\n"
    assert findings(analyse(text), "unused-hypothesis")
    assert not findings(analyse(text + user), "unused-hypothesis")


def test_two_chances_that_say_the_same_are_no_duplicates_and_rule_nothing_out():
    twice = "rule dry -> hot probability 50%\n" * 2 + "observed !hot confidence 90%\n" * 2
    check(f"{PUMP}{twice}manifestation noisy")
