"""The three hitters, and which of them works next.

The leader works alone for a while, and then each of the others has a trial. Whichever has proved the highest
bound, or the same with less effort, leads next, for twice as long.
"""

from collections.abc import Collection
from itertools import chain

from pap_solver.clauses.database import Changes, ClauseDatabase, Key
from pap_solver.counterexamples.patch import LearnedConstraint
from pap_solver.counterexamples.propagation import PropagatedConstraint
from pap_solver.hitting.best_first import BestFirstHitter
from pap_solver.hitting.core_guided import CoreGuidedHitter
from pap_solver.hitting.hitter import Hitter
from pap_solver.hitting.linear.hitter import LinearHitter
from pap_solver.hitting.store import ConstraintStore
from pap_solver.options import Options, applies

# Past this many members, A* has too many choices to go through.
_MOST_MEMBERS_FOR_BEST_FIRST = 12
# Its masks take a bit for each hypothesis in each clause, and building this many takes some 50 ms.
_MOST_BITS_FOR_BEST_FIRST = 10**8
# In a ranking, no other hitter finds a further explanation in the time in which A* looks at this many sets.
_HEAD_START_PER_EXPLANATION = 5000
# A* gains the most on a ranking of this length or more, and gets a shorter head start on a shorter one.
_LONG_RANKING = 100
# Where a linear program would rank well, the head start is this many times shorter.
_HEAD_START_ON_A_TABLE = 10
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


class Portfolio:
    def __init__(self, database: ClauseDatabase, store: ConstraintStore, options: Options) -> None:
        self.cores = CoreGuidedHitter(database, store, options)
        self.best_first = BestFirstHitter(database, store)
        self.linear = LinearHitter(database, store, options)
        self.overhead = 0
        """The effort of testing their candidates."""
        self._database, self._store, self._options = database, store, options
        # The leader comes first, and `_turn` is the place of the one at work.
        self._order: list[Hitter] = [self.cores, self.best_first, self.linear]
        self._first_length = options.first_lead
        self._members = self._head_start = 0
        self._suits_rows = False
        self._begin_turns()

    def _begin_turns(self) -> None:
        self._turn, self._length, self._start = 0, self._first_length, self.effort
        self._share = 1.0
        # A hitter's bound falls when it starts afresh, so its highest is kept, with the effort it took.
        self._highest = dict.fromkeys(self._order, (0, 0))

    def follow(self, changes: Changes, weakened: Collection[LearnedConstraint], is_retractable: bool) -> bool:
        """Follow an edit. False if the core-guided hitter had to start afresh, as the others always do."""
        self.best_first.forget()
        self.linear.forget()
        return self.cores.follow(changes, weakened, is_retractable)

    @property
    def effort(self) -> int:
        return self.cores.effort + self.best_first.effort + self.linear.effort + self.overhead

    @property
    def current(self) -> Hitter:
        return self.best_first if self.has_head_start else self._order[self._turn]

    @property
    def has_head_start(self) -> bool:
        """Whether A* works alone, as it does in a ranking until it goes too long without an explanation."""
        return self._head_start > 0

    def begin(self, to_rank: int, has_all_sets: bool) -> None:
        """Start on a new version of the problem, with the same leader. `to_rank` is 0 outside a ranking."""
        self.judge_shape()
        self._begin_turns()
        # Uncertain rules keep propagation from finding a table's sets.
        self._suits_rows = has_all_sets or bool(self._database.hidden)
        # With no goal there is no set to guide A*.
        if self._store.goals and self._is_of_use(self.best_first) and self.current is self.cores:
            allowance = self._options.best_first_allowance * min(to_rank, _LONG_RANKING) // _LONG_RANKING
            self._head_start = allowance // (_HEAD_START_ON_A_TABLE if self._suits_rows else 1)

    def judge_shape(self) -> None:
        if applies(self._options.linear_program, self._is_table):
            self._lead_on_a_table()

    def note_explanation(self) -> None:
        if self.has_head_start:
            self._head_start += _HEAD_START_PER_EXPLANATION

    def note_step(self, hitter: Hitter, candidate: list[Key] | None) -> None:
        """Note a step of the current hitter, and end its turn if that is over."""
        self._members = self._members if candidate is None else len(candidate)
        if not self.has_head_start:
            self._highest[hitter] = max(self._highest[hitter], (hitter.lower_bound, -hitter.effort))
            if self.effort - self._start >= self._length * self._share or (
                hitter is self.best_first and hitter.is_exhausted
            ):
                self._end_turn()
        elif self.best_first.work >= self._head_start:
            self._head_start, self._start = 0, self.effort
            if self._suits_rows and not self._has_equal_weights:
                self._lead_on_a_table()

    def _end_turn(self) -> None:
        later = [at for at, each in enumerate(self._order) if at > self._turn and self._is_of_use(each)]
        self._start, self._turn = self.effort, min(later, default=0)
        if not self._turn:
            self._length *= 2
            self._order.sort(key=lambda each: (self._is_of_use(each), self._highest[each]), reverse=True)
        # On unequal weights a tree often finishes first, although its bound stays low until it does.
        is_favoured = self.current is self.linear and not self._has_equal_weights
        self._share = 1 if is_favoured or not self._turn else self._options.trial_share

    def _is_of_use(self, hitter: Hitter) -> bool:
        if hitter is self.best_first:
            is_small = self._members <= _MOST_MEMBERS_FOR_BEST_FIRST
            fits = len(self._database.weights) * len(self._store.clauses) <= _MOST_BITS_FOR_BEST_FIRST
            return self._options.best_first and is_small and fits and not hitter.is_exhausted
        return hitter is self.cores or self._options.linear_program != "never"

    def _lead_on_a_table(self) -> None:
        if self._is_of_use(self.linear):
            self._order.sort(key=lambda each: each is not self.linear)
            self._turn, self._share, self._length = 0, 1, _LEAD_ON_A_TABLE * self._options.first_lead
            self._first_length = self._length

    @property
    def _is_table(self) -> bool:
        """Whether many overlapping sets were found at once, so that hitting them is the work."""
        learned = self._store.learned
        if len(learned) > _MOST_SETS_PER_GOAL * len(self._store.goals):
            return False
        sets = [each.hypotheses for each in learned if not each.side_conditions and len(each.hypotheses) > 1]
        members, keys = sum(map(len, sets)), set(chain.from_iterable(sets))
        if len(sets) < _FEWEST_SETS_IN_A_TABLE:
            # Many hypotheses that hit the same few sets are alternatives, which cores would try one by one.
            least = _WIDE_OVERLAP_IF_EQUAL if self._has_equal_weights else _WIDE_OVERLAP
            return members - len(keys) >= least and all(
                isinstance(each, PropagatedConstraint) for each in learned
            )
        factor = _EQUAL_WEIGHTS_FACTOR if self._has_equal_weights else 1
        return members >= max(factor * _FEWEST_MEMBERS_IN_A_TABLE, 3 * len(keys) // 2)

    @property
    def _has_equal_weights(self) -> bool:
        sets = (each.hypotheses for each in self._store.learned if len(each.hypotheses) > 1)
        return len(set(map(self._database.weights.__getitem__, chain.from_iterable(sets)))) < 2
