"""Probabilities, observations, cases, modes and components, as their findings and answers show them."""

import json
from decimal import Decimal
from fractions import Fraction

import pytest

import pap_lsp
from pap_lsp.analysis.diagnosis.graph import draw
from pap_lsp.analysis.diagnosis.reports import as_text
from pap_lsp.analysis.fixes import pin_fixes
from pap_lsp.analysis.scale import Scale
from pap_lsp.analysis.troubleshooting.recording import recording_fixes
from pap_lsp.model.loader import Loader, load
from pap_solver import Budget, Solution
from tests.analysis.snippets import analyse, check, findings, fixed, related_lines
from tests.lsp.models import pigeonhole

VALVES = """\
component valve(inflow, commanded) {
    modes ok, stuck_closed probability 2%, stuck_open probability 5e-3
    rule ok -> (outflow <-> inflow & commanded)
    rule stuck_closed -> !outflow
    rule stuck_open -> (outflow <-> inflow)
}

instance main = valve(tank_full, open_main)
instance trim = valve(inflow: main.outflow, commanded: open_trim)
rule tank_full
"""
NO_FLOW = """
case "no flow" {
    observed open_main & open_trim & main.outflow
    manifestation !trim.outflow
    expect explanation trim.stuck_closed
    expect probability 0.02
}
"""
LEAKING = VALVES + "observed open_main & !open_trim\nmanifestation trim.outflow\n"
PUDDLE = """\
rule seal | pipe -> puddle
rule seal -> wet_shaft
hypothesis seal probability 0.02
hypothesis pipe probability 0.002
manifestation puddle
"""


def failures(text):
    return [error.message for error in pap_lsp.check(text=text).errors]


def test_a_case_has_a_result_of_its_own():
    result = pap_lsp.check(text=VALVES + NO_FLOW)
    assert result.passed and not result.warnings and result.explanation == ()
    (case,) = json.loads(result.to_json(), parse_float=Decimal)["cases"]
    assert (case["name"], case["explanation"], case["cases"]) == ("no flow", ["trim.stuck_closed"], [])
    assert case["probability"] == case["explanations"][0]["probability"] == Decimal("0.02")
    assert case["cost"] == case["lower_bound"] == Decimal("3.912023005")


def test_a_failing_case_fails_the_file_and_outer_expectations_stay_outside():
    result = pap_lsp.check(text=VALVES + NO_FLOW.replace("0.02", "0.03") + "expect probability 1")
    assert (result.passed, result.diagnostics, [error.line for error in result.errors]) == (False, (), [16])


def test_cases_are_picked_by_name_and_an_included_file_s_are_left_out(tmp_path):
    (tmp_path / "valves.pap").write_text(VALVES + NO_FLOW)
    text = 'include "valves.pap"\ncase one {\ninstance third = valve(trim.outflow, true)\n}\ncase two {\n}'
    assert [case.name for case in pap_lsp.check(tmp_path / "m.pap", text=text).cases] == ["one", "two"]
    assert [case.name for case in pap_lsp.check(tmp_path / "m.pap", text=text, cases=["two"]).cases] == [
        "two"
    ]
    with pytest.raises(pap_lsp.UnknownName, match="Did you mean 'two'"):
        pap_lsp.check(tmp_path / "m.pap", text=text, cases=["tow"])


def test_each_case_gets_the_whole_time_limit(monkeypatch):
    limits, solve = [], pap_lsp.analysis.analyser.Solver.solve

    def noting(self, problem, budget, *rest):
        limits.append(budget)
        return solve(self, problem, budget, *rest)

    monkeypatch.setattr(pap_lsp.analysis.analyser.Solver, "solve", noting)
    pap_lsp.check(text=VALVES + NO_FLOW + NO_FLOW.replace("no flow", "again"), timeout=1000)
    assert len(set(limits)) == 3 and all(budget.remaining for budget in limits)


def test_default_modes_are_listed_but_do_not_lead():
    analysis = analyse(LEAKING)
    assert analysis.result.explanation == ("main.ok", "trim.stuck_open")
    assert analysis.result.probability == Fraction(975, 1000) * Fraction(5, 1000)
    assert analysis.summary == "trim.stuck_open, 100%"
    pinned = fixed(analysis, pin_fixes(analysis)[0])
    assert pinned == LEAKING + "expect probability 0.004875\nexpect explanation trim.stuck_open\n"
    assert not failures(pinned)


@pytest.mark.parametrize(
    ("expectation", "complaint"),
    [
        ("explanation trim.stuck_open", None),
        ("explanation main.ok, trim.stuck_open", None),
        ("explanation main.ok", "Expected no fault, only 1 default mode, but that is no explanation"),
        ("explanation main.stuck_open, trim.stuck_open", "not the likeliest"),
        ("probability 0.005", None),
        ("probability 0.49%", None),
        ("probability 4.88e-3", None),
        ("probability 0.0050", "Expected probability 0.0050, but"),
        ("probability >= 0.004875", None),
        ("probability >= 0.0048750000000000000001", "at least"),
        ("cost 5", "has probabilities instead"),
        ("unique", None),
    ],
)
def test_expectations_with_probabilities(expectation, complaint):
    found = failures(f"{LEAKING}expect {expectation}")
    assert (len(found) == 1 and complaint in found[0]) if complaint else not found


@pytest.mark.parametrize("fault", ["a", "b"])
def test_an_expectation_without_default_modes_accepts_either_tie(fault):
    modes = "modes a_ok, a probability 0.1\nmodes b_ok, b probability 0.1\n"
    assert not failures(f"{modes}rule a & b_ok | b & a_ok -> m\nmanifestation m\nexpect explanation {fault}")


def test_equal_products_tie_and_near_ones_do_not():
    model = "rule a & b | c -> m\nmanifestation m\nexpect unique\nhypothesis a probability 0.2\n"
    model += "hypothesis b probability 0.3\nhypothesis c probability "
    assert "several have probability 0.06" in failures(model + "0.06")[0]
    assert pap_lsp.check(text=model + "0.06000000006").explanation == ("c",)
    assert pap_lsp.check(text=model + "0.05999999994").explanation == ("a", "b")


def test_probability_0_is_never_assumed():
    result = pap_lsp.check(text=PUDDLE.replace("0.02", "0"), why_not="seal")
    assert (result.explanation, result.warnings) == (("pipe",), ())
    assert "Its probability is 0" in as_text(result.why_not)
    assert "'a' has probability 0" in failures("hypothesis a probability 0\nrule a -> m\nmanifestation m")[0]


def test_an_observation_gives_hints_where_a_rule_gives_warnings():
    snippet = """
        rule a -> m & lit
        rule b -> m
        hypothesis a
                   ^ ruled-out: 'a' is ruled out by the observation '!lit'.
        hypothesis b
                   ^ confirmed: the observation 'checked'
        manifestation m
        observed !lit
        observed checked: b
    """
    assert related_lines(check(snippet), "ruled-out") == ["observed !lit", "rule a -> m & lit"]


def test_a_warning_on_shared_statements_is_not_repeated_in_each_case():
    result = pap_lsp.check(text="hypothesis a\nrule !a\nrule b\nrule b\ncase x {\nobserved a | b\nrule b\n}")
    assert [(each.code, each.line) for each in result.diagnostics] == [
        ("impossible-hypothesis", 1),
        ("duplicate-statement", 4),
    ]
    assert [(each.code, each.line) for each in result.cases[0].diagnostics] == [("duplicate-statement", 7)]


def test_names_and_links_in_any_case_count():
    text = "hypothesis leak\nrule leak -> puddle\nrule puddles -> slippery\nmanifestation true\n"
    cases = "case x {\nmanifestation puddle & puddles\n}\ncase y {\nobserved !slipery\n}"
    result = pap_lsp.check(text=text + cases)
    assert [each.line for each in result.cases[1].warnings] == [9]
    assert [
        each.message for each in result.diagnostics if "leak" in each.message or "puddle" in each.message
    ] == []


def test_a_finding_about_an_instance_shows_on_its_line_and_points_to_the_body():
    analysis = analyse(VALVES + "rule main.outflow")
    (finding,) = findings(analysis, "impossible-hypothesis")
    assert (finding.span.line, finding.related[0].span.line, finding.fixes) == (7, 1, ())


def test_a_body_s_own_mistake_shows_once():
    check("""
        component pump(power) {
            hypothesis blocked
            hypothesis never
                       ^^^^^ impossible-hypothesis: 'never' can never be assumed
            rule !never
            rule power & !blocked -> pressure
            rule pressure -> flowing
            rule presure -> power
                 ^^^^^^^ possible-typo: Did you mean 'pressure'?
            rule pressure -> flowing
            ^^^^^^^^^^^^^^^^^^^^^^^^ duplicate-statement: line 6
        }
        instance left = pump(mains)
        instance lift = pump(mains)
    """)


def test_answers_speak_of_probabilities_and_never_of_logarithms():
    result = pap_lsp.check(text=PUDDLE, why_not="pipe", explain="puddle", next_checks=True)
    texts = [as_text(each) for each in (result.why_not, result.derivation, result.next_checks)]
    texts.append(draw(analyse(PUDDLE), Budget()).dot.replace("fontcolor", ""))
    assert "pipe (prior probability 0.002, 10 times less likely than the likeliest)" in texts[0]
    for text in texts:
        assert "probability 0.0" in text and not any(
            word in text for word in ("cost", "cheap", "3.91", "6.21")
        )


def test_the_graph_tells_an_instance_s_rules_apart():
    dot = draw(analyse(LEAKING), Budget()).dot
    assert all(f'label="{name}, line {line}' in dot for name in ("main", "trim") for line in (3, 4, 5))


def test_bounds_are_probabilities_too():
    model = load("m.pap", PUDDLE)
    bound = model.problem.hypotheses[0].cost
    assert Scale(model).bounds(Solution("timeout", lower_bound=bound / 2)) == "probability at most 0.142"


def test_next_checks_weigh_explanations_by_probability():
    causes = "".join(
        f"hypothesis {name} probability {chance}\n"
        for name, chance in zip("abcd", (0.4, 0.3, 0.002, 0.001), strict=True)
    )
    signs = "rule a | b -> halves_the_list\nrule a -> halves_the_chance\n"
    result = pap_lsp.check(text=f"{causes}{signs}rule a | b | c | d -> m\nmanifestation m", next_checks=True)
    assert result.next_checks.checks[0].atom == "halves_the_chance"


def test_a_check_is_recorded_as_an_observation_inside_its_case():
    shared = PUDDLE.replace("manifestation puddle\n", "")
    (case,) = analyse(shared + "case x {\n    manifestation puddle\n}\n", next_checks=True).cases
    _, absent = recording_fixes(case.model, case.result.next_checks.checks[0])
    assert fixed(case, absent) == shared + "case x {\n    manifestation puddle\n    observed !wet_shaft\n}\n"


def test_a_missing_hypothesis_is_added_outside_every_block():
    (case,) = analyse(VALVES + "case x {\n    manifestation smoke\n}\n").cases
    mended = fixed(case, findings(case, "no-solution")[0].fixes[0])
    assert pap_lsp.check(text=mended).cases[0].explanation == ("smoke",)


def test_an_edit_leaves_the_formulas_of_other_instances_the_same_objects():
    loader = Loader()
    before = loader.load("m.pap", VALVES).fault_model.rules
    after = loader.load("m.pap", "# moved\n" + VALVES.replace("open_trim", "other")).fault_model.rules
    assert [old is new for old, new in zip(before, after, strict=True)] == [True] * 4 + [False] * 4 + [True]


def test_why_not_takes_the_chosen_one_of_two_hypotheses_with_one_name():
    for costs in ((5, 1), (1, 5), (1, 1)):
        text = "rule a -> m\nhypothesis a cost {}\nhypothesis a cost {}\nmanifestation m".format(*costs)
        assert pap_lsp.check(text=text, why_not="a").why_not.verdict == "chosen"


SHEET = "Fault,Symptom\nJam,Motor is hot\nJam,No flow at the outlet\nLeak,Puddle under the pump\n"


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("motor hot", "Motor is hot"),
        ("No flow", "No flow at the outlet"),
        ("pump puddle", "Puddle under the pump"),
        ("Smoke", None),
    ],
)
def test_a_manifestation_that_nothing_mentions_suggests_the_nearest(tmp_path, written, meant):
    (tmp_path / "sheet.csv").write_text(SHEET)
    analysis = analyse(f'include "sheet.csv"\nmanifestation "{written}"', tmp_path / "m.pap")
    (error,) = findings(analysis, "no-solution")
    assert [fixed(analysis, fix).partition("manifestation ")[2] for fix in error.fixes] == [
        f'"{meant}"'
    ] * bool(meant)
    assert error.message.endswith(f'Did you mean "{meant}"?') == bool(meant)


def test_why_not_names_the_observation_that_rules_a_fault_out():
    text = as_text(pap_lsp.check(text=PUDDLE + "observed !wet_shaft", why_not="seal").why_not)
    assert "What was observed rules it out." in text and "- observed !wet_shaft" in text


def test_two_modes_of_one_part_are_named_as_such():
    (message,) = failures(
        "modes ok, worn cost 1, seized cost 2\nrule worn -> a\nrule seized -> b\nmanifestation a & b"
    )
    assert "'worn' and 'seized' are modes of which only one can hold" in message


@pytest.mark.parametrize(("written", "meant"), [("low-oil", '"low-oil"'), ("low-water", "low_water")])
def test_a_hyphenated_name_is_put_in_quotes_if_an_imported_file_has_it(tmp_path, written, meant):
    (tmp_path / "sheet.csv").write_text("Fault,Symptom\nLeak,low-oil\n")
    analysis = analyse(f'include "sheet.csv"\nmanifestation {written}', tmp_path / "m.pap")
    assert fixed(analysis, findings(analysis, "syntax")[0].fixes[0]).endswith(f"manifestation {meant}")


def test_a_case_that_runs_out_of_time_does_not_hold_up_the_next():
    hard = "case hard {\n    rule !easy\n    manifestation puddle\n}\n"
    text = (
        pigeonhole(guard="easy | ")
        + "rule a -> puddle\nhypothesis a\n"
        + hard
        + "case plain {\n    manifestation puddle\n}"
    )
    assert [case.status for case in pap_lsp.check(text=text, timeout=2).cases] == ["timeout", "optimal"]
