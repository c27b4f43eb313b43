import json
import pickle
import re
from math import log2
from pathlib import Path

import pytest

import pap_lsp
from pap_lsp.analysis.diagnosis.reports import as_markdown, as_text
from pap_lsp.analysis.troubleshooting.answers import Question, Remedy
from tests.analysis.diagnosis.asking import HOSTILE, uri_of

PUMP = """\
rule seal | impeller | shaft | valve -> no_flow
rule seal -> puddle
rule impeller | shaft -> rattle
rule valve -> pressure
hypothesis seal probability 1%
hypothesis impeller probability 1%
hypothesis shaft probability 1%
hypothesis valve probability 1.2%
repair pump: seal, impeller, shaft cost 400  # Fit the spare.
repair valve cost 100
"""
SEEN = "manifestation no_flow\n"
CHECKS = "check puddle\ncheck rattle cost 2\ncheck gauge: pressure cost 5\n"
EVIDENCE = 1 - 0.99**3 * 0.988


def test_three_pump_faults_beat_one_likelier_valve_fault():
    result = pap_lsp.check(text=PUMP + SEEN, next_checks=True)
    pump, valve = result.repairs
    assert result.explanation == ("valve",)
    assert (pump.name, pump.text, pump.exact, valve.name) == ("pump", "Fit the spare.", True, "valve")
    assert (pump.posterior, valve.posterior) == pytest.approx(((1 - 0.99**3) / EVIDENCE, 0.012 / EVIDENCE))
    assert "- pump (72%, cost 400): Fit the spare." in as_text(result.repairs)


def test_declared_checks_are_ranked_by_information_for_their_cost():
    checks = pap_lsp.check(text=PUMP + CHECKS + SEEN, next_checks=True).next_checks.checks
    assert [(each.name, each.cost, each.exact) for each in checks] == [
        ("puddle", 1, True),
        ("rattle", 2, True),
        ("gauge", 5, True),
    ]
    chances = [0.01 / EVIDENCE, (1 - 0.99**2) / EVIDENCE, 0.012 / EVIDENCE]
    assert [each.probability for each in checks] == pytest.approx(chances)
    bits = [-each * log2(each) - (1 - each) * log2(1 - each) for each in chances]
    assert [each.information for each in checks] == pytest.approx(bits, abs=0.03)


@pytest.mark.parametrize(
    "noise",
    [
        "rule seal -> hiss\nhypothesis hiss probability 50%",
        "rule seal -> hiss probability 55%\nrule no_flow -> hiss probability 45%",
        "rule seal | draught -> hiss\nhypothesis draught probability 50%",
    ],
)
def test_a_check_that_is_mostly_noise_ranks_below_a_telling_one(noise):
    text = f"{PUMP}{SEEN}{noise}\ncheck hiss\ncheck puddle\n"
    checks = pap_lsp.check(text=text, next_checks=True).next_checks.checks
    assert [each.atom for each in checks] == ["puddle", "hiss"]
    assert abs(checks[1].probability - 0.5) < abs(checks[0].probability - 0.5)


def test_a_doubted_answer_is_not_asked_for_again():
    text = PUMP + CHECKS + SEEN + "observed !puddle confidence 60%\n"
    assert "puddle" not in [
        each.atom for each in pap_lsp.check(text=text, next_checks=True).next_checks.checks
    ]


def test_with_costs_the_leading_explanations_stand_in_for_posteriors():
    text = "rule a | b | c -> m\nhypothesis a\nhypothesis b\nhypothesis c\nrepair both: a, b\nmanifestation m"
    found = pap_lsp.check(text=text, next_checks=True).repairs
    assert [(each.name, round(each.posterior, 3), each.exact) for each in found] == [
        ("both", 0.667, False),
        ("c", 0.333, False),
    ]


def test_a_procedure_checks_only_what_changes_the_repair():
    result = pap_lsp.check(text=PUMP + CHECKS + SEEN, procedure=True)
    least = min(5, 1 + 2 * 3.2 / 4.2) + (400 * 3 + 100 * 1.2) / 4.2
    assert result.procedure.expected_cost == pytest.approx(least) and result.procedure.complete
    assert as_text(result.procedure).split("\n\n")[3].splitlines() == [
        "1. Check puddle.",
        "   - If so, repair pump.",
        "   - If not, go to step 2.",
        "2. Check rattle.",
        "   - If so, repair pump.",
        "   - If not, repair valve.",
    ]


def test_with_nothing_seen_a_procedure_is_for_any_one_fault():
    found = pap_lsp.check(text=PUMP + "check gauge: pressure cost 500\n", procedure=True).procedure
    assert found.root == Remedy(("valve", "pump"))
    assert found.expected_cost == pytest.approx(100 + 400 * 3 / 4.2)


def test_testability_names_what_the_checks_miss():
    found = pap_lsp.check(text=PUMP + "check rattle\ncheck pressure\n" + SEEN, testability=True).testability
    assert (found.undetected, found.groups) == (("seal",), (("impeller", "shaft"),))
    assert (found.detection, found.isolation) == pytest.approx((3.2 / 4.2, 1.2 / 4.2))
    assert found.best_additions == ("no_flow", "impeller")


def test_a_file_with_cases_has_a_procedure_of_its_own_and_one_for_each():
    result = pap_lsp.check(text=PUMP + CHECKS + "case a {\n manifestation rattle\n}\n", procedure=True)
    assert isinstance(result.procedure.root, Question) and result.cases[0].procedure.root == Remedy(("pump",))


def test_the_answers_are_plain_values_with_the_documented_json():
    result = pap_lsp.check(text=PUMP + CHECKS + SEEN, next_checks=True, procedure=True, testability=True)
    assert pickle.loads(pickle.dumps(result)) == result
    found = json.loads(result.to_json())
    assert {"cost", "probability", "atom", "seen", "absent"} <= found["next_checks"]["checks"][0].keys()
    assert {"name", "text", "posterior"} <= found["repairs"][0].keys()
    assert found["procedure"]["root"]["if_so"] == {"repairs": ["pump"]}
    assert list(found["testability"]) == ["undetected", "groups", "detection", "isolation", "best_additions"]


def test_without_an_explanation_there_is_nothing_to_repair():
    text = PUMP + "manifestation smoke\n"
    result = pap_lsp.check(text=text, next_checks=True, procedure=True, testability=True)
    assert (result.repairs, result.procedure, result.next_checks.checks) == (None, None, ())
    assert result.testability.detection == 1


def test_names_stay_text_in_markdown():
    text = (PUMP + CHECKS + SEEN).replace("puddle", HOSTILE).replace("Fit the spare.", "<b>Fit</b>")
    result = pap_lsp.check(text=text, next_checks=True, procedure=True)
    for answer in (result.procedure, result.repairs):
        assert "<b>Fit" not in as_markdown(answer, uri_of).replace("\\<", "")
    assert "1. Check `` <b>*x*</b>" in as_markdown(result.procedure, uri_of).replace("``<", "`` <")


def test_a_tables_repair_has_the_actions_of_its_likely_faults(tmp_path):
    (tmp_path / "t.csv").write_text(
        "Component,Failure mode,Symptom,Probability,Remedy\n"
        "Pump,Worn,Rattle,1%,Rebuild it\nPump,Leaking,Puddle,30%,Tighten it\nFan,Bent,Rattle,0.5%,Swap it\n"
    )
    result = pap_lsp.check(tmp_path / "m.pap", text='include "t.csv"\nmanifestation Rattle', next_checks=True)
    assert [(each.name, each.text) for each in result.repairs] == [("Pump", "Rebuild it"), ("Fan", "Swap it")]
    assert result.next_checks.checks == ()


def test_the_manual_shows_what_its_example_gives():
    manual = (Path(__file__).parents[3] / "docs" / "troubleshooting.md").read_text(encoding="utf-8")
    text, shown = re.search(r"(?s)```pap\n(.*?)```.*?```text\n(.*?)```", manual).groups()
    result = pap_lsp.check(text=text, next_checks=True, procedure=True)
    printed = "\n".join(map(as_text, (result.repairs, result.next_checks, result.procedure)))
    assert [block for block in shown.strip().split("\n\n") if block not in printed] == []
