"""Which repairs the faults need, and in what order to try them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from pap_solver.fault_model import Repair

WeightedFaults: TypeAlias = tuple[float, frozenset[int]]
"""A weight, and the faults that are there."""


class Repairs:
    """Repairs by position, looked up by the faults that they mend."""

    def __init__(self, repairs: Sequence[Repair]) -> None:
        self._repairs = repairs
        mending: defaultdict[int, list[int]] = defaultdict(list)
        for position, repair in enumerate(repairs):
            for fault in repair.faults:
                mending[fault].append(position)
        self.of_fault = dict(mending)

    def touching(self, hypotheses: Iterable[int]) -> set[int]:
        return {repair for each in hypotheses for repair in self.of_fault.get(each, ())}

    def chances(self, cases: Iterable[WeightedFaults]) -> dict[int, float]:
        """For each repair that some case needs, the weight of the cases that do."""
        chances: defaultdict[int, float] = defaultdict(float)
        for weight, faults in cases:
            for repair in self.touching(faults):
                chances[repair] += weight
        return chances

    def sequence(self, cases: Sequence[WeightedFaults]) -> tuple[float, list[int]]:
        """The expected cost of trying repairs until every fault is mended, and the order to try them in.

        The most chance for each unit of cost goes first, which is the best order for single faults.
        """
        chances = self.chances(cases)
        costs = {repair: float(self._repairs[repair].cost) for repair in chances}
        unmended = {fault for _, faults in cases for fault in faults if fault in self.of_fault}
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
