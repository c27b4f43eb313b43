"""Which repairs there are, and in what order to try them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from pap_solver.fault_model import Repair
from pap_solver.troubleshooting.scenarios import Scenarios


def with_own_repairs(repairs: Sequence[Repair], failures: Iterable[int]) -> tuple[Repair, ...]:
    """These, and then one for each fault that is in none of them."""
    covered = {fault for repair in repairs for fault in repair.faults}
    return (*repairs, *(Repair((fault,)) for fault in failures if fault not in covered))


class Repairs:
    """Repairs by position, looked up by the faults that they mend."""

    def __init__(self, repairs: Sequence[Repair]) -> None:
        self._repairs = repairs
        mending: defaultdict[int, list[int]] = defaultdict(list)
        for position, repair in enumerate(repairs):
            for fault in repair.faults:
                mending[fault].append(position)
        self.mending = dict(mending)

    def touching(self, hypotheses: Iterable[int]) -> set[int]:
        return {repair for each in hypotheses for repair in self.mending.get(each, ())}

    def shares(self, scenarios: Scenarios) -> dict[int, float]:
        """For each repair that some scenario needs, the weight of those that do."""
        shares: defaultdict[int, float] = defaultdict(float)
        for scenario in scenarios.members:
            for repair in self.touching(scenario.hypotheses):
                shares[repair] += scenario.weight
        return {repair: min(share, 1.0) for repair, share in shares.items()}

    def sequence(self, cases: Sequence[tuple[float, frozenset[int]]]) -> tuple[float, list[int]]:
        """The expected cost of trying repairs until every fault is mended, and the order to try them in.

        Each case is a weight and its faults. The most chance for each unit of cost goes first, which is the
        best order for single faults.
        """
        chances: defaultdict[int, float] = defaultdict(float)
        for weight, faults in cases:
            for repair in self.touching(faults):
                chances[repair] += weight
        costs = {repair: float(self._repairs[repair].cost) for repair in chances}
        unmended = {fault for _, faults in cases for fault in faults if fault in self.mending}
        spent, spent_by, order = 0.0, {}, []
        for repair in sorted(chances, key=lambda each: (costs[each] / chances[each], -chances[each], each)):
            if mended := unmended.intersection(self._repairs[repair].faults):
                unmended -= mended
                spent += costs[repair]
                spent_by.update(dict.fromkeys(mended, spent))
                order.append(repair)
        totals = (
            weight * max((spent_by.get(each, 0) for each in faults), default=0) for weight, faults in cases
        )
        return sum(totals), order
