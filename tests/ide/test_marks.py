"""Hints, lenses, actions and findings, as functions of a model and its verdicts."""

from pap_lsp.analysis.alternatives import step
from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.follow_ups import AFTER_THE_VERDICT
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.queries import Inquiry, solve
from pap_lsp.analysis.stages import verdict
from pap_lsp.ide.actions import WHY_NOT, Command, actions
from pap_lsp.ide.hints import hints
from pap_lsp.ide.lens import lenses
from pap_lsp.ide.verdict import Verdicts, state_of, summary_of
from pap_lsp.model.loader import load
from pap_lsp.source.spans import Span
from pap_solver import Budget, Solution
from tests.lsp.models import VALVES

LAMP = """\
modes fine, blown probability 0.01, loose probability 0.01, dirty probability 0.001
hypothesis fuse probability 0.1
rule blown | loose | dirty -> dark
rule fuse -> silent
manifestation dark
manifestation silent
"""


def solved(text, active=..., stages=(verdict, *AFTER_THE_VERDICT)):
    verdicts = Verdicts.of(load("model.pap", text))
    with Analyser() as analyser:
        for model in verdicts.problems.values():
            ask = Inquiry(analyser, model, Budget())
            for stage in stages:
                stage(ask)
            verdicts = verdicts.knowing(Analysis.of(ask))
    return verdicts.selecting(active)


def hinted(verdicts):
    found = hints(verdicts, range(100))
    assert len({span.end_line for span, _ in found}) == len(found)
    return {span.end_line: label for span, label in found}


def why_nots(verdicts, needle):
    model = verdicts.problems[None]
    line = next(number for number, text in enumerate(model.root.lines) if needle in text)
    cursor = (line, model.root.lines[line].index(needle))
    offered = actions(model, verdicts, (verdicts, "model.pap"), Span(*cursor, *cursor), False)
    return [each.title for each in offered if isinstance(each, Command) and each.name == WHY_NOT]


def test_an_instance_gets_one_hint_and_only_a_fault_is_marked():
    assert hinted(solved(VALVES, "leak")) == {
        7: "chosen: main.stuck_open (100%)",
        8: "trim.ok",
        13: "← trim.stuck_closed",
        20: "← main.stuck_open, with 1 default mode",
    }


def test_a_line_of_modes_gets_one_hint_with_its_alternatives():
    verdicts = solved(LAMP)
    chosen = next(iter(verdicts.at().chosen.values())).name
    [other] = {"blown", "loose"} - {chosen}
    assert hinted(verdicts) == {
        0: f"chosen: {chosen} (48%) · {other} (48%) and dirty (4.8%)",
        1: "100% · chosen · in every tie",
        4: f"← {chosen}",
        5: "← fuse",
    }


def test_the_lens_compares_probabilities():
    verdicts = solved(LAMP)
    with Analyser() as analyser:
        step(ask := verdicts.at().inquiry(analyser, Budget()), -1)
    verdicts = verdicts.knowing(Analysis.of(ask))
    [(_, lens)] = lenses(verdicts)
    assert lens.title.endswith(" · alternative 3 of 3 · 10 times less likely than the likeliest · next")
    assert lens.title.startswith("Less likely: fuse, 100% and dirty, 4.8%")
    assert hinted(verdicts)[0] == "chosen: dirty (4.8%) · blown (48%) and loose (48%)"


def test_the_lens_names_the_likeliest_and_counts_the_others():
    [(_, lens)] = lenses(solved(LAMP.replace("loose probability 0.01", "loose probability 0.005")))
    assert lens.title == "fuse, 100% and blown, 62% (then loose, 31%) · 2 less likely · next"


def test_until_posteriors_are_known_a_probability_is_called_a_prior():
    verdicts = solved(LAMP.replace("loose probability 0.01", "loose probability 0.005"), stages=[verdict])
    assert lenses(verdicts)[0][1].title == "Likeliest: blown and fuse (prior probability 0.001)"
    assert hinted(verdicts)[1] == "✓ chosen · probability 0.1, and 0.001 with the others"


def test_bounds_are_probabilities_too():
    analysis = Analysis(load("model.pap", LAMP), solve.answered(Solution("timeout", lower_bound=1)))
    assert summary_of(analysis) == "Timed out · probability at most 0.368"


def test_why_not_is_offered_for_modes_instances_and_the_copies_of_a_components_line():
    lamp, valves = solved(LAMP.replace("loose probability 0.01", "loose probability 0.005")), solved(VALVES)
    assert why_nots(lamp, "modes") == ["Why not loose?", "Why not dirty?", "Why not fine?"]
    assert why_nots(lamp, "dirty") == ["Why not dirty?"]
    where = "in the case no flow?"
    assert why_nots(valves, "instance trim") == [
        f"Why not trim.{mode} {where}" for mode in ("stuck_open", "ok")
    ]
    assert why_nots(valves, "stuck_open") == [
        f"Why not {part}.stuck_open {where}" for part in ("main", "trim")
    ]


def test_a_case_that_fails_on_shared_statements_alone_says_so_on_its_name():
    text = "rule a -> m\nhypothesis a\nmanifestation m\ncase dry {\n    observed !a\n}\n"

    def errors(verdicts):
        return [(each.span.line, each.code) for each in verdicts.diagnostics() if each.severity == "error"]

    assert state_of(solved(text).known["dry"]) == "failed"
    assert errors(solved(text)) == [(3, "no-solution")]
    assert errors(solved(text, "dry")) == [(3, "no-solution"), (2, "no-solution")]
    assert [lens.title for _, lens in lenses(solved(text, "dry"))] == [
        "1 case: 1 failed · Cost 1: a · select",
        "▶ active · ✗ failed · No explanation · why?",
    ]
