"""Why there is no explanation, where there are observations, uncertain rules and doubted reports."""

import pytest

from tests.analysis.snippets import analyse, findings, fixed, related_lines


def ruled_out(count):
    lines = (
        f"rule c{n} -> leak & s{n}\nhypothesis c{n} probability 10%\nobserved !s{n}\n" for n in range(count)
    )
    return analyse("".join(lines) + "manifestation leak")


def error_of(analysis):
    (error,) = (each for each in analysis.diagnostics if each.severity == "error")
    assert "\0" not in repr(error).replace("\\x00", "\0")
    return error


def test_each_cause_is_named_with_what_rules_it_out():
    analysis = ruled_out(3)
    message = error_of(analysis).message
    for n in range(3):
        assert f"from 'c{n}', but 'c{n}' is ruled out by the observation '!s{n}' and the rule" in message
        assert f"observed !s{n}" in related_lines(analysis, "no-solution")
    assert message.endswith("Nothing else explains it.")


def test_many_causes_are_cut_short_and_the_message_says_so():
    message = error_of(ruled_out(300)).message
    assert message.count("would follow") == 4 and message.endswith("Any other cause is ruled out too.")


def test_an_uncertain_rule_is_spoken_of_as_relied_on():
    text = (
        "rule a -> x probability 60%\nrule a -> y\nhypothesis a probability 1%\nobserved !y\nmanifestation x"
    )
    assert error_of(analyse(text)).message.startswith(
        "'x' would follow from 'a', relying on the rule 'a -> x', but 'a' is ruled out by the observation"
    )


def test_a_missing_link_is_found_behind_an_uncertain_rule():
    text = "rule a & b -> x probability 60%\nhypothesis a probability 1%\nmanifestation x"
    message = error_of(analyse(text)).message
    assert message.startswith("No hypothesis leads to 'x'.") and "makes 'b' true" in message


@pytest.mark.parametrize(
    ("rule", "seen"), [("flow <-> !(blocked | burst)", "flow"), ("blocked | burst -> alarm", "!alarm")]
)
def test_a_manifestation_that_only_the_absence_of_faults_gives_can_become_an_observation(rule, seen):
    analysis = analyse(
        f"rule {rule}\nrule blocked -> hum\nrule worn -> hum\nhypothesis blocked probability 5%\n"
        f"hypothesis burst probability 1%\nhypothesis worn probability 1%\n"
        f"manifestation hum\nmanifestation {seen}"
    )
    mended = fixed(analysis, error_of(analysis).fix)
    assert mended.endswith(f"observed {seen}") and analyse(mended).result.explanation == ("worn",)


def test_one_that_also_needs_a_fault_does_not_get_that_fix():
    text = "rule a & !b -> x\nhypothesis a probability 1%\nhypothesis b probability 1%\nmanifestation x"
    assert all("observed" not in fix.title for fix in error_of(analyse(text)).fixes)


def test_an_observation_that_needs_an_impossible_fault():
    text = "rule hot <-> a | b\nhypothesis a probability 0\nhypothesis b probability 0\nobserved hot"
    (error,) = findings(analyse(text), "no-solution")
    assert error.span.line == 3
    assert error.message.endswith("It would take one of 'a' and 'b', whose probability is 0.")
