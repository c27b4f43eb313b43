"""How far a procedure's expected cost is from the best possible, which exhaustive search finds.

python -m tests.benchmarks.procedures
"""

import random
from fractions import Fraction
from functools import cache
from statistics import mean

from pap_solver import Budget, implies
from pap_solver.fault_model import Assumable, Checkable, FaultModel, Repair
from pap_solver.troubleshooting.procedure import RepairNode, plan
from pap_solver.troubleshooting.repairs import Repairs
from pap_solver.troubleshooting.simulation import Simulator
from pap_solver.troubleshooting.stand_ins import single_faults

FAULTS, CHECKS = 12, 8


class RandomTable:
    """One of a dozen faults has happened. Checks and repairs have unequal costs."""

    def __init__(self, seed):
        rng = random.Random(seed)
        density, dearest_repair = rng.choice((0.2, 0.35, 0.5)), rng.choice((10, 40, 400))
        self.chances = [Fraction(round(10 ** rng.uniform(0, 2)), 2000) for _ in range(FAULTS)]
        self.shows = [{f for f in range(FAULTS) if rng.random() < density} for _ in range(CHECKS)]
        self.checks = [Checkable(f"s{check}", rng.randint(1, 10)) for check in range(CHECKS)]
        self.repairs = [Repair((fault,), rng.randint(1, dearest_repair)) for fault in range(FAULTS)]

    def procedure(self):
        rules = (implies(f"f{f}", f"s{check}") for check, faults in enumerate(self.shows) for f in faults)
        hypotheses = (Assumable(f"f{f}", chance, "probability") for f, chance in enumerate(self.chances))
        model = FaultModel(tuple(rules), tuple(hypotheses))
        scenarios = single_faults(dict(enumerate(map(float, self.chances))), range(FAULTS))
        outcomes = Simulator(model, self.checks, Budget()).run(model, scenarios, Budget())
        return plan(self.checks, Repairs(self.repairs), outcomes, Budget())

    def cost_of_following(self, root):
        total = 0
        for fault, chance in enumerate(self.chances):
            node = root
            while not isinstance(node, RepairNode):
                total += chance * self.checks[node.check].cost
                node = node.if_so if fault in self.shows[node.check] else node.if_not
            tried = node.repairs[: node.repairs.index(fault) + 1]
            total += chance * sum(self.repairs[repair].cost for repair in tried)
        return float(total / sum(self.chances))

    def least_cost(self):
        chances = list(map(float, self.chances))

        @cache
        def least(faults):
            best = spent = 0
            for fault in sorted(faults, key=lambda each: self.repairs[each].cost / chances[each]):
                spent += self.repairs[fault].cost
                best += chances[fault] * spent
            mass = sum(chances[fault] for fault in faults)
            for check, shown in zip(self.checks, self.shows, strict=True):
                if faults & shown and faults - shown:
                    best = min(best, mass * check.cost + least(faults & shown) + least(faults - shown))
            return best

        return least(frozenset(range(FAULTS))) / sum(chances)


def excesses(count):
    tables = map(RandomTable, range(count))
    return [table.cost_of_following(table.procedure().root) / table.least_cost() - 1 for table in tables]


if __name__ == "__main__":
    found = excesses(200)
    print(f"{mean(found):.2%} over the best on average (target 5%), at worst {max(found):.2%}")
