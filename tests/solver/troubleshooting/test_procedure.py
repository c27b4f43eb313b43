from statistics import mean

import pytest

from pap_solver import Budget, implies
from pap_solver.fault_model import Assumable, Checkable, FaultModel, Repair
from pap_solver.troubleshooting.procedure import MOST_QUESTIONS, CheckNode, RepairNode, plan
from pap_solver.troubleshooting.repairs import Repairs
from pap_solver.troubleshooting.simulation import Simulator
from pap_solver.troubleshooting.stand_ins import single_faults
from tests.benchmarks.procedures import RandomTable, excesses


def planned(rules, weights, checks, repairs):
    model = FaultModel(tuple(rules), tuple(Assumable(f"f{each}") for each in range(len(weights))))
    scenarios = single_faults(dict(enumerate(weights)), range(len(weights)))
    outcomes = Simulator(model, checks, Budget()).run(model, scenarios, Budget())
    return plan(checks, Repairs(repairs), outcomes, Budget())


def leaves(node):
    return [node] if isinstance(node, RepairNode) else leaves(node.if_so) + leaves(node.if_not)


def test_it_is_close_to_exhaustive_search():
    found = excesses(30)
    assert min(found) > -1e-9 and mean(found) < 0.01


@pytest.mark.parametrize("seed", range(5))
def test_the_expected_cost_is_that_of_following_it(seed):
    table = RandomTable(seed)
    procedure = table.procedure()
    assert procedure.expected_cost == pytest.approx(table.cost_of_following(procedure.root))


@pytest.mark.parametrize(
    ("cost", "root", "expected"),
    [(2, CheckNode(0, RepairNode((0,)), RepairNode((1,))), 12), (3, RepairNode((0, 1)), 12.5)],
)
def test_it_stops_checking_when_repairing_is_cheaper(cost, root, expected):
    repairs = [Repair((0,), 10), Repair((1,), 10)]
    assert planned([implies("f0", "s")], [3, 1], [Checkable("s", cost)], repairs) == (expected, root, True)


def test_it_does_not_tell_apart_faults_that_one_repair_mends():
    procedure = planned([implies("f0", "s")], [1, 1], [Checkable("s", 0)], [Repair((0, 1), 100)])
    assert procedure.root == RepairNode((0,))


def test_its_size_is_bounded_and_every_fault_still_has_its_repair():
    faults = range(256)
    rules = [implies(f"f{fault}", f"s{bit}") for fault in faults for bit in range(8) if fault >> bit & 1]
    checks, repairs = [Checkable(f"s{bit}") for bit in range(8)], [Repair((fault,), 50) for fault in faults]
    procedure = planned(rules, [1] * 256, checks, repairs)
    assert len(leaves(procedure.root)) == MOST_QUESTIONS + 1 and not procedure.is_complete
    assert sorted(repair for leaf in leaves(procedure.root) for repair in leaf.repairs) == list(faults)
