"""Which formulas a theory refutes, through edits."""

import pytest

from pap_solver import Budget, and_, implies, not_
from pap_solver.blame.probes import Prober
from pap_solver.blame.theory import Theory

TABLE = (implies("leak", and_("wet", "low")), implies("clog", "low"))
GROUPS = [["leak", "clog"], [not_("leak"), not_("clog")]]


@pytest.fixture
def prober():
    with Theory() as theory:
        yield Prober(theory)


def test_a_table_of_causes_takes_no_sat_call(prober):
    budget = Budget()
    assert prober.refuted(TABLE, GROUPS, 10, budget) == {}
    assert budget.sat_calls == 0


@pytest.mark.parametrize(
    ("rule", "refuted"),
    [(not_("wet"), {"leak": [0, 2]}), ("clog", {not_("clog"): [2]}), (implies("leak", not_("clog")), {})],
)
def test_a_new_rule_overturns_what_held_with_all_atoms_alike(prober, rule, refuted):
    for rules, expected in [(TABLE, {}), ((*TABLE, rule), refuted), (TABLE, {})]:
        assert prober.refuted(rules, GROUPS, 10, Budget()) == expected
