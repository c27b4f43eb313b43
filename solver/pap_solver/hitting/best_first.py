"""A hitter for rankings of small explanations, such as a fault tree's cut sets: A* over partial choices.

Its queue survives the exclusion of each explanation, after which cores would have to split their weights
again. Its bound, from disjoint sets, is weak, so it gives up where explanations are large.
"""

from collections import defaultdict
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from pap_solver.budget import Budget
from pap_solver.clauses.database import Key
from pap_solver.hitting.store import ConstraintStore

# Work is counted in sets looked at.
# No other hitter finds a further explanation in the time that this much takes.
_ALLOWANCE_PER_EXPLANATION = 5000
# As measured on fault trees.
_WORK_PER_NODE = 10
_WORK_PER_CANDIDATE = 300
# A set is a bit mask over all the keys, and each so many of them make looking at it twice as expensive.
_KEYS_PER_WORK = 2000
# A node takes about as long as this many propagations.
_EFFORT_PER_NODE = 200


class _Choices(NamedTuple):
    """The choices that hold `chosen` and none of `refused`. Among equal bounds the newest comes first."""

    bound: int
    age: int
    weight: int
    chosen: int
    refused: int
    # The sets left to hit by the first `clauses_seen` clauses, before `newest` was chosen.
    sets: list[int]
    clauses_seen: int
    newest: int


class BestFirstHitter:
    """Gives the choices that meet the store's clauses, cheapest first."""

    def __init__(self, weights: dict[Key, int], store: ConstraintStore, allowance: int) -> None:
        self.lower_bound = self.effort = 0
        # In order of weight, so that the lowest bit of a set is its cheapest member.
        self._keys = sorted(weights, key=weights.__getitem__)
        self._places = {key: place for place, key in enumerate(self._keys)}
        self._weights = [weights[key] for key in self._keys]
        self._clauses, self._weights_by_key = store.clauses, weights
        # Each clause as the masks of its positive and of its negative keys.
        self._masks: list[tuple[int, int]] = []
        self._denying: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        self._ages = count(-1, -1)
        self._queue = [_Choices(0, 0, 0, 0, 0, [], 0, -1)]
        self._allowance = allowance

    @property
    def is_exhausted(self) -> bool:
        return not self._queue

    @property
    def has_given_up(self) -> bool:
        return self._allowance < 0

    def reward(self) -> None:
        """Note that a choice was an explanation."""
        self._allowance += _ALLOWANCE_PER_EXPLANATION

    def residuals(self) -> dict[Key, int]:
        return self._weights_by_key.copy()

    def step(self, upper_bound: int | None, budget: Budget) -> list[Key] | None:
        """Work on a node, and perhaps give a cheapest choice, which stays until a clause rules it out."""
        budget.check()
        budget.spend(_EFFORT_PER_NODE)
        self._catch_up()
        if not self._queue:
            return None
        node = heappop(self._queue)
        sets = self._sets_left(node)
        self._allowance -= (_WORK_PER_NODE + len(sets)) * (1 + len(self._keys) // _KEYS_PER_WORK)
        node = node._replace(sets=sets, clauses_seen=len(self._masks), newest=-1)
        if not sets:
            self._allowance -= _WORK_PER_CANDIDATE
            self.lower_bound = node.weight
            self._push(node)
            return sorted(key for place, key in enumerate(self._keys) if node.chosen >> place & 1)
        if all(sets):
            self._expand(node)
        return None

    def _catch_up(self) -> None:
        for clause in self._clauses[len(self._masks) :]:
            denied = [self._places[-key] for key in clause if key < 0]
            masks = (
                sum(1 << self._places[key] for key in clause if key > 0),
                sum(1 << each for each in denied),
            )
            self._masks.append(masks)
            for place in denied:
                self._denying[place].append(masks)

    def _sets_left(self, node: _Choices) -> list[int]:
        """A clause whose negative keys are all chosen is a set to hit, of its positive ones."""
        chosen, unchosen, allowed = node.chosen, ~node.chosen, ~node.refused
        unseen = self._masks[node.clauses_seen :] + self._denying.get(node.newest, [])
        sets = node.sets + [members for members, denied in unseen if not denied & unchosen]
        return list({members & allowed: None for members in sets if not members & chosen})

    def _expand(self, node: _Choices) -> None:
        """Branch on the cheapest member of the smallest set, unless another node turns out to be cheaper."""
        bound, used = node.weight, 0
        for members in sorted(node.sets, key=lambda each: (-_cheapest(each), each.bit_count())):
            if not members & used:
                used |= members
                bound += self._weights[_cheapest(members)]
        node = node._replace(bound=max(node.bound, bound))
        if self._queue and node.bound > self._queue[0].bound:
            self._push(node)
            return
        place = _cheapest(min(node.sets, key=int.bit_count))
        self._push(node._replace(refused=node.refused | 1 << place))
        weight = node.weight + self._weights[place]
        self._push(node._replace(weight=weight, chosen=node.chosen | 1 << place, newest=place))

    def _push(self, node: _Choices) -> None:
        heappush(self._queue, node._replace(age=next(self._ages)))


def _cheapest(members: int) -> int:
    return (members & -members).bit_length() - 1
