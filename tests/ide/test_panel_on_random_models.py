"""Clicks through the panel on random models, and holds each state against `check()`."""

import random

import pytest

import pap_lsp
from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.queries import Inquiry
from pap_lsp.analysis.stages import verdict
from pap_lsp.formats.notation import print_formula
from pap_lsp.ide.panel import details, incidents
from pap_lsp.ide.panel.state import PanelRequest, panel
from pap_lsp.source.spans import apply_edits
from pap_solver import Budget
from tests.truth_tables import random_formula

FAULTS, SIGNS = ("p", "q", "r", "stuck", "worn"), ("w", "x", "y", "z")


def random_text(rng):
    has_chances = rng.random() < 0.7

    def weight():
        return f"probability {rng.choice((1, 2, 5, 30))}%" if has_chances else f"cost {rng.randint(1, 3)}"

    def formula(atoms):
        return print_formula(random_formula(rng, 1, atoms))

    lines = [f"hypothesis {name} {weight()}" for name in FAULTS[:3]]
    lines.append(f"modes ok, stuck {weight()}, worn {weight()}")
    for place, sign in enumerate(SIGNS):
        causes = (*FAULTS, *SIGNS[:place])
        if (kind := rng.random()) < 0.6:
            chance = " probability 70%" * (has_chances and rng.random() < 0.4)
            lines += [f"rule {cause} -> {sign}{chance}" for cause in rng.sample(causes, 2)]
            lines += [f"hypothesis {sign} {weight()}"] * (rng.random() < 0.2)
        else:
            lines.append(f"rule {'ok -> ' * (kind < 0.75)}({sign} <-> ({formula(causes)}))")
    lines += [f"rule {formula(FAULTS + SIGNS)} | p"] * (rng.random() < 0.2)
    lines += [f"check {each} cost {rng.randint(0, 3)}" for each in (*SIGNS, formula(SIGNS))] * rng.randint(
        0, 1
    )
    lines += [f"repair both: p, worn cost {rng.randint(0, 9)}", "repair p, q"][: rng.randint(0, 2)]
    lines += [f"manifestation {rng.choice(SIGNS)} confidence 90%"] * (has_chances and rng.random() < 0.2)
    return "\n".join(lines) + "\n"


def click_through(rng):
    text = random_text(rng)
    with Analyser(expects_edits=True) as analyser:
        for _ in range(4):
            ask = Inquiry(analyser, analyser.loader.load("m.pap", text, Budget()), Budget())
            verdict(ask)
            yield text, ask, (shown := panel(ask, PanelRequest()))
            symptom = shown.next.id if shown.next and rng.random() < 0.7 else rng.choice(shown.symptoms).id
            if not any(each.fixed for each in shown.answered):
                text = apply_edits(text, incidents.answer(ask.model, symptom, rng.random() < 0.6).edits)


@pytest.mark.parametrize("seed", range(35, 55))
def test_the_panel_agrees_with_a_check_and_a_kept_case_passes(seed):
    for text, ask, shown in click_through(random.Random(seed)):
        result = pap_lsp.check(text=text, posteriors=True, next_checks=True, procedure=True, testability=True)
        assert (shown.state == "no-explanation") == (not result.passed), text
        assert not shown.next or shown.next.id not in [each.id for each in shown.answered], text
        if shown.state == "ready" and result.posteriors:
            posteriors = {each.name: each.posterior for each in result.posteriors.hypotheses}
            assert all(each.share == pytest.approx(posteriors[each.id]) for each in shown.faults), text
        for each in shown.faults:
            assert details.of_fault(ask, each.id).derivation, text
        for each in shown.repairs:
            assert details.of_repair(ask, each.id).faults, text
        if shown.can_keep:
            kept = pap_lsp.check(text=apply_edits(text, incidents.keep(ask, None).edits))
            assert kept.cases[0].passed and kept.cases[0].cost == result.cost, text
