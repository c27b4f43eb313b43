"""Cases, probabilities and modes, in each mode and format."""

import json
import os
import random
import re
import sys
from textwrap import dedent
from xml.etree import ElementTree

import pytest

from pap_lsp.cli.backlog import Backlog
from pap_lsp.cli.checking import Tally, check_task, failed_report, tasks_for
from pap_lsp.cli.flags import parse_flags
from pap_solver import Budget
from tests.cli.commands import BROKEN, GOOD, HARD, WARNED, case, finish, many_tied_cases, write_files

WEATHER = "rule rain | hose -> wet\nhypothesis rain probability 0.2\nhypothesis hose probability 5%\n"
CASES = (
    WEATHER
    + case("lawn", "manifestation wet", "expect explanation rain")
    + case("dry spell", "manifestation wet", "observed !rain", "expect explanation rain")
)
VALVES = """\
component valve(inflow) {
    modes ok, stuck probability 2%
    rule ok -> (outflow <-> inflow)
    rule stuck -> !outflow
}
instance a = valve(true)
instance b = valve(true)
instance c = valve(true)
manifestation a.outflow & b.outflow & !c.outflow
"""


def names(ran):
    return [[each["name"] for each in file["cases"]] for file in ran.files]


def test_each_case_is_reported_under_its_name(cli):
    status, out, _ = cli("--check", "-", stdin=CASES)
    assert status == 1
    assert out.startswith(
        dedent("""\
        ✗ <stdin>: 2 cases, 1 failed

          ✓ case lawn: no errors, as expected
            Likeliest explanation:
              rain  83% (prior 20%)
            Other suspects:
              hose  21% (prior 5%)
            In the likeliest explanation:
              wet  follows from rain

          ✗ case dry spell: 1 expectation failed
    """)
    )
    assert "'rain' is ruled out by the observation '!rain'." in out
    assert "   11 │     expect explanation rain\n" in out
    assert out.endswith("1 model: 1 failed; 2 cases: 1 failed, 1 passed\n")


def test_a_hundred_passing_cases_do_not_bury_the_one_that_fails(cli):
    passing = "".join(case(f"n{at}", "manifestation wet", "expect probability 0.2") for at in range(100))
    out = cli("--check", "-", stdin=CASES + passing + case("open question", "manifestation wet")).out
    assert len(out.splitlines()) < 45
    assert re.search(r"✓ n0 +rain, 83% \(then hose, 21%\)", out)
    assert out.index("- open question") < out.index("and 81 more as expected") < out.index("✗ case dry spell")


def test_a_mistake_outside_the_cases_is_shown_once(cli):
    out = cli("--check", "-", stdin=CASES + "rule a\nrule !a\n").out
    assert out.count("error[inconsistent-theory]") == 1


def test_what_is_ruled_out_does_not_stand_before_an_error(cli):
    out = cli("--check", "-", stdin=WEATHER + "observed !rain & !hose\nmanifestation wet\n").out
    assert out.startswith("✗ <stdin>: no explanation\n\nerror[")


def test_people_see_no_logarithm_and_no_cost(cli):
    questions = ["--explanations=3", "--standing", "--explain=wet", "--why-not=hose", "--next-checks"]
    partly = case("partly", "manifestation wet", "manifestation snow")
    out = cli("--check", "-", *questions, stdin=CASES + partly).out
    assert "Explanations, likeliest first:\n      1. prior probability 0.2   rain\n" in out
    assert "rain, at probability 0.2" in out
    assert not re.search(r"cost|cheap|dear|1\.609|2\.99", out)


def test_default_modes_follow_the_faults_and_are_counted(cli):
    out = cli("--check", "--explanations=1", "--standing", "-", stdin=VALVES).out
    assert (
        "    c.stuck          100% (prior 2%)\n    2 default modes  probability 0.9604: a.ok and b.ok\n"
        in out
    )
    assert "follows from c.stuck, a.ok and b.ok" in out
    assert "1. prior probability 0.019208  c.stuck, with 2 default modes" in out
    assert "in every likeliest explanation: c.stuck, a.ok, b.ok" in out


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_cases_are_picked_by_name_in_whichever_file_has_them(spawn, jobs):
    write_files({"a.pap": CASES, "b.pap": WEATHER + case("other") + case("unwanted"), "c.pap": GOOD})
    ran = finish(spawn("--check", "--format", "json", "--case", "other", "--case", "lawn", "--jobs", jobs))
    assert (ran.status, names(ran)) == (0, [["lawn"], ["other"], []])


def test_a_case_that_no_file_has_is_bad_usage(cli):
    status, out, err = cli("--check", "--case", "lwan", "-", stdin=CASES)
    assert (status, err) == (2, "pap-lsp: there is no case named 'lwan'. Did you mean 'lawn'?\n")
    assert "no case was picked" in out
    assert cli("--check", "--case", "lawn", "-", stdin=BROKEN)[::2] == (1, "")


def test_the_time_limit_is_for_each_case(cli):
    model = case("hard", HARD) + case("hard too", HARD) + case("easy", GOOD)
    ran = cli("--check", "--format", "json", "--timeout", "0.5", "-", stdin=model)
    assert (ran.status, [each["status"] for each in ran.files[0]["cases"]]) == (
        3,
        ["timeout", "timeout", "optimal"],
    )


@pytest.mark.parametrize(
    "flags", [[], ["--explanations=2", "--why-not=h1", "--next-checks"], ["--format=github"], ["--explain=x"]]
)
def test_cases_shared_among_processes_give_the_serial_report(cli, spawn, flags):
    write_files({"a.pap": many_tied_cases(random.Random(1)), "b.pap": CASES, "c.pap": BROKEN})
    assert finish(spawn("--check", "--jobs", "3", *flags)) == cli("--check", *flags)


def test_a_case_has_the_same_tie_alone_as_after_the_others(cli):
    write_files({"a.pap": many_tied_cases(random.Random(2))})
    for each in cli("--check", "--format", "json").files[0]["cases"]:
        (alone,) = cli("--check", "--format", "json", "--case", each["name"]).files[0]["cases"]
        assert alone["explanation"] == each["explanation"]


@pytest.mark.skipif(sys.platform != "linux", reason="only forked workers inherit the prelude")
def test_one_files_cases_are_solved_in_several_processes(spawn):
    telling = dedent("""
        import os
        from pap_lsp.analysis import api
        def check(analyser, model, *rest, honest=api.check_model):
            model.case and os.write(2, b"%d " % os.getpid())
            return honest(analyser, model, *rest)
        api.check_model = check
    """)
    write_files({"a.pap": CASES})
    assert len(set(finish(spawn("--check", "--jobs", "2", prelude=telling)).err.split())) == 2


@pytest.mark.parametrize("mishap", ["The worker died.", "The file changed while it was checked."])
def test_a_share_that_is_lost_costs_only_its_own_cases(mishap):
    write_files({"a.pap": CASES})
    backlog = Backlog(tasks_for(["a.pap"], parse_flags(["--check"])), Tally())

    def work(check=lambda task: check_task(task, Budget())):
        task = backlog.pending.pop()
        return backlog.finish(task, check(task), most_shares=2)

    assert work() == work() == {}
    write_files({"a.pap": WEATHER})
    (report,) = (work(lambda task: failed_report(task, mishap)) if "died" in mishap else work()).values()
    lawn, lost = report.result.cases
    assert (lawn.passed, lost.name, lost.errors[0].message) == (True, "dry spell", mishap)
    assert [bool(each.passage) for each in (report, *report.cases)] == [True] * 3


def test_a_file_that_vanishes_between_its_shares_still_gets_a_report():
    write_files({"a.pap": CASES})
    backlog = Backlog(tasks_for(["a.pap"], parse_flags(["--check"])), Tally())
    backlog.finish(task := backlog.pending.pop(), check_task(task, Budget()), most_shares=1)
    os.remove("a.pap")
    (report,) = backlog.finish(task := backlog.pending.pop(), check_task(task, Budget()), 1).values()
    assert [each.passage.verdict for each in report.cases] == ["not checked"] * 2


def test_annotations_and_sarif_name_the_cases(cli):
    write_files({"a.pap": CASES})
    message = "In the case 'dry spell': "
    annotation, _ = cli("--check", "--format", "github").out.splitlines()
    assert annotation.startswith("::error file=a.pap,line=11,")
    assert f"::{message}" in annotation
    (result,) = json.loads(cli("--check", "--format", "sarif").out)["runs"][0]["results"]
    assert result["message"]["text"].startswith(message)


def test_what_many_cases_share_is_annotated_once(cli):
    write_files({"a.pap": CASES + "rule !rain\nrule rain\n"})
    assert cli("--check", "--format", "github").out.count("(inconsistent-theory)") == 2


def junit(ran):
    root = ElementTree.fromstring(ran.out.encode())
    for suite in (root, *root):
        counts = [len(list(suite.iter(tag))) for tag in ("testcase", "failure", "error")]
        assert counts == [int(suite.get(key)) for key in ("tests", "failures", "errors")]
    return [
        (
            test.get("classname"),
            test.get("name"),
            *((part.tag, part.get("type")) for part in test if part.attrib),
        )
        for test in root.iter("testcase")
    ]


def test_junit_has_each_file_or_case_as_a_test(cli):
    files = {"a.pap": CASES, "b.pap": WARNED, "c.pap": BROKEN, "d.pap": HARD, "e.pap": GOOD + case("more")}
    write_files(files)
    assert junit(cli("--check", "--format", "junit", "--strict", "--timeout", "0.5", *files, "f.pap")) == [
        ("a", "lawn"),
        ("a", "dry spell", ("failure", "expectation-failed")),
        ("b", "b.pap", ("failure", "unused-hypothesis")),
        ("c", "c.pap", ("error", "syntax")),
        ("d", "d.pap", ("error", "timeout")),
        ("e", "e.pap"),
        ("e", "more"),
        ("f", "f.pap", ("error", "unreadable")),
    ]
    assert junit(cli("--check", "--format", "junit", "b.pap")) == [("b", "b.pap")]


def test_junit_gives_jenkins_a_class_and_gitlab_a_file(cli):
    write_files({"plant/v1.2/pump.pap": GOOD})
    (test,) = ElementTree.fromstring(cli("--check", "--format", "junit").out.encode()).iter("testcase")
    assert (test.get("classname"), test.get("file")) == ("plant.v1_2.pump", "plant/v1.2/pump.pap")


def test_junit_is_xml_whatever_the_names_hold(cli):
    name = "<a b='c'>&amp;]]>\x01\x1b\ufffe 雨"
    model = case(name, f'hypothesis "{name}"', f'manifestation "{name}"', "expect no explanation")
    ((_, shown, trouble),) = junit(cli("--check", "--format", "junit", "-", stdin=model))
    assert (shown, trouble) == ("<a b='c'>&amp;]]>\\x01\\x1b\\ufffe 雨", ("failure", "expectation-failed"))


def test_a_case_is_converted_as_one_problem(cli):
    write_files({"a.pap": CASES})
    write_files({"b.abd": cli("--convert", "abd", "--case", "dry spell", "a.pap").out})
    assert cli("--check", "--format", "json", "b.abd").files[0]["explanation"] == ["h2"]
    assert 'class="hypothesis used"' in cli("--convert", "dot", "--case", "lawn", "a.pap").out
    bounded = ["--convert", "qdimacs", "--max-cost", "2", "a.pap"]
    assert cli(*bounded, "--case", "lawn").out != cli(*bounded, "--case", "dry spell").out
    assert re.findall("case .*", cli("--convert", "pap", "--case", "lawn", "a.pap").out) == ['case "lawn" {']


def test_converting_says_when_cases_are_left_out_or_unknown(cli):
    status, _, err = cli("--convert", "abd", "-", stdin=CASES)
    assert (status, "--case: 'lawn' and 'dry spell'" in err) == (0, True)
    status, out, err = cli("--convert", "abd", "--case", "lwan", "-", stdin=CASES)
    assert (status, out, "Did you mean 'lawn'?" in err) == (2, "", True)


def test_the_flat_form_has_no_component_and_the_same_answer(cli):
    write_files({"a.pap": VALVES, "b.pap": cli("--convert", "pap", "--flat", "-", stdin=VALVES).out})
    before, after = cli("--check", "--format", "json").files
    assert (after["probability"], after["explanation"]) == (before["probability"], before["explanation"])
    assert "instance" in cli("--convert", "pap", "a.pap").out
    assert "instance" not in cli("--convert", "pap", "b.pap").out
