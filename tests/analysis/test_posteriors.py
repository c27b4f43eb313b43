"""Posteriors, ties and caveats, as results and summaries give them."""

import json
import pickle
import time
from random import Random

import pytest

from pap_lsp import check
from pap_lsp.analysis.wording import chance, percent
from pap_solver import Budget
from tests.analysis import snippets
from tests.analysis.snippets import analyse, fixed

PUMP = """\
rule "Strainer: Blocked" | seal -> no_flow
rule rattles: "Strainer: Blocked" -> rattle probability 60%
hypothesis "Strainer: Blocked" probability 0.2
hypothesis seal probability 0.1
hypothesis unrelated probability 0.4
manifestation no_flow
"""
EVIDENCE = 1 - 0.8 * 0.9


def test_the_result_has_the_leaders_and_the_summary_leads_with_them():
    analysis = analyse(PUMP + "query either: seal | unrelated\n")
    found = json.loads(analysis.result.to_json())["posteriors"]
    assert (found["exact"], found["evidence"]) == (True, pytest.approx(EVIDENCE))
    assert found["hypotheses"] == [
        {"name": name, "text": name.strip('"'), "prior": prior, "posterior": pytest.approx(prior / EVIDENCE)}
        for name, prior in [('"Strainer: Blocked"', 0.2), ("seal", 0.1)]
    ]
    either = 1 - 0.6 * (1 - 0.1 / EVIDENCE)
    assert found["queries"] == [{"name": "either", "text": "either", "probability": pytest.approx(either)}]
    assert analysis.summary == "Strainer: Blocked, 71% (then seal, 36%)"
    assert pickle.loads(pickle.dumps(analysis.result)) == analysis.result


def test_every_hypothesis_and_its_importance_come_on_request():
    assert len(check(text=PUMP, posteriors=True).posteriors.hypotheses) == 3
    result = check(text=PUMP, importance=True, explanations=2)
    assert [each.posterior for each in result.explanations] == pytest.approx([0.2 / EVIDENCE, 0.1 / EVIDENCE])
    first = result.posteriors.hypotheses[0]
    assert (first.birnbaum, first.raw, first.rrw) == pytest.approx((0.9, 1 / EVIDENCE, EVIDENCE / 0.1))
    alone = check(text="hypothesis a probability 0.1\nmanifestation a", importance=True).to_json()
    assert json.loads(alone)["posteriors"]["hypotheses"][0]["rrw"] is None


@pytest.mark.parametrize(
    "text", ["hypothesis a\nmanifestation a", PUMP + "manifestation smoke", "hypothesis a probability 0.1"]
)
def test_there_are_none_with_costs_with_no_explanation_or_with_nothing_seen_or_asked(text):
    assert json.loads(check(text=text, posteriors=True).to_json())["posteriors"] is None


def test_with_nothing_seen_a_query_gives_its_prior():
    text = "hypothesis a probability 1e-3\nhypothesis b probability 2e-3\nquery both: a & b"
    assert analyse(text).summary == "With nothing seen: both, 2e-06"


def test_a_fault_that_is_likelier_than_those_of_the_best_explanation_is_not_called_second():
    text = "rule a | b & (c | d | e) -> m\nmanifestation m\nhypothesis a probability 0.011\n"
    text += "hypothesis b probability 0.02\n" + "".join(
        f"hypothesis {each} probability 0.5\n" for each in "cde"
    )
    assert analyse(text).summary.startswith("a, 39% (but ")


@pytest.mark.parametrize(
    ("more", "field", "names"),
    [
        ("manifestation rattle", "relies_on", ("rattles",)),
        ("observed !rattle\nobserved !seal", "did_not_happen", ("rattles",)),
        ("manifestation smoke confidence 0.9", "dismisses", ("smoke",)),
        ("observed !no_flow confidence 0.9", "dismisses", ("!no_flow",)),
    ],
)
def test_an_explanation_says_what_it_takes_for_granted(more, field, names):
    result = check(text=PUMP + more, explanations=3, standing=True)
    assert (result.explanation, getattr(result.explanations[0], field)) == (('"Strainer: Blocked"',), names)
    assert len(result.standing) == 3 and "\\u0000" not in result.to_json()


def test_observations_alone_get_a_diagnosis_and_confirmed_faults_are_named():
    analysis = analyse(PUMP.replace("manifestation no_flow", "observed seal"))
    assert (analysis.result.confirmed, analysis.result.explanation) == (("seal",), ())
    assert analysis.summary == "seal, 100%"
    [error] = check(text=PUMP + "observed seal\nexpect explanation seal").errors
    assert "is confirmed" in error.message
    costs = "modes ok, broken cost 2\nrule ok -> lit\nobserved !lit"
    assert analyse(costs).summary == "Cost 0: broken (confirmed)"


def test_ties_are_counted_and_costs_get_a_runner_up():
    text = (
        "".join(f"hypothesis h{at} cost {1 + at // 9}\nrule h{at} -> m\n" for at in range(10))
        + "manifestation m\n"
    )
    analysis = analyse(text)
    assert json.loads(analysis.result.to_json())["ties"] == {"count": 9, "complete": True}
    assert (analysis.tie_words, analysis.result.runner_up.cost) == ("one of 9 ties", 1)
    analysis = analyse(text.replace("h0 cost 1", "h0 cost 0.5").replace("h1 cost 1", "h1 cost 0.7"))
    assert (analysis.tie_words, analysis.result.runner_up.hypotheses) == ("", ("h1",))


@pytest.mark.parametrize(
    ("expected", "complaint"),
    [
        ("seal 0.357", None),
        ("seal 36%", None),
        ("seal 0.35", "it is 0.3571"),
        ("seal >= 35%", None),
        ("seal >= 0.36", "it is 0.3571"),
        ("seal <= 0.35", "it is 0.3571"),
        ("unrelated >= 0.4", None),
        ("unrelated <= 0.4", None),
        ("no_flow >= 1", None),
        ("rattle 0.43", None),
        ("any 1", None),
        ("seel 0.3", "Did you mean 'seal'?"),
    ],
)
def test_expect_probability_of(expected, complaint):
    analysis = analyse(PUMP + f'query any: seal | "Strainer: Blocked"\nexpect probability of {expected}\n')
    assert analysis.result.passed == (complaint is None)
    for error in snippets.findings(analysis, "expectation-failed"):
        assert complaint in error.message
        assert all(check(text=fixed(analysis, fix)).passed for fix in error.fixes)


def test_expect_explanation_lists_no_uncertain_rule_and_must_name_every_fault():
    assert check(text=PUMP + 'manifestation rattle\nexpect explanation "Strainer: Blocked"').passed
    text = "rule a | b -> m\nrule a & x -> c\nobserved x\nmanifestation m\nrule !(c & !d)\n"
    text += "hypothesis a probability 0.3\nhypothesis b probability 0.2\nhypothesis d probability 0.1\n"
    assert check(text=text + "expect explanation b").passed
    assert not check(text=text + "expect explanation a").passed


def test_evidence_that_no_world_fits_is_an_error_on_the_report_to_blame():
    snippets.check(
        """
        hypothesis a probability 0.1
        hypothesis b probability 1
        rule b -> !m
        rule a -> m & n
        hypothesis n probability 0.5
        manifestation n
        manifestation m
        ^^^^^^^^^^^^^^^ impossible-evidence: probability 0
        """
    )


def test_only_certainty_is_100_or_0_percent_and_estimates_are_marked():
    figures = [1, 1 - 1e-12, 0.9951, 0.41, 0.05, 0.012, 1e-9, 0]
    assert list(map(percent, figures)) == ["100%", ">99.9%", "99.5%", "41%", "5%", "1.2%", "<0.1%", "0%"]
    assert [percent(0.41, False), percent(1, False), chance(2e-7, False)] == ["≈41%", "≈ >99.9%", "≈2e-07"]


def test_unasked_comparisons_stop_at_the_same_point_on_every_run():
    class Slow(Budget):
        def spend(self, effort):
            time.sleep(0.002)
            super().spend(effort)

    rng, lines = Random(1), []
    for symptom in range(60):
        lines += [f"rule f{each} -> s{symptom}" for each in rng.sample(range(40), 3)]
        lines.append(f"manifestation s{symptom}")
    text = "\n".join(lines + [f"hypothesis f{each}" for each in range(40)])
    quick, slow = (check(text=text, budget=budget) for budget in (Budget(), Slow()))
    assert quick.ties.count > 1 and (quick.ties, quick.runner_up) == (slow.ties, slow.runner_up)
