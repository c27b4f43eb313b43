from pathlib import Path

import pytest

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.api import check_file
from pap_lsp.analysis.placing import MOST_WARNINGS
from pap_lsp.analysis.queries import Inquiry
from pap_lsp.analysis.stages import review, verdict
from pap_solver import Budget
from tests.analysis.snippets import analyse, check, findings, fixed, related_lines


def test_useless_hypotheses():
    analysis = check("""
        rule leak | dry | powered -> wet
        rule !dry
        rule powered | wet
        rule powered
        rule rust -> stain
        hypothesis leak
        hypothesis dry  # gone with its comment
                   ^^^ impossible-hypothesis: 'dry' can never be assumed: it is ruled out by the rule '!dry'.
        hypothesis mains: powered cost 0
                   ^^^^^ redundant-hypothesis: it already follows from the rule 'powered'.
        manifestation wet
        hypothesis rust
                   ^^^^ unused-hypothesis: no rule links it to a manifestation
        """)
    assert related_lines(analysis, "impossible-hypothesis") == ["rule !dry"]
    lines = analysis.model.root.lines
    for warning in analysis.diagnostics:
        if warning.severity == "warning":
            assert warning.tags == ("unnecessary",)
            rest = [line for number, line in enumerate(lines) if number != warning.span.line]
            assert fixed(analysis, warning.fixes[0]) == "\n".join(rest)


def test_hypotheses_link_atoms_too():
    check("hypothesis a -> m\nhypothesis a\nmanifestation m")


def test_a_library_s_hypotheses_are_never_unused_nor_removed_for_one_case(tmp_path):
    library = "rule a | b -> m\nhypothesis a\nhypothesis b\nhypothesis idle\n"
    check(library)
    (tmp_path / "library.pap").write_text(library)
    analysis = analyse('include "library.pap"\nrule !a\nmanifestation m', tmp_path / "case.pap")
    assert [one.code for one in analysis.result.warnings] == ["impossible-hypothesis"] * 2
    assert [one.fixes for one in findings(analysis, "impossible-hypothesis")] == [(), ()]


def test_a_library_s_own_mistake_is_a_warning_in_each_case(tmp_path):
    (tmp_path / "library.pap").write_text("rule !a\nhypothesis a\n")
    result = analyse('include "library.pap"', tmp_path / "case.pap").result
    assert [(Path(one.path).name, one.code) for one in result.warnings] == [
        ("case.pap", "impossible-hypothesis"),
        ("library.pap", "impossible-hypothesis"),
    ]


def test_duplicates():
    check("""
        rule a & b -> m
        rule again: b and a => m
        ^^^^^^^^^^^^^^^^^^^^^^^^ duplicate-statement: This rule repeats the one on line 1.
        rule m -> a & b
        hypothesis a cost 3
        ^^^^^^^^^^^^^^^^^^^ duplicate-statement: on line 5, which costs only 2.
        hypothesis a cost 2
        hypothesis wear: b
        hypothesis tear: b
        hypothesis m cost 9
        manifestation m
        manifestation "m"
        ^^^^^^^^^^^^^^^^^ duplicate-statement
        """)


def test_the_case_is_blamed_for_repeating_its_library(tmp_path):
    (tmp_path / "library.pap").write_text("rule a -> m\n")
    snippet = "rule a -> m\n^^^^^^^^^^^ duplicate-statement: in 'library.pap'\ninclude \"library.pap\""
    check(snippet, tmp_path / "case.pap")


def test_a_typo_and_its_fix():
    analysis = check("""
        rule "flat battery" -> dim
        rule "flat batery" -> silent
             ^^^^^^^^^^^^^ possible-typo: 'flat batery' is used only here. Did you mean 'flat battery'?
        hypothesis "flat battery"
        """)
    check(fixed(analysis, analysis.diagnostics[0].fixes[0]))


def is_flagged(name, other):
    return bool(
        findings(analyse(f'rule "{other}" -> p\nrule "{other}" -> q\nrule "{name}"'), "possible-typo")
    )


@pytest.mark.parametrize(
    "pair",
    [
        "no_crnak no_crank",
        "dim_light dim_lights",
        "pressure_hight pressure_high",
        "presure2 pressure2",
        "flatbattery flat_battery",
        "Flat_battery flat_battery",
        "valve1 valve_1",
        "pumpSiezed pumpSeized",
        "bearing.wovn bearing.wonv",
        "laek leak",
        "Uberdruck_hoch Uberdrock_hoch",
    ],
)
def test_slips(pair):
    assert is_flagged(*pair.split())


@pytest.mark.parametrize(
    "pair",
    [
        "e_12 e_13",
        "valve12 valve21",
        "valve valve2",
        "valve_a valve_b",
        "valveA valveB",
        "valvea valveb",
        "belt_loose bolt_loose",
        "light tight",
        "balanced unbalanced",
        "symmetric asymmetric",
        "pump_on pump_ok",
        "H_1 h_1",
        "level<3 level>3",
        "主泵压力过高 主泵压力过低",
    ],
)
def test_names_that_differ_on_purpose(pair):
    assert not is_flagged(*pair.split())


def test_names_side_by_side_or_used_twice_are_meant():
    check("rule alarms -> alarm")
    check("rule alarms -> a\nrule alarms -> b\nrule alarm -> a\nrule alarm -> b")


def test_a_case_is_blamed_for_misspelling_its_library(tmp_path):
    (tmp_path / "library.pap").write_text("rule flat -> dim_lights\n")
    analysis = analyse('include "library.pap"\nrule !dim_light', tmp_path / "case.pap")
    assert [(Path(one.path).name, one.span.line) for one in analysis.diagnostics] == [("case.pap", 1)]


def test_other_formats_get_no_modelling_warnings(tmp_path):
    text = "Leak -> wet_floor.\nLeak -> wet_floor.\nIdle -> wet_flor.\nIdle -> false.\nwet_floor -> obs.\n"
    check(text, "model.atms")
    (tmp_path / "model.atms").write_text(text)
    check('include "model.atms"', tmp_path / "case.pap")


def test_a_generated_model_gets_only_the_first_warnings():
    text = (
        "".join(f"hypothesis h{i}\nrule !h{i}\nrule !h{i}\n" for i in range(200)) + "rule m\nmanifestation m"
    )
    analysis = analyse(text)
    for code in ("impossible-hypothesis", "unused-hypothesis", "duplicate-statement"):
        assert len(findings(analysis, code)) == MOST_WARNINGS
        assert findings(analysis, code)[-1].message.endswith("More warnings like this are left out.")


def test_an_edit_rechecks_only_the_hypotheses_that_it_may_affect():
    text = "rule atmost(1, a, b, c)\nrule a | b | c -> m\nhypothesis a\nhypothesis b\nhypothesis c\n"
    with Analyser() as analyser:
        check_file(analyser, "m.pap", text)
        verdict(ask := Inquiry(analyser, analyser.loader.load("m.pap", text + "rule z -> m\n"), Budget()))
        ask.budget = budget = Budget()
        assert review(ask) == ()
        assert budget.sat_calls == 0
        assert [one.code for one in check_file(analyser, "m.pap", text + "rule !b").diagnostics] == [
            "impossible-hypothesis"
        ]
        assert check_file(analyser, "m.pap", text).diagnostics == ()
