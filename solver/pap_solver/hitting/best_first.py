"""A hitter for explanations with few members, such as a fault tree's cut sets: A* over partial choices.

It suits rankings, as its queue survives the exclusion of each explanation, after which cores would have to
split their weights again. It also suits many wide sets, on which cores and linear programs prove little.
Its own bounds are weak, so it is of no use where explanations are large.

A set of hypotheses is a bit mask in order of weight, so that its lowest bit is its cheapest member.
"""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import reduce
from heapq import heappop, heappush
from itertools import chain, count
from operator import and_
from typing import TypeAlias

from pap_solver.budget import Budget
from pap_solver.clauses.database import ClauseDatabase, Key
from pap_solver.hitting.store import ConstraintStore

# Work is counted in sets looked at, each of which takes about as long as a SAT solver's propagation. These
# equivalents were measured on fault trees and random formulas.
_WORK_PER_NODE = 30
_WORK_PER_PAIR = 8
_WORK_PER_CANDIDATE = 300
_WORK_PER_CONFLICT = 200
# Each so many hypotheses make a mask twice as expensive to look at.
_KEYS_PER_WORK = 2000
# A few milliseconds.
_WORK_PER_STEP = 20_000
# Trying every choice of up to this many more members takes under a millisecond, and spares their nodes.
_LOOKAHEAD = 3
# The smallest sets rule out nearly as much as all of them would.
_SETS_SAMPLED = 200
# Of a wider set only the cheapest members get nodes at first, since the rest seldom come up.
_MOST_TRIED_AT_ONCE = 8
# In a longer queue, a node that must wait drops its sets, which would take most of the memory.
_MOST_NODES_WITH_SETS = 10_000

_Node: TypeAlias = tuple[int, int, int, int, int, list[int], int, int]
"""`bound, age, weight, chosen, allowed, sets, seen, newest`, in a plain tuple for speed.

It stands for the choices that hold `chosen`, and otherwise only members of `allowed`. `sets` are those that
the first `seen` clauses left to hit before `newest` was chosen. Among equal bounds the youngest comes first.
"""


class BestFirstHitter:
    """Gives the choices that meet the store's clauses, cheapest first. The upper bound may only fall."""

    def __init__(self, database: ClauseDatabase, store: ConstraintStore) -> None:
        self._database, self._store = database, store
        self.work = self._looked_at = 0
        self.forget()

    def forget(self) -> None:
        """Start afresh, as after an edit."""
        self.lower_bound = 0
        self._queue: list[_Node] | None = None
        self._refused: list[Key] = []

    @property
    def effort(self) -> int:
        return self.work // _WORK_PER_CONFLICT

    @property
    def is_exhausted(self) -> bool:
        return self._queue == []

    def residuals(self) -> dict[Key, int]:
        """A set prunes the most where it consists of hypotheses that the last choice's branch has refused."""
        weights = self._database.weights
        return weights | {key: 2 * weights[key] for key in self._refused}

    def step(self, upper_bound: int | None, budget: Budget) -> list[Key] | None:
        budget.check()
        if self._queue is None:
            self._queue = self._start()
        self._catch_up()
        self._looked_at, choice = 0, None
        while self._queue and choice is None and self._looked_at < _WORK_PER_STEP:
            if upper_bound is None or self._queue[0][0] < upper_bound:
                self.lower_bound = self._queue[0][0]
                choice = self._visit(self._queue, upper_bound)
            else:
                self._queue.clear()
        work = self._looked_at * (1 + len(self._keys) // _KEYS_PER_WORK)
        self.work += work
        budget.spend(work)
        return choice

    def _start(self) -> list[_Node]:
        weights, uses = self._database.weights, Counter(chain.from_iterable(self._store.clauses))
        self._keys = sorted(weights, key=lambda key: (weights[key], -uses[key]))
        self._places = {key: place for place, key in enumerate(self._keys)}
        self._weights = [weights[key] for key in self._keys]
        # Each clause as the masks of its positive and of its negative keys.
        self._masks: list[tuple[int, int]] = []
        self._denying: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        self._ages = count(-1, -1)
        return [(0, 0, 0, 0, (1 << len(weights)) - 1, [], 0, 0)]

    def _catch_up(self) -> None:
        for clause in self._store.clauses[len(self._masks) :]:
            denied = [1 << self._places[-key] for key in clause if key < 0]
            masks = sum(1 << self._places[key] for key in clause if key > 0), sum(denied)
            self._masks.append(masks)
            for bit in denied:
                self._denying[bit].append(masks)

    def _visit(self, queue: list[_Node], upper_bound: int | None) -> list[Key] | None:
        """Take the first node. Give its choice if that hits every set, or else branch or raise its bound."""
        bound, _, weight, chosen, allowed, sets, seen, newest = heappop(queue)
        unseen, unchosen = self._masks[seen:] + self._denying.get(newest, []), ~chosen
        self._looked_at += _WORK_PER_NODE + len(sets) + len(unseen)
        sets = [members & allowed for members in sets if not members & newest]
        # A clause whose negative keys are all chosen is a set to hit, of its positive ones.
        sets += [each & allowed for each, denied in unseen if not (denied & unchosen or each & chosen)]
        sets.sort(key=int.bit_count)
        seen, ages = len(self._masks), self._ages
        if not sets:
            heappush(queue, (bound, next(ages), weight, chosen, allowed, sets, seen, 0))
            self._looked_at += _WORK_PER_CANDIDATE
            self._refused = self._keys_of((1 << len(self._keys)) - 1 & ~(allowed | chosen))
            return sorted(self._keys_of(chosen))
        if not sets[0]:
            return None
        level = max(bound, queue[0][0]) if queue else bound
        needed, tried = self._branches(sets, allowed, level - weight)
        bound = max(bound, weight + needed)
        if upper_bound is not None and bound >= upper_bound:
            return None
        if bound > level:
            kept = (sets, seen) if len(queue) < _MOST_NODES_WITH_SETS else ([], 0)
            heappush(queue, (bound, next(ages), weight, chosen, allowed, *kept, 0))
            return None
        allowed ^= tried
        if tried != sets[0]:
            heappush(queue, (bound, next(ages), weight, chosen, allowed, sets, seen, 0))
        for bit in self._least_used_first(tried, sets):
            more = weight + self._cheapest(bit)
            heappush(queue, (max(bound, more), next(ages), more, chosen | bit, allowed, sets, seen, bit))
            allowed |= bit
        return None

    def _branches(self, sets: list[int], allowed: int, room: int) -> tuple[int, int]:
        """A lower bound on hitting the sets and, if that fits in the room, the members to try first."""
        weight = used = 0
        for members in sets:
            if not members & used:
                used |= members
                weight += self._cheapest(members)
        least = self._cheapest(allowed)
        if weight <= room < (_LOOKAHEAD + 1) * least:
            tried = sum(self._first_members(sets[:_SETS_SAMPLED], most := room // least))
            return weight if tried else (most + 1) * least, tried
        if sets[0].bit_count() <= _MOST_TRIED_AT_ONCE:
            return weight, sets[0]
        return weight, sets[0] & (1 << bisect_right(self._weights, self._cheapest(sets[0]))) - 1

    def _first_members(self, sets: list[int], most: int) -> Iterator[int]:
        """Members of the first set, of which every choice of at most so many that hits the sets has one."""
        if most == 1:
            yield from _bits(reduce(and_, sets))
            return
        allowed = -1
        for bit in _bits(sets[0]):
            allowed ^= bit
            if most > 2:
                self._looked_at += len(sets)
                left = sorted([each & allowed for each in sets if not each & bit], key=int.bit_count)
                if not left or any(self._first_members(left, most - 1)):
                    yield bit
                continue
            # Most of the time goes here, and a few sets usually show that no second member will do.
            self._looked_at += _WORK_PER_PAIR
            common = allowed
            for members in sets:
                if not members & bit and not (common := common & members):
                    break
            else:
                yield bit

    def _least_used_first(self, members: int, sets: list[int]) -> list[int]:
        if len(bits := list(_bits(members))) > 1:
            sample = sets[:_SETS_SAMPLED]
            self._looked_at += len(sample) * len(bits) // 2
            bits.sort(key=lambda bit: sum(map(bit.__and__, sample)) // bit)
        return bits

    def _cheapest(self, members: int) -> int:
        return self._weights[(members & -members).bit_length() - 1]

    def _keys_of(self, members: int) -> list[Key]:
        return [self._keys[bit.bit_length() - 1] for bit in _bits(members)]


def _bits(mask: int) -> Iterator[int]:
    while mask:
        yield (bit := mask & -mask)
        mask ^= bit
