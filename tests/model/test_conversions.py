"""A converted model means what the original did."""

import random
from fractions import Fraction

import pytest

import pap_lsp
from pap_lsp.model.dimacs import write_abd
from pap_lsp.model.loader import load
from pap_lsp.model.writers import CannotConvert, write_pap

CHANCES = ("0.1", "1%", "0.01", "1/30", "1/3", "0.2", "0.3", "6e-2")
NEGATING_TREE = """<opsa-mef><define-fault-tree name="t">
<define-gate name="top"><and><basic-event name="a"/><not><basic-event name="b"/></not></and></define-gate>
<define-basic-event name="a">{}</define-basic-event><define-basic-event name="b">{}</define-basic-event>
</define-fault-tree></opsa-mef>"""
LAW = '<exponential><float value="1e-7"/><system-mission-time/></exponential>'


def random_model(rng):
    """Small, with few different weights, so that ties are common."""
    is_likely = rng.random() < 0.7
    faults, signs = ["a", "b", "c", "one.bad", "two.bad"], ["s", "t", "one.out", "two.out"]

    def weight():
        return f"probability {rng.choice(CHANCES)}" if is_likely else f"cost {rng.choice((0, 1, 1, 2, 0.5))}"

    def maybe(text):
        return text if is_likely and rng.random() < 0.3 else ""

    def causes():
        return " & ".join(rng.sample(faults, rng.choice((1, 1, 2))))

    def report():
        keyword, sign = rng.choice(("manifestation", "observed")), rng.choice(signs)
        return f"{keyword} {'!' * (rng.random() < 0.25)}{sign}{maybe(' confidence 90%')}"

    lines = [
        *("component part(input, w) {", f"modes ok, bad {weight().split()[0]} w"),
        *("rule ok -> (out <-> input)", f"rule bad -> out{maybe(' probability w')}", "check out", "}"),
        *(
            f"instance {name} = part({rng.choice(('s', 'a & t'))}, {weight().split()[1]})"
            for name in ("one", "two")
        ),
        *(f"hypothesis {name} {weight()}" for name in "abc"),
        *(f"rule {causes()} -> {sign}{maybe(' probability 2/3')}" for sign in "sstt"),
        rng.choice(("", "rule s -> b | c", "rule atmost(1, a, b)")),
        *("query q: a | one.bad", "repair fix: a, two.bad cost 3", report()),
        *("case second {", report(), f"expect explanation {rng.choice(faults)}", "expect unique"),
        *(maybe("expect probability of q >= 1/3"), maybe("expect probability 0.010"), "}"),
    ]
    return "\n".join(lines)


def answers(result):
    failed = sorted(each.message for each in result.diagnostics if each.code == "expectation-failed")
    best = {frozenset(each.hypotheses) for each in result.explanations or () if each.cost == result.cost}
    chances = result.posteriors and [round(each.probability, 9) for each in result.posteriors.queries]
    verdict = (result.status, result.cost, result.probability, result.confirmed, result.ties)
    return verdict, best, chances, len(failed), [answers(case) for case in result.cases or ()]


@pytest.mark.parametrize("seed", range(40))
def test_pap_keeps_every_verdict_tie_and_expectation(seed):
    text = random_model(random.Random(seed))
    model, expected = load("m.pap", text), answers(pap_lsp.check(text=text, explanations=30))
    assert model.valid
    converted = write_pap(model, flat=seed % 2 == 1)
    assert answers(pap_lsp.check(text=converted, explanations=30)) == expected
    assert write_pap(load("again.pap", converted)) == converted


@pytest.mark.parametrize("seed", range(40))
def test_abd_keeps_the_optimum_where_every_fault_must_be_named(seed, tmp_path):
    text = random_model(random.Random(seed))
    (tmp_path / "m.abd").write_text(write_abd(load("m.pap", text).cases[0]))
    before, after = pap_lsp.check(text=text).cases[0], pap_lsp.check(tmp_path / "m.abd")
    assert after.status == before.status
    assert abs((after.cost or 0) - (before.cost or 0)) < Fraction(1, 10**8)


@pytest.mark.parametrize("chance", ['<float value="0.1"/>', LAW])
def test_the_absence_of_a_negated_event_stays_its_default(tmp_path, chance):
    (tmp_path / "t.xml").write_text(NEGATING_TREE.format(chance, chance))
    (tmp_path / "m.pap").write_text('include "t.xml"\nmanifestation top\nexpect explanation a')
    assert pap_lsp.check(tmp_path / "m.pap").passed
    assert pap_lsp.check(text=write_pap(load(str(tmp_path / "m.pap")))).passed


def test_one_in_thirty_keeps_its_tie(tmp_path):
    rows = ["Failure mode,Effect,Probability", "A,wet,1 in 30", "B,hot,0.3", "C,wet,1%", "C,hot,1%"]
    (tmp_path / "t.csv").write_text("\n".join(rows))
    text = write_pap(load(str(tmp_path / "m.pap"), 'include "t.csv"\nmanifestation wet & hot'))
    assert "probability 1/30" in text
    assert pap_lsp.check(text=text).ties.count == 2


def test_what_pap_cannot_say_is_refused(tmp_path):
    (tmp_path / "t.xml").write_text(NEGATING_TREE.format("", ""))
    with pytest.raises(CannotConvert, match="basic event 'a'"):
        write_pap(load(str(tmp_path / "m.pap"), 'include "t.xml"\nobserved top'))
    text = "component c(x) {\nmodes ok, x probability 1%\n}\ninstance i = c(a | b)"
    with pytest.raises(CannotConvert, match="--flat"):
        write_pap(load("m.pap", text), flat=True)


SHEET = """Component,Failure mode,Effect,Probability,Action
Pump,seized,no flow,1%,Replace the pump
Pump,seized,noise,1%,Replace the pump
Pump,worn,no flow,2%,Replace the pump
Pump,worn,drip,2%,Replace the pump
Valve,stuck,no flow,3%,Free the valve
Seal,torn,drip,1%,
"""


@pytest.mark.parametrize("own", ["", "check noise cost 2", 'repair Pump: "Pump: worn" cost 3'])
def test_a_table_keeps_its_checks_and_repairs(tmp_path, own):
    (tmp_path / "t.csv").write_text(SHEET)
    (path := tmp_path / "m.pap").write_text(f'include "t.csv"\nmanifestation "no flow"\n{own}')
    text = write_pap(load(str(path)))
    assert "# Free the valve\nrepair Valve: " in text
    before, after = (
        pap_lsp.check(path, text=each, next_checks=True, procedure=True) for each in (None, text)
    )
    assert before.next_checks.checks and before.repairs
    assert (after.next_checks, after.repairs) == (before.next_checks, before.repairs)
    assert after.procedure == before.procedure


def test_a_comment_says_when_a_tables_repairs_are_left_out(tmp_path):
    (tmp_path / "t.csv").write_text(SHEET)
    text = write_pap(load(str(tmp_path / "m.pap"), 'include "t.csv"\ncase a {\nrepair "Pump: worn"\n}'))
    assert "# The tables' checks and repairs are left out" in text and "repair Valve" not in text
