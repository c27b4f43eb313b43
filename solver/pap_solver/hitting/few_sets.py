"""The cheapest way to hit a few sets, by dynamic programming over which of them are left.

Its work does not grow with the number of hypotheses that hit the same sets, as that of a search does.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from pap_solver.budget import Budget
from pap_solver.clauses.database import Key, Literals

MOST_SETS = 14
"""There is a state for each subset of the sets."""


class FewSets:
    """A *pattern* has a bit for each set that a hypothesis hits. No set may be empty."""

    def __init__(self, sets: Sequence[Literals], weights: Mapping[Key, int], budget: Budget) -> None:
        self._weights, self._budget, self._all = weights, budget, (1 << len(sets)) - 1
        self._patterns: defaultdict[Key, int] = defaultdict(int)
        for place, members in enumerate(sets):
            for key in members:
                self._patterns[key] |= 1 << place
        # A hypothesis is of no use here if one that is no heavier hits all its sets.
        useful: dict[int, Key] = {}
        for key in sorted(self._patterns, key=lambda key: (weights[key], -self._patterns[key].bit_count())):
            budget.check()
            if all(map(self._patterns[key].__and__, map(int.__invert__, useful))):
                useful[self._patterns[key]] = key
        self._hitting = [
            [pair for pair in useful.items() if pair[0] >> place & 1] for place in range(len(sets))
        ]
        self._cheapest: dict[int, tuple[int, Key]] = {0: (0, 0)}

    def cheapest_with(self, key: Key) -> list[Key]:
        """A cheapest choice that holds this hypothesis and hits every set."""
        chosen, left = [key], self._all & ~self._patterns[key]
        while left:
            chosen.append(self._solve(left)[1])
            left &= ~self._patterns[chosen[-1]]
        return chosen

    def _solve(self, left: int) -> tuple[int, Key]:
        """The least weight that hits these sets, and a hypothesis that it takes."""
        if (known := self._cheapest.get(left)) is None:
            self._budget.check()
            known = self._cheapest[left] = min(
                (self._weights[key] + self._solve(left & ~pattern)[0], key)
                for pattern, key in self._hitting[left.bit_length() - 1]
            )
        return known
