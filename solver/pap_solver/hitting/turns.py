"""Which of two hitters works next.

The leader works alone for a while, and then the other has a shorter trial. Whichever has proved the higher
bound leads next, for twice as long.
"""

from collections.abc import Collection, Mapping
from itertools import chain

from pap_solver.clauses.database import Key
from pap_solver.counterexamples.patch import LearnedConstraint
from pap_solver.counterexamples.propagation import PropagatedConstraint
from pap_solver.hitting.hitter import Hitter
from pap_solver.options import Options

# Loading a table's sets into a SAT solver is slow and seldom helps, so its first turn is this much longer.
_LEAD_ON_A_TABLE = 15
# With fewer sets or members than this, cores are done before HiGHS would have loaded.
_FEWEST_SETS_IN_A_TABLE = 40
_FEWEST_MEMBERS_IN_A_TABLE = 400
# Cores do well on equal weights, until the sets are this many times as large.
_EQUAL_WEIGHTS_FACTOR = 10
# Fewer sets are a table too, if propagation found them and their members are shared this many times.
_WIDE_OVERLAP, _WIDE_OVERLAP_IF_EQUAL = 120, 300
# With more sets than this to a goal, finding them is the greater part of the problem.
_MOST_SETS_PER_GOAL = 4


class Turns:
    def __init__(self, hitters: list[Hitter], options: Options) -> None:
        """There are one or two hitters, of which the first leads."""
        self._hitters, self._options = hitters, options
        self._first_length = options.first_lead
        self.begin(0)

    @property
    def current(self) -> Hitter:
        return self._hitters[-1 if self._is_trial else 0]

    def lead_on_a_table(self, hitter: Hitter) -> None:
        self._hitters.sort(key=lambda each: each is not hitter)
        self._first_length = self._length = _LEAD_ON_A_TABLE * self._options.first_lead
        self._is_trial = False

    def begin(self, effort: int) -> None:
        """Start on a new version of the problem, with the same leader."""
        self._is_trial, self._length, self._start = False, self._first_length, effort
        # A hitter's bound falls when it starts afresh, so its highest is kept here.
        self._highest = dict.fromkeys(self._hitters, 0)

    def note(self, effort: int) -> None:
        """Note a step of the current hitter, and end its turn if that is over."""
        current, highest = self.current, self._highest
        highest[current] = max(highest[current], current.lower_bound)
        if effort - self._start >= self._length * (self._options.trial_share if self._is_trial else 1):
            if self._is_trial:
                self._length *= 2
                self._hitters.sort(key=lambda each: -highest[each])
            self._is_trial, self._start = not self._is_trial, effort


def is_table(learned: Collection[LearnedConstraint], goals: int, weights: Mapping[Key, int]) -> bool:
    """Whether the constraints are many overlapping sets, found at once, so that hitting them is the work."""
    sets = [each.hypotheses for each in learned if not each.side_conditions and len(each.hypotheses) > 1]
    if len(learned) > _MOST_SETS_PER_GOAL * goals:
        return False
    members, keys = sum(map(len, sets)), set(chain.from_iterable(sets))
    is_equal = has_equal_weights(learned, weights)
    if len(sets) < _FEWEST_SETS_IN_A_TABLE:
        # Many hypotheses that hit the same few sets are alternatives, which cores would try one by one.
        is_propagated = all(isinstance(each, PropagatedConstraint) for each in learned)
        return is_propagated and members - len(keys) >= (
            _WIDE_OVERLAP_IF_EQUAL if is_equal else _WIDE_OVERLAP
        )
    factor = _EQUAL_WEIGHTS_FACTOR if is_equal else 1
    return members >= max(factor * _FEWEST_MEMBERS_IN_A_TABLE, 3 * len(keys) // 2)


def has_equal_weights(learned: Collection[LearnedConstraint], weights: Mapping[Key, int]) -> bool:
    sets = (each.hypotheses for each in learned if len(each.hypotheses) > 1)
    return len(set(map(weights.__getitem__, chain.from_iterable(sets)))) < 2
