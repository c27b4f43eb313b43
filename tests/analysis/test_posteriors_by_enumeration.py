"""Posteriors of the cases of random texts, and of the shared examples, through the public API."""

import csv
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from random import Random

import pytest

from pap_lsp import check
from pap_solver.fault_model import Modes, Observation
from tests.analysis.random_text import written
from tests.solver.inference.enumeration import SHAPES, Enumeration, literal, random_model

SHARED = Path(__file__).parents[3] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the shared examples are not here")


def line(keyword, statement, rng, fields=("probability", "confidence", "weight")):
    words = [keyword, written(getattr(statement, "formula", statement), rng)]
    for field in fields:
        if (number := getattr(statement, field, None)) is not None:
            words += (
                field.replace("weight", "probability"),
                str(Decimal(number.numerator) / number.denominator),
            )
    return " ".join(words).strip() + "\n"


def shared_text(model, rng):
    text = "".join(
        line("rule", each, rng) for each in model.rules if not isinstance(each, Modes | Observation)
    )
    for choice in model.choices:
        members = [model.hypotheses[at] for at in choice.hypotheses]
        if members[0].modes:
            others = (line("", each, rng).strip() for each in members[1:])
            text += f"modes {members[0].formula}, {', '.join(others)}\n"
        else:
            text += "".join(line("hypothesis", each, rng) for each in members)
    return text + "".join(line(f"query q{at}:", each, rng) for at, each in enumerate(model.queries))


def case_text(name, model, rng):
    reports = [line("observed", each, rng) for each in model.observations]
    reports += [line("manifestation", each, rng) for each in model.manifestations]
    return f"case {name} {{\n{''.join(reports)}}}\n"


@pytest.mark.parametrize("shape", SHAPES)
def test_each_case_has_the_posteriors_of_its_own_worlds(shape):
    compared = 0
    for seed in range(15):
        rng = Random(seed)
        model = random_model(rng, shape)
        further = Observation(literal(rng, ["x0", "x1"], 0.7))
        cases = model, replace(model, rules=(*model.rules, further)), replace(model, manifestations=("x1",))
        text = shared_text(model, rng) + "".join(
            case_text(f"c{at}", each, rng) for at, each in enumerate(cases)
        )
        for case, result in zip(cases, check(text=text, posteriors=True).cases, strict=False):
            if result.status != "optimal":
                continue
            if not (truth := Enumeration(case)).evidence:
                assert "impossible-evidence" in [each.code for each in result.diagnostics], text
                continue
            found, compared = result.posteriors, compared + 1
            expected = [truth.evidence, *map(truth.posterior, case.queries)]
            expected += sorted(truth.posterior(each.formula) for each in case.hypotheses)
            figures = [found.evidence, *(each.probability for each in found.queries)]
            figures += sorted(each.posterior for each in found.hypotheses)
            assert figures == pytest.approx(list(map(float, expected)), rel=1e-9, abs=0), text
    assert compared >= 8


@needs_shared
def test_the_plant_has_the_posteriors_that_problog_gives():
    cases = check(SHARED / "cases" / "plant_incidents.pap", posteriors=True).cases
    found = {
        (case.name[:3], each.name): each.posterior for case in cases for each in case.posteriors.hypotheses
    }
    expected = {
        ("i06", "intake.failed"): 0.757,
        ("i06", "strainer.failed"): 0.233,
        ("i07", "t3.amps.stuck_low"): 1,
        ("i08", "t1.pump_worn"): 0.504,
        ("i08", "t2.valve.failed"): 0.460,
        ("i10", "t1.amps.stuck_low"): 0.748,
    }
    assert {key: round(found[key], 3) for key in expected} == expected


@needs_shared
@pytest.mark.parametrize("name", ["baobab2", "das9209", "das9601", "edfpa15r", "isp9607"])
def test_a_tree_has_the_top_probability_that_scram_gives(name):
    with open(SHARED / "corpus" / "trees" / "expected.tsv", encoding="utf-8") as table:
        top = {row["files"]: row["top"] for row in csv.DictReader(table, delimiter="\t")}[f"{name}.xml.xz"]
    found = check(SHARED / "corpus" / "trees" / f"{name}.xml.xz").posteriors
    assert found.exact and found.evidence == pytest.approx(float(top), rel=1e-5, abs=0)
