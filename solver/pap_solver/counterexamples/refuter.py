"""Finds the lessons that refute a candidate, by the cheapest means that suits the problem.

Hyper's whole counterexamples cost the least, and serve until one turns out to be padded. Then patches
are cut from them, until that has cost as much as building the dual-rail formula, which gives minimal
ones. Effort is counted in literals and clauses, never in seconds, so every run makes the same choices.
"""

import random
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain

from pap_solver.budget import Budget
from pap_solver.clauses.blocked import Blocked
from pap_solver.clauses.database import Goal, Key
from pap_solver.counterexamples.checker import Checker
from pap_solver.counterexamples.patch import Lesson, Patch, TooLarge, lesson_from
from pap_solver.counterexamples.reach import Reach
from pap_solver.counterexamples.workspace import Workspace
from pap_solver.hitting.core_guided import Hitter

# Later sets of a chain are about candidates that the hitter may never pick.
_LONGEST_CHAIN = 20
# A dual-rail formula of this many clauses takes some 50 ms to build, and so does finding the blocked ones.
_REACH_ALWAYS_AFFORDABLE = 12_000
_SMALL_THEORY = 12_000
# If cutting leaves more of a set than this, it does not repay its cost.
_UNPADDED_SHARE = 0.8
# Escapes make the hitter's calls dearer, and a problem whose sets are sharp is mostly solved by this round.
_ROUNDS_BEFORE_ESCAPES = 24
# Cutting a patch of this many literals takes about as long as a SAT call.
_SMALL_PATCH = 200
# By now whole counterexamples have cost as much as cutting one patch of any size.
_FIRST_FULL_SAMPLE = 64
# Shuffling more runs than this would take longer than the SAT call that it serves.
_MOST_RUNS = 1000


class Refuter:
    def __init__(self, workspace: Workspace, hitter: Hitter) -> None:
        self._workspace = workspace
        self._clausal = workspace.clausal
        self._hitter = hitter
        self._random = random.Random(0)
        self._rounds = 0
        self._whole_counterexamples = 0
        self._probed: set[Goal] = set()
        self._padded = False
        self._on_rails = False
        self._cutting_effort = 0
        self._blocked = Blocked()
        self._reach: Reach | None = None

    def refute(self, chosen: Sequence[Key], budget: Budget) -> Iterator[Lesson]:
        """Lessons that rule the candidate out; none if it entails every goal."""
        self._rounds += 1
        affordable = _REACH_ALWAYS_AFFORDABLE + self._cutting_effort
        blocked = self._blocked
        if (
            self._workspace.knows_blocked
            or self._clausal.clause_count <= _SMALL_THEORY + self._cutting_effort
        ):
            blocked = self._workspace.blocked(budget)
        elif blocked.pivots:
            blocked = Blocked()
        if self._reach is None or blocked is not self._blocked:
            self._blocked, self._reach = blocked, Reach(self._clausal, self._hitter.goals, blocked)
        if not self._on_rails and (self._workspace.has_rails or self._reach.is_within(affordable)):
            self._on_rails = self._padded = True
        checker, goals = self._workspace.checker(budget), self._hitter.goals
        if self._hitter.has_theory and (self._padded or self._rounds > _ROUNDS_BEFORE_ESCAPES):
            nearby = list(self._near(checker, chosen, self._hitter.witness(), budget))
            yield from nearby
            if not (goals := [lesson.goal for lesson in nearby]):
                return
        if self._on_rails:
            rails = self._workspace.rails()
            rails.cover(goals, budget)
            lessons = self._chains(
                goals, chosen, list(rails.broken), rails.spare_first, partial(rails.find, budget=budget)
            )
            if first := next(lessons, None):
                yield first
                yield from lessons
                return
        find = partial(self._from_counterexample, checker, budget=budget)
        yield from self._chains(goals, chosen, self._clausal.keys, checker.spare_first, find)

    def _near(
        self, checker: Checker, chosen: Sequence[Key], model: list[int], budget: Budget
    ) -> Iterator[Lesson]:
        """For each unexplained goal, a patch of few changes to X. It may break rules."""
        checker.stay_near(model)
        witness = {*model, *(self._clausal.hypotheses[key].literal for key in chosen)}
        for goal in self._hitter.goals:
            if not checker.entails(chosen, goal, budget):
                yield lesson_from(self._clausal, self._blocked, goal, checker.model(), witness)

    def _chains(
        self,
        goals: Sequence[Goal],
        chosen: Sequence[Key],
        breakable: Sequence[Key],
        spare_first: Callable[[Sequence[Key]], None],
        find: Callable[[Goal, Sequence[Key]], Lesson | None],
    ) -> Iterator[Lesson]:
        """Several sets to hit for each goal, each of which would raise the lower bound.

        A set is paid for out of its members' unused weight. Those left with none join the candidate, so
        the next set avoids them; and sets are made of the members with the most left.
        """
        residual = self._hitter.residuals()
        # Breaking ties differently in each round gives different sets.
        spare_first(sorted(self._scrambled(breakable), key=residual.__getitem__))
        patches: list[Patch] = []
        for goal in goals:
            # One whole counterexample often refutes several goals, and more of them would say little new.
            if not self._padded and any(goal.fails.literal in patch for patch in patches):
                continue
            spared = list(chosen)
            for _ in range(_LONGEST_CHAIN):
                if (lesson := find(goal, spared)) is None:
                    break
                patches.append(lesson.patch)
                yield lesson
                if not lesson.hypotheses:
                    return
                least = min(map(residual.__getitem__, lesson.hypotheses))
                for key in lesson.hypotheses:
                    residual[key] -= least
                    if not residual[key]:
                        spared.append(key)

    def _scrambled(self, keys: Sequence[Key]) -> list[Key]:
        """Shuffled in runs, of which there are few enough for this to be quick."""
        length = len(keys) // _MOST_RUNS + 1
        runs = [keys[start : start + length] for start in range(0, len(keys), length)]
        self._random.shuffle(runs)
        return list(chain.from_iterable(runs))

    def _from_counterexample(
        self, checker: Checker, goal: Goal, spared: Sequence[Key], budget: Budget
    ) -> Lesson | None:
        if checker.entails(spared, goal, budget):
            return None
        if self._padded:
            lesson = lesson_from(self._clausal, self._blocked, goal, checker.model())
            self._cutting_effort += 2 * len(lesson.patch) + self._clausal.encoder.top // 10
            return lesson
        whole = checker.whole_lesson(goal)
        self._whole_counterexamples += 1
        count = self._whole_counterexamples
        is_sampled = count >= _FIRST_FULL_SAMPLE and _is_power_of_four(count)
        if goal in self._probed and not is_sampled:
            return whole
        self._probed.add(goal)
        # Cutting a large patch costs many SAT calls' worth, so early probes give up on one.
        limit = max(_SMALL_PATCH, len(whole.patch) // 8) if count == 1 else _SMALL_PATCH
        try:
            cut = lesson_from(
                self._clausal, self._blocked, goal, checker.model(), limit=None if is_sampled else limit
            )
        except TooLarge:
            return whole
        is_sharper = len(cut.hypotheses) < _UNPADDED_SHARE * len(whole.hypotheses)
        self._padded = is_sharper or len(cut.patch) * 10 < len(whole.patch)
        return cut


def _is_power_of_four(number: int) -> bool:
    return number.bit_count() == 1 and number.bit_length() % 2 == 1
