from dataclasses import replace
from fractions import Fraction

from pap_solver import exactly, implies, not_
from pap_solver.fault_model import (
    Assumable,
    DoubtedManifestation,
    FaultModel,
    Modes,
    Observation,
    UncertainRule,
)
from pap_solver.lowering import Caveats, lower

PERCENT = Fraction(1, 100)
MODES = Modes(("ok", "stuck"))
PUMP = FaultModel(
    (implies("clogged", "no_flow"), UncertainRule(implies("clogged", "rattle"), 60 * PERCENT), MODES),
    (
        Assumable("clogged", PERCENT, "probability"),
        Assumable("ok", 99 * PERCENT, "probability", MODES, is_default=True),
        Assumable("stuck", PERCENT, "probability", MODES),
    ),
    ("no_flow",),
)


def test_a_plain_model_has_no_faults_and_keeps_its_statements():
    problem = lower(replace(PUMP, rules=PUMP.rules[::2])).problem
    assert problem.rules == (PUMP.rules[0], exactly(1, "ok", "stuck"))
    assert (problem.faults, problem.hidden, problem.probability_of([0, 2])) == ((), 0, PERCENT**2)


def test_an_edit_leaves_the_other_statements_the_same_objects():
    before = lower(PUMP).problem
    after = lower(replace(PUMP, rules=("rain", *PUMP.rules), hypotheses=PUMP.hypotheses[1:])).problem
    assert list(map(id, before.rules)) == list(map(id, after.rules[1:]))
    assert list(map(id, before.hypotheses[1:])) == list(map(id, after.hypotheses))


def test_hidden_hypotheses_lead_back_to_their_statements():
    model = replace(
        PUMP,
        rules=(*PUMP.rules, Observation(not_("rattle"), 90 * PERCENT)),
        manifestations=(DoubtedManifestation("no_flow", 80 * PERCENT),),
    )
    lowering = lower(model)
    everything = range(len(lowering.problem.hypotheses))
    assert lowering.problem.visible(everything) == (0, 1, 2)
    assert lowering.caveats(everything) == Caveats((1,), (1,), (3,), (0,))
    assert lowering.caveats([0, 2]) == Caveats()
