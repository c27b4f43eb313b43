"""Which of the two hitters works next. Effort is counted in conflicts, so every run decides alike.

The leader works alone for a while, and then the other has a shorter trial. Whichever has proved the higher
bound leads next, for twice as long.
"""

from collections.abc import Collection, Mapping
from itertools import chain

from pap_solver.clauses.database import Key
from pap_solver.counterexamples.patch import Lesson

# About half a second, beside which loading HiGHS for a trial costs little.
_FIRST_LEAD = 10_000
# Loading a table's sets into a SAT solver is dear and seldom helps, so this waits some seconds.
_FIRST_LEAD_ON_A_TABLE = 150_000
# A hitter that never leads slows the other by this share.
_TRIAL_SHARE = 1 / 8
# With fewer sets or members than this, cores are done before HiGHS would have loaded.
_FEWEST_SETS_IN_A_TABLE = 40
_FEWEST_MEMBERS_IN_A_TABLE = 400
# Cores do well on equal weights, until the sets are this many times as large.
_EQUAL_WEIGHTS_FACTOR = 10
# With more sets than this to a goal, finding them is the greater part of the problem.
_MOST_SETS_PER_GOAL = 4


class Turns:
    def __init__(self) -> None:
        self.linear_leads = False
        self._on_trial = False
        self._first_length = self._length = _FIRST_LEAD
        self._start = 0
        # Each hitter's highest bound, by whether it is linear. Its present one falls when it starts afresh.
        self._bounds = {False: 0, True: 0}

    @property
    def is_linear(self) -> bool:
        """Whether it is the turn of the hitter on a linear program."""
        return self.linear_leads != self._on_trial

    def lead_with_linear(self) -> None:
        self.linear_leads, self._on_trial = True, False
        self._first_length = self._length = _FIRST_LEAD_ON_A_TABLE

    def begin(self, effort: int) -> None:
        """Start on a new version of the problem, with the same leader."""
        self._on_trial, self._length, self._start = False, self._first_length, effort
        self._bounds = {False: 0, True: 0}

    def note(self, effort: int, bound: int) -> None:
        """Note the bound of the hitter at work, and end its turn if that is over."""
        self._bounds[self.is_linear] = max(self._bounds[self.is_linear], bound)
        if effort - self._start < self._length * (_TRIAL_SHARE if self._on_trial else 1):
            return
        if self._on_trial:
            self._length *= 2
            if self._bounds[self.is_linear] > self._bounds[self.linear_leads]:
                self.linear_leads = self.is_linear
        self._on_trial, self._start = not self._on_trial, effort


def is_table(lessons: Collection[Lesson], goals: int, weights: Mapping[Key, int]) -> bool:
    """Whether the lessons are many overlapping sets, found at once, so that hitting them is the problem."""
    sets = [lesson.hypotheses for lesson in lessons if not lesson.escapes and len(lesson.hypotheses) > 1]
    if len(sets) < _FEWEST_SETS_IN_A_TABLE or len(lessons) > _MOST_SETS_PER_GOAL * goals:
        return False
    members, keys = sum(map(len, sets)), set(chain.from_iterable(sets))
    factor = 1 if len({weights[key] for key in keys}) > 1 else _EQUAL_WEIGHTS_FACTOR
    return members >= max(factor * _FEWEST_MEMBERS_IN_A_TABLE, 3 * len(keys) // 2)
