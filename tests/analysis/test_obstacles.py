import pytest

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.api import check_file
from pap_lsp.analysis.no_explanation import why_no_explanation
from pap_solver import Budget
from tests.analysis.snippets import analyse, check, findings, fixed, related_lines

UNRELATED_CLASH = (
    "hypothesis up\nhypothesis down\nrule !(up & down)\nrule up | down -> moved\nmanifestation moved\n"
)


def message(analysis):
    return analysis.result.errors[0].message


def test_only_the_conflicting_rules_are_marked():
    analysis = check("""
        rule open
        ^^^^^^^^^ inconsistent-theory: contradicts the rules 'interlock' and 'running', taken together
        rule running -> noisy
        rule interlock: open -> !running
        ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ inconsistent-theory
        rule running
        ^^^^^^^^^^^^ inconsistent-theory
        manifestation noisy
        """)
    assert related_lines(analysis, "inconsistent-theory") == [
        "rule interlock: open -> !running",
        "rule running",
    ]


def test_statements_that_fail_by_themselves():
    check("rule a & !a\n^^^^^^^^^^^ inconsistent-theory: can never be true")
    check("manifestation false\n^^^^^^^^^^^^^^^^^^^ refuted-manifestation: can never be true")
    check("""
        manifestation a
        ^^^^^^^^^^^^^^^ refuted-manifestation: 'a' and '!a' contradict each other
        manifestation !a
        ^^^^^^^^^^^^^^^^ refuted-manifestation
        """)


def test_manifestations_that_the_rules_contradict():
    analysis = check("""
        rule hot -> dry
        rule dry -> !icy
        rule icy -> slippery
        manifestation hot
        ^^^^^^^^^^^^^^^^^ refuted-manifestation: 'hot' and 'icy' together are ruled out by the rules
        manifestation slippery
        manifestation icy
        ^^^^^^^^^^^^^^^^^ refuted-manifestation
        """)
    assert related_lines(analysis, "refuted-manifestation") == ["rule hot -> dry", "rule dry -> !icy"]


@pytest.mark.parametrize("elsewhere", ["", UNRELATED_CLASH], ids=["plain", "unrelated clash"])
def test_an_unreached_manifestation_shows_only_the_atoms_that_matter(elsewhere):
    text = (
        "rule leak -> wet\nrule wet & frost -> ice\nhypothesis leak\nmanifestation wet\nmanifestation ice\n"
    )
    analysis = analyse(text + elsewhere)
    assert message(analysis) == (
        "No hypothesis leads to 'ice'. It is still false when 'frost' is false. "
        "No rule or hypothesis makes 'frost' true."
    )
    assert related_lines(analysis, "no-solution") == ["rule wet & frost -> ice"]
    [error] = findings(analysis, "no-solution")
    assert [fix.title for fix in error.fixes] == ["Add the hypothesis 'frost'", "Add the hypothesis 'ice'"]
    assert all(analyse(fixed(analysis, fix)).status == "optimal" for fix in error.fixes)


@pytest.mark.parametrize(
    ("text", "mended"),
    [
        ("manifestation m", "manifestation m\nhypothesis m"),
        ('manifestation "a b"\r\n', 'manifestation "a b"\r\nhypothesis "a b"\r\n'),
        (
            "hypothesis a # x\n# seen\nmanifestation !m\n",
            "hypothesis a # x\nhypothesis !m\n# seen\nmanifestation !m\n",
        ),
    ],
)
def test_where_a_new_hypothesis_goes(text, mended):
    analysis = analyse(text)
    assert fixed(analysis, findings(analysis, "no-solution")[0].fixes[0]) == mended


def test_needed_hypotheses_that_exclude_each_other():
    analysis = analyse(
        UNRELATED_CLASH + "rule a & b -> m\nrule a -> !b\nhypothesis a\nhypothesis b\nmanifestation m"
    )
    assert message(analysis) == (
        "'m' would follow from 'a' and 'b', but 'a' and 'b' exclude each other, "
        "because of the rule 'a -> !b'. Nothing else explains it."
    )
    assert related_lines(analysis, "no-solution") == ["hypothesis a", "hypothesis b", "rule a -> !b"]


def test_a_needed_hypothesis_that_is_impossible():
    analysis = analyse("rule a -> m\nrule !a\nhypothesis a\nmanifestation m")
    assert "would follow from 'a', but 'a' is ruled out by the rule '!a'" in message(analysis)


def test_manifestations_that_can_be_explained_only_apart():
    check("""
        rule stuck_open -> full
        rule stuck_shut -> dry
        rule stuck_open | stuck_shut -> alarm
        rule one: atmost(1, stuck_open, stuck_shut)
        hypothesis stuck_open
        hypothesis stuck_shut
        manifestation full
        ^^^^^^^^^^^^^^^^^^ no-solution: 'full' would follow from 'stuck_open'; 'dry' from 'stuck_shut'
        manifestation alarm
        manifestation dry
        ^^^^^^^^^^^^^^^^^ no-solution: 'stuck_open' and 'stuck_shut' exclude each other, because of the rule
        """)


def test_a_clash_is_not_mistaken_for_a_cause():
    analysis = analyse("""
        rule exactly(1, low, normal, high)
        rule leak -> low
        rule sound -> normal
        rule high -> alarm
        hypothesis leak
        hypothesis sound
        manifestation alarm
        """)
    assert message(analysis).startswith("No hypotheses that can hold together lead to 'alarm'.")
    assert "'high' is false" in message(analysis)


def test_opposite_hypotheses_are_named():
    analysis = analyse(
        "rule x -> p\nrule !x -> q\nrule p & q -> m\nhypothesis x\nhypothesis !x\nmanifestation m"
    )
    assert "'x' and '!x' exclude each other." in message(analysis)


def test_other_formats_get_their_causes_but_no_fixes():
    [error] = findings(analyse("A, b -> m.\nm -> obs.", "model.atms"), "no-solution")
    assert ("'b' is false" in error.message, error.fixes) == (True, ())


@pytest.mark.parametrize(
    ("ending", "errors"),
    [
        ("rule x0\nrule !x600", 602),
        ("rule x0\nmanifestation !x600", 1),
        ("manifestation x600", 1),
        ("rule a & b -> x0\nrule !a | !b\nhypothesis a\nhypothesis b\nmanifestation x600", 1),
        (f"manifestation {'y' * 5000}", 1),
    ],
    ids=["inconsistent", "refuted", "unreached", "excluded", "long name"],
)
def test_messages_stay_short_on_large_models(ending, errors):
    result = analyse("".join(f"rule x{i} -> x{i + 1}\n" for i in range(600)) + ending).result
    assert len(result.errors) == errors
    assert max(len(error.message) for error in result.errors) < 500


def report(text):
    with Analyser() as analyser:
        analysis = check_file(analyser, "m.pap", text)
        return why_no_explanation(analysis.inquiry(analyser, Budget()), uri_of=lambda path: f"file:///{path}")


def test_the_report_links_to_the_causes_and_offers_a_partial_answer():
    markdown = report('rule "<b>" -> m\nrule a -> n\nhypothesis a cost 2\nmanifestation m\nmanifestation n')
    assert "- `manifestation m` ([m.pap, line 4](file:///m.pap#L4))" in markdown
    assert r"- This rule does not help when '\<b\>' is false ([m.pap, line 1](file:///m.pap#L1))" in markdown
    assert markdown.endswith("- Explained: `n`\n- By: `a`, at cost 2\n- Left over: `m`\n")


def test_the_report_on_other_verdicts():
    assert "These cannot all be true:\n\n- `rule a` (" in report("rule a\nrule !a")
    assert "No manifestation can be explained" in report("manifestation m\nexpect no explanation")
    assert report("hypothesis m\nmanifestation m").startswith("# Cost 1: m\n")
