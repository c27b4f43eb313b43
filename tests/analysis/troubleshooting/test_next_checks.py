import pytest

from pap_lsp.analysis.diagnosis.reports import as_text
from pap_lsp.analysis.solving import atom_values
from pap_lsp.analysis.troubleshooting.checks import next_checks
from pap_lsp.analysis.troubleshooting.recording import recording_fixes
from pap_lsp.source.spans import apply_edits
from tests.analysis.diagnosis.asking import analysed, ask

TIE = """\
rule leak -> m & "wet floor"
rule clog -> m
hypothesis leak
hypothesis clog
manifestation m  # Seen today.
expect cost 1
"""


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_recording_an_outcome_settles_the_tie(line_end):
    text = TIE.replace("\n", line_end)
    with analysed(text) as (inquiry, analysis):
        answer = next_checks(inquiry)
        check = answer.checks[0]
        fixes = recording_fixes(analysis.model, check)
    assert (check.atom, check.role, answer.complete) == ("wet floor", "symptom", True)
    statements = ('manifestation "wet floor"', 'observed !"wet floor"')
    for fix, outcome, statement in zip(fixes, (check.seen, check.absent), statements, strict=True):
        edited = apply_edits(text, fix.edits)
        assert edited == text.replace("expect", f"{statement}{line_end}expect")
        (kept,) = outcome.keeps
        left = ask(next_checks, edited)
        assert left.explanations == (answer.explanations[kept - 1],)
        assert "nothing to tell apart" in as_text(left)


def test_an_outcome_goes_at_the_end_of_a_file_that_includes_its_manifestations(tmp_path):
    (tmp_path / "tie.pap").write_text(TIE)
    text = 'include "tie.pap"\n\n'
    with analysed(text, str(tmp_path / "case.pap")) as (inquiry, analysis):
        seen, _ = recording_fixes(analysis.model, next_checks(inquiry).checks[0])
    assert apply_edits(text, seen.edits) == 'include "tie.pap"\nmanifestation "wet floor"\n\n'


def test_other_formats_get_checks_but_no_edits():
    with analysed("A -> m.\nB -> m.\nB -> sign.\nm -> obs.", "m.atms") as (inquiry, analysis):
        check = next_checks(inquiry).checks[0]
        assert (check.atom, recording_fixes(analysis.model, check)) == ("sign", ())


def test_an_explanation_that_is_silent_is_told_from_one_that_is_contradicted():
    model = """
        rule a -> m & lit
        rule b -> m & !lit
        rule c -> m
        hypothesis a cost 1
        hypothesis b cost 2
        hypothesis c cost 3
        manifestation m
    """
    assert as_text(ask(next_checks, model)).split("\n\n")[4].splitlines()[:3] == [
        "Check lit",
        "- If so, that rules out explanation 2, and explanation 3 is not enough. Add: manifestation lit",
        "- If not, that rules out explanation 1. Add: observed !lit",
    ]


def test_a_predicted_absence_is_a_check_too():
    model = "rule a -> m & !lit\nrule b -> m\nhypothesis a\nhypothesis b\nmanifestation m"
    answer = ask(next_checks, model)
    (check,) = (each for each in answer.checks if each.atom == "lit")
    (denying,) = check.seen.rules_out
    assert (check.seen.statement, answer.explanations[denying - 1].hypotheses) == ("observed lit", ("a",))
    assert (check.absent.statement, check.absent.rules_out) == ("observed !lit", ())


@pytest.mark.parametrize(("ties", "compared"), [(2, 5), (7, 7), (20, 12)])
def test_more_than_five_are_compared_only_if_they_tie(ties, compared):
    faults = [f"rule h{n} -> m\nhypothesis h{n} cost {1 if n < ties else 2}" for n in range(ties + 4)]
    answer = ask(next_checks, "\n".join([*faults, "manifestation m"]))
    assert (len(answer.explanations), answer.complete) == (compared, False)


def test_no_explanation_leaves_nothing_to_check():
    assert "There is no explanation" in as_text(ask(next_checks, "manifestation m"))


def test_atom_values_leave_out_what_is_open():
    with analysed("rule h -> m & !off\nrule other -> m\nhypothesis h\nmanifestation m") as (inquiry, _):
        assert atom_values(inquiry, inquiry.shown) == {"h": True, "m": True, "off": False}
    with analysed("rule fact\nmanifestation m") as (inquiry, _):
        assert atom_values(inquiry, inquiry.shown) == {}
