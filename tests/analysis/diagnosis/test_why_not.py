import pytest

from pap_lsp.analysis.diagnosis.asking import why_not
from pap_lsp.analysis.diagnosis.reports import as_markdown, as_text
from tests.analysis.diagnosis.asking import ask, uri_of

MODEL = """
    rule best | twin | dear -> m & n
    rule half -> m
    rule rest -> n
    rule !never
    rule against -> !m
    rule blocker -> !(best | twin | dear | half)
    hypothesis best cost 1
    hypothesis twin cost 1
    hypothesis dear cost 1.5
    hypothesis half cost 2
    hypothesis rest cost 2
    hypothesis idle
    hypothesis never
    hypothesis against
    hypothesis blocker
    hypothesis absurd & !absurd
    manifestation m
    manifestation n
"""


def test_one_of_a_tie_is_chosen_and_the_other_ties():
    answers = {answer.verdict: answer for answer in (ask(why_not, MODEL, 0), ask(why_not, MODEL, 1))}
    assert f"The explanation is {answers['chosen'].hypothesis} (cost 1)." in as_text(answers["chosen"])
    assert f"equally cheap explanation is {answers['tied'].hypothesis} (cost 1)." in as_text(answers["tied"])


@pytest.mark.parametrize(
    ("position", "verdict", "phrases"),
    [
        (2, "dearer", ["dear (cost 1.5, 0.5 more than the cheapest)", "By itself it gives m and n."]),
        (3, "passenger", ["(cost 3, 2 more", "needs it is half and rest (cost 4, 3 more", "it gives m."]),
        (5, "passenger", ["just as well without it", "No explanation needs it."]),
        (6, "impossible", ["- rule !never (m.pap:4)"]),
        (7, "contradicted", ["- rule against -> !m (m.pap:5)\n- manifestation m (m.pap:17)"]),
        (8, "blocked", ["(m.pap:6)\n- hypothesis "]),
        (9, "impossible", ["It contradicts itself."]),
    ],
)
def test_each_verdict_is_put_into_words(position, verdict, phrases):
    answer = ask(why_not, MODEL, position)
    assert answer.verdict == verdict
    assert [phrase for phrase in phrases if phrase not in as_text(answer)] == []
    assert as_markdown(answer, uri_of).startswith(f"# Why not `{answer.hypothesis}`?\n")


@pytest.mark.parametrize("rules", ["", "rule a & !a", "rule !m"])
def test_a_hypothesis_is_not_blamed_for_a_model_without_explanation(rules):
    answer = ask(why_not, f"{rules}\nhypothesis h\nmanifestation m", 0)
    assert as_text(answer).endswith("The model has no explanation, with it or without.")
