"""Dual ascent on one patch that is amended in place, which settles long chains in linear time.

A line of n components needs n sets to hit, and Hyper's loop pays a SAT call on the whole line for each. Here
the hypotheses that the patch breaks pay into the lower bound together. When one has paid its whole weight,
the patch is barred from breaking it, and only the clauses that counted on that choose another literal. Once
no patch is left, the bars are a proof of the goal.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import islice

from pap_solver.budget import Budget
from pap_solver.clauses.blocked import Blocked
from pap_solver.clauses.database import RULE, ClauseDatabase, Goal, Key, Literals

# Enough to go from a mode, through an auxiliary variable, to the output of its component.
_MOST_CAUSES_PROBED = 3
# Literals: more than a component has modes.
_LONGEST_PROBE = 32
# A chain takes a few steps for each of its clauses. Beyond this, the patch is being built over and over.
_STEPS_PER_CLAUSE = 8
# About 5 ms of work.
_STEPS_BETWEEN_CHECKS = 1000


class Stuck(Exception):
    """The ascent cannot go on without search. Its bound still holds."""


class Ascent:
    """Only the hypotheses in `weights` may be assumed."""

    def __init__(
        self, database: ClauseDatabase, blocked: Blocked, weights: Mapping[Key, int], budget: Budget
    ) -> None:
        self.database, self.blocked, self.weights = database, blocked, weights
        self.bound = 0
        self.unpaid: dict[Key, int] = {}
        """What is left of the weights that have paid anything."""
        self.barred: dict[int, Key | Literals] = {}
        """Literals that no patch may set, each with a hypothesis or barred literals that refute it."""
        self.needed: set[Key] = set()
        """Hypotheses that a patch broke alone."""
        self._traced: set[int] = set()
        self._budget = budget
        self._steps = 0

    def climb(self, goal: Goal) -> list[Key]:
        """Hypotheses that entail the goal, with those that it gave for earlier goals. Raises `Stuck`."""
        pending, used = list(_Climb(self, goal).run()), []
        while pending:
            if (literal := pending.pop()) in self.barred and literal not in self._traced:
                self._traced.add(literal)
                if isinstance(reason := self.barred[literal], int):
                    used.append(reason)
                else:
                    pending += (other for other in reason if other != -literal)
        return used

    def count_step(self) -> None:
        self._steps += 1
        if not self._steps % _STEPS_BETWEEN_CHECKS:
            self._budget.check()
            if self._steps > _STEPS_PER_CLAUSE * (self.database.clause_count + len(self.database.keys)):
                raise Stuck


@dataclass(eq=False, slots=True)
class _Duty:
    """A clause that the patch satisfies by its `choice` while it sets `cause`, which is 0 for the goal."""

    clause: Literals
    cause: int
    choice: int = 0
    is_over: bool = False


class _Climb:
    """The patch for one goal. A literal stays in it while some duty chooses it."""

    def __init__(self, ascent: Ascent, goal: Goal) -> None:
        self._ascent = ascent
        self._facts = ascent.database.facts
        self._patch: dict[int, list[_Duty]] = {}
        self._chosen_by: defaultdict[int, dict[_Duty, None]] = defaultdict(dict)
        self._candidates: defaultdict[int, list[_Duty]] = defaultdict(list)
        self._breaks: defaultdict[int, dict[Key, None]] = defaultdict(dict)
        # The bound at which each broken hypothesis will have paid in full.
        self._due: dict[Key, int] = {}
        self._queue: list[tuple[int, Key]] = []
        self._unmet = [_Duty(clause, 0) for clause in goal.fails.clauses if self._facts.isdisjoint(clause)]

    def run(self) -> Literals:
        """A clause of the goal's denial whose literals are all barred, or false."""
        ascent = self._ascent
        while (refuted := self._settle()) is None:
            while self._queue and self._due.get(self._queue[0][1]) != self._queue[0][0]:
                heappop(self._queue)
            if not self._queue:
                raise Stuck
            ascent.bound, key = heappop(self._queue)
            if len(self._due) == 1:
                ascent.needed.add(key)
            self._bar(-ascent.database.hypotheses[key].literal, key)
        self._withdraw(list(self._patch))
        return refuted

    def _settle(self) -> Literals | None:
        patch, barred, facts = self._patch, self._ascent.barred, self._facts
        while self._unmet:
            if (duty := self._unmet.pop()).is_over or duty.choice:
                continue
            self._ascent.count_step()
            options = [
                each
                for each in duty.clause
                if each != -duty.cause and each not in barred and -each not in facts
            ]
            if not options:
                if not duty.cause:
                    return duty.clause
                self._bar(duty.cause, duty.clause)
            elif present := next(filter(patch.__contains__, options), 0):
                self._choose(duty, present)
            elif free := min((each for each in options if -each not in patch), key=self._harm, default=0):
                self._choose(duty, free)
                self._set(free)
            else:
                self._unmet.append(duty)
                self._bar_failed_literal(duty.cause)
        return None

    def _bar_failed_literal(self, literal: int) -> None:
        """Bar this literal or a near cause of it, if propagation refutes one.

        A valve with no inflow has no outflow in any of its modes, which no single clause says.
        """
        for _ in range(_MOST_CAUSES_PROBED):
            if not literal:
                break
            if (reason := self._refutation(literal)) is not None:
                self._bar(literal, reason)
                return
            literal = next(iter(self._chosen_by[literal])).cause
        raise Stuck

    def _refutation(self, start: int) -> Literals | None:
        """Barred literals that, being false, refute this one by a little propagation."""
        ascent, facts = self._ascent, self._facts
        trail, used = [start], list[int]()
        for literal in islice(trail, _LONGEST_PROBE):
            for key, clause in ascent.blocked.protected(ascent.database, literal, trail):
                ascent.count_step()
                left = [each for each in clause if -each not in trail and -each not in facts]
                options = [each for each in left if each not in ascent.barred]
                if key == RULE and len(options) < 2 and not (options and options[0] in trail):
                    used += filter(ascent.barred.__contains__, left)
                    if not options:
                        return tuple(used)
                    trail += options
        return None

    def _harm(self, literal: int) -> int:
        """Least if the literal breaks only what may not be assumed, and most if it adds to the set."""
        if not (touched := self._ascent.database.hypotheses_with.get(-literal)):
            return 2 if literal in self._breaks else 1
        return 2 if any(key in self._ascent.weights for key, _ in touched) else 0

    def _choose(self, duty: _Duty, literal: int) -> None:
        duty.choice = literal
        self._chosen_by[literal][duty] = None

    def _set(self, literal: int) -> None:
        ascent = self._ascent
        duties = self._patch[literal] = []
        for key, clause in ascent.blocked.protected(ascent.database, literal, self._patch):
            if key != RULE:
                if key not in ascent.weights:
                    continue
                off = -ascent.database.hypotheses[key].literal
                self._breaks[off][key] = None
                if off == literal:
                    continue
                clause = (*clause, off)
            duties.append(duty := _Duty(clause, literal))
            for other in clause:
                if other != -literal:
                    self._candidates[other].append(duty)
        self._unmet += duties
        for key in self._breaks.get(literal, ()):
            due = self._due[key] = ascent.bound + ascent.unpaid.get(key, ascent.weights[key])
            heappush(self._queue, (due, key))
        # Duties that this literal satisfies too let go of their own, which keeps the set to hit small.
        spare = []
        for duty in self._candidates.pop(literal, ()):
            if not duty.is_over and duty.choice not in (0, literal):
                spare += self._let_go(duty)
                self._choose(duty, literal)
        self._withdraw(spare)

    def _let_go(self, duty: _Duty) -> list[int]:
        """The duty's choice, if no other has it."""
        literal, duty.choice = duty.choice, 0
        del (others := self._chosen_by[literal])[duty]
        return [] if others else [literal]

    def _bar(self, literal: int, reason: Key | Literals) -> None:
        self._ascent.barred[literal] = reason
        for duty in self._chosen_by.pop(literal, ()):
            duty.choice = 0
            self._unmet.append(duty)
        self._withdraw([literal])

    def _withdraw(self, literals: list[int]) -> None:
        ascent = self._ascent
        while literals:
            if (duties := self._patch.pop(literal := literals.pop(), None)) is None:
                continue
            for key in self._breaks.get(literal, ()):
                ascent.unpaid[key] = self._due.pop(key) - ascent.bound
            for duty in duties:
                duty.is_over = True
                if duty.choice:
                    literals += self._let_go(duty)


def needed_members(
    database: ClauseDatabase,
    blocked: Blocked,
    members: Mapping[Key, int],
    goals: Iterable[Goal],
    budget: Budget,
) -> list[Key] | None:
    """Some of the members that entail the goals and can spare none, if an ascent shows that."""
    ascent = Ascent(database, blocked, members, budget)
    try:
        used = [key for goal in goals for key in ascent.climb(goal)]
    except Stuck:
        return None
    return used if ascent.needed.issuperset(used) else None
