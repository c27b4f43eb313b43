"""Reports speak of uncertain rules and doubted reports as such, and lead with posteriors."""

import pytest

from pap_lsp import check
from pap_lsp.analysis.diagnosis.asking import explain_named, why_not_named
from pap_lsp.analysis.diagnosis.graph import draw
from pap_lsp.analysis.diagnosis.reports import as_markdown, as_text
from pap_lsp.analysis.no_explanation import why_no_explanation
from pap_lsp.analysis.serialising import exact_json
from pap_lsp.formats.notation import print_formula
from pap_solver import Budget
from pap_solver.fault_model import DoubtedManifestation, Modes, Observation, UncertainRule
from tests.analysis.diagnosis.asking import analysed, ask, uri_of
from tests.solver.insight.fault_tables import small_models

PUMP = """
    rule clogged -> no_flow probability 90%
    rule clogged -> rattle probability 60%
    rule seal -> no_flow probability 50%
    hypothesis clogged probability 5%
    hypothesis seal probability 1%
    manifestation no_flow
    observed !rattle
    """


def markdown(question, text, name):
    return as_markdown(ask(question, text, name), uri_of)


def test_a_derivation_leads_with_posteriors_and_says_what_it_relies_on():
    answer = ask(explain_named, PUMP, "no_flow")
    paragraphs = as_markdown(answer, uri_of).split("\n\n")
    assert paragraphs[1].startswith("Given what was seen: clogged, 79")
    assert paragraphs[2].endswith("That relies on `clogged -> no_flow`.")
    assert "relying on the uncertain rule `clogged -> no_flow` (probability 0.9, " in paragraphs[3]
    assert "no_flow  relying on clogged -> no_flow (probability 0.9, m.pap:1)" in as_text(answer)


def test_a_dismissed_manifestation_has_no_derivation():
    text = "rule rare -> alarm\nhypothesis rare probability 0.001\nmanifestation alarm confidence 90%"
    answer = ask(explain_named, text, "alarm")
    assert (answer.share.steps, answer.share.dismisses) == ((), ("alarm",))
    assert "dismisses the report" in as_text(answer)


def test_why_not_gives_the_posterior_and_what_each_explanation_takes_for_granted():
    report = markdown(why_not_named, PUMP, "seal")
    assert "Given what was seen, its probability is 22%." in report
    assert "3.6 times less likely than the likeliest). That relies on `seal -> no_flow`." in report
    assert "Relying on uncertain rules, it can give `no_flow`." in report and "none of" not in report
    assert "`clogged -> rattle` did not happen this time." in markdown(why_not_named, PUMP, "clogged")


def test_why_not_a_fault_that_would_dismiss_a_report():
    text = PUMP.replace("rattle probability 60%", "rattle").replace("!rattle", "!rattle confidence 99%")
    assert "It dismisses the report `!rattle`." in markdown(why_not_named, text, "clogged")


def test_why_not_a_confirmed_fault():
    text = "rule hot <-> fan\nhypothesis fan probability 1%\nobserved hot"
    assert ask(why_not_named, text, "fan").verdict == "confirmed"
    assert "It is confirmed" in markdown(why_not_named, text, "fan")


def test_a_fault_that_an_observation_needs_is_no_passenger():
    text = "rule hot <-> a | b\nhypothesis a probability 2%\nhypothesis b probability 1%\nobserved hot"
    assert [ask(why_not_named, text, name).verdict for name in "ab"] == ["chosen", "dearer"]


@pytest.mark.parametrize(
    ("question", "name"), [(explain_named, "m"), (why_not_named, "a"), (why_not_named, "c")]
)
def test_each_report_says_when_the_answer_is_one_of_several_ties(question, name):
    text = "rule a | b | c -> m\nhypothesis a\nhypothesis b\nhypothesis c\nmanifestation m"
    assert "one of 3 ties" in markdown(question, text, name)


def as_pap(model):
    def statement(keyword, each):
        if isinstance(each, Modes):
            own = (one for one in model.hypotheses if one.modes == each and not one.is_default)
            return "modes ok, " + ", ".join(f"{one.formula} probability {one.weight}" for one in own)
        if isinstance(each, UncertainRule):
            return f"rule {print_formula(each.formula)} probability {each.probability}"
        if isinstance(each, Observation | DoubtedManifestation):
            doubt = f" confidence {each.confidence}" * bool(each.confidence)
            return f"{keyword.replace('rule', 'observed')} {print_formula(each.formula)}{doubt}"
        return f"{keyword} {print_formula(each)}"

    lone = (each for each in model.hypotheses if not each.modes)
    return "\n".join(
        [
            *(statement("rule", each) for each in model.rules),
            *(f"hypothesis {print_formula(each.formula)} probability {each.weight}" for each in lone),
            *(statement("manifestation", each) for each in model.manifestations),
        ]
    )


def test_no_report_on_any_model_shows_a_hidden_atom():
    statuses = set()
    for model, _ in small_models(70):
        if not model.has_uncertainty or check(text=as_pap(model)).status == "invalid":
            continue
        with analysed(as_pap(model)) as (inquiry, analysis):
            statuses.add(analysis.status)
            answers = [explain_named(inquiry, each.name) for each in analysis.model.manifestations]
            answers += [why_not_named(inquiry, each.name) for each in analysis.model.hypotheses]
            texts = [*map(as_text, answers), *map(exact_json, answers), exact_json(analysis.result)]
            texts += [draw(analysis, Budget()).dot, why_no_explanation(inquiry, uri_of)]
        assert not any(word in text for text in texts for word in ("UncertainRule", "Observation", "Doubted"))
    assert statuses >= {"optimal", "no-solution"}
