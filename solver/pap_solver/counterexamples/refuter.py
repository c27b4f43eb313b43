"""Finds the constraints that refute a candidate, by the cheapest means that suits the problem.

Hyper's whole counterexamples cost the least, and serve until one turns out to be padded. Then patches
are cut from them, until that has cost as much as building the dual-rail formula, which gives minimal
ones. Effort is counted in literals and clauses, never in seconds, so every run makes the same choices.
"""

import random
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from itertools import chain

from pap_solver.budget import Budget
from pap_solver.clauses.blocked import Blocked
from pap_solver.clauses.database import Goal, Key
from pap_solver.counterexamples.checker import Checker
from pap_solver.counterexamples.patch import LearnedConstraint, Patch, PatchTooLarge, cut_patch
from pap_solver.counterexamples.propagation import PropagatedConstraint, propagated_constraint
from pap_solver.counterexamples.reach import Reach
from pap_solver.counterexamples.workspace import Workspace
from pap_solver.options import applies

# A dual-rail formula of this many clauses takes some 50 ms to build, and so does finding the blocked ones.
_REACH_ALWAYS_AFFORDABLE = 12_000
_SMALL_THEORY = 12_000
# If cutting leaves more of a set than this, it does not repay its cost.
_UNPADDED_SHARE = 0.8
# Side conditions slow the hitter, and a problem whose sets are sharp is mostly solved by this round.
_ROUNDS_BEFORE_SIDE_CONDITIONS = 24
# Cutting a patch of this many literals takes about as long as a SAT call.
_SMALL_PATCH = 200
# By now whole counterexamples have cost as much as cutting one patch of any size.
_FIRST_FULL_SAMPLE = 64
# Shuffling more runs than this would take longer than the SAT call that it serves.
_MOST_RUNS = 1000


class Refuter:
    def __init__(self, workspace: Workspace) -> None:
        self.has_all_sets = False
        """Whether propagation gave each goal a set, in which case it is unlikely to need another."""
        self._workspace, self._database, self._options = workspace, workspace.database, workspace.options
        self._random = random.Random(0)
        self._rounds = 0
        self._whole_counterexamples = 0
        self._probed: set[Goal] = set()
        self._padded = False
        self._finds_minimal = False
        self._cutting_effort = 0
        self._blocked = Blocked()
        self._reach: Reach | None = None

    def first_constraints(
        self, goals: Sequence[Goal], known: Collection[LearnedConstraint], budget: Budget
    ) -> Iterator[LearnedConstraint]:
        """Sets to hit that take no SAT call, for the goals that have none."""
        covered = {each.goal for each in known if not each.side_conditions}
        propagated = {each.goal for each in known if isinstance(each, PropagatedConstraint)}
        for goal in goals if self._options.propagated_patches else ():
            if goal not in covered:
                budget.check()
                if constraint := propagated_constraint(self._database, goal, budget):
                    propagated.add(goal)
                    yield constraint
        self.has_all_sets = len(propagated) == len(goals)

    def refute(
        self,
        goals: Sequence[Goal],
        chosen: Sequence[Key],
        residuals: Callable[[], dict[Key, int]],
        witness: Callable[[], list[int]] | None,
        budget: Budget,
    ) -> Iterator[LearnedConstraint]:
        """Constraints that rule the candidate out. There are none if it entails every goal.

        `residuals` are its hitter's. `witness` gives its model, if the hitter holds the rules.
        """
        checker = self._workspace.checker(budget)
        if self.has_all_sets:
            # Then most candidates pass, so nothing is built for finding patches until one fails.
            failed = list(checker.unentailed(chosen, goals, budget))
            found = filter(None, (propagated_constraint(self._database, goal, budget) for goal in failed))
            missed = [constraint for constraint in found if set(chosen).isdisjoint(constraint.hypotheses)]
            if missed or not failed:
                yield from missed
                return
        self._choose_means(goals, budget)
        is_slow = self._padded or self._rounds > _ROUNDS_BEFORE_SIDE_CONDITIONS
        patches = self._workspace.minimal_patches() if self._finds_minimal else None
        is_loose = applies(self._options.loose_counterexamples, patches is not None and patches.are_hard)
        if witness and applies(self._options.side_conditions, is_slow and not is_loose):
            nearby = list(self._near(checker, goals, chosen, witness(), budget))
            yield from nearby
            if not (goals := [constraint.goal for constraint in nearby]):
                return
        if patches and not is_loose:
            patches.cover(goals, budget)
            find = partial(patches.find, budget=budget)
            chains = self._chains(goals, chosen, residuals(), list(patches.broken), patches.spare_first, find)
            if first := next(chains, None):
                yield first
                yield from chains
                return
        find = partial(self._from_counterexample, checker, budget=budget)
        spare = checker.spare_loosely if is_loose else checker.spare_first
        yield from self._chains(goals, chosen, residuals(), self._database.keys, spare, find)

    def _choose_means(self, goals: Sequence[Goal], budget: Budget) -> None:
        """Turn to blocked clauses and to minimal patches once cutting has cost as much as they would."""
        workspace, blocked = self._workspace, self._blocked
        self._rounds += 1
        if workspace.knows_blocked or self._database.clause_count <= _SMALL_THEORY + self._cutting_effort:
            blocked = workspace.blocked(budget)
        elif blocked.blocking:
            blocked = Blocked()
        if self._reach is None or blocked is not self._blocked:
            self._blocked, self._reach = blocked, Reach(self._database, goals, blocked)
        if self._options.minimal_patches and not self._finds_minimal:
            affordable = _REACH_ALWAYS_AFFORDABLE + self._cutting_effort
            self._finds_minimal = workspace.has_minimal_patches or self._reach.is_within(affordable)
            self._padded |= self._finds_minimal

    def _near(
        self, checker: Checker, goals: Sequence[Goal], chosen: Sequence[Key], model: list[int], budget: Budget
    ) -> Iterator[LearnedConstraint]:
        """For each unexplained goal, a patch of few changes to the model. It may break rules."""
        checker.stay_near(model)
        witness = {*model, *(self._database.hypotheses[key].literal for key in chosen)}
        for goal in checker.unentailed(chosen, goals, budget):
            yield cut_patch(self._database, self._blocked, goal, checker.model(), witness)

    def _chains(
        self,
        goals: Sequence[Goal],
        chosen: Sequence[Key],
        residual: dict[Key, int],
        breakable: Sequence[Key],
        spare_first: Callable[[Sequence[Key]], None],
        find: Callable[[Goal, Sequence[Key]], LearnedConstraint | None],
    ) -> Iterator[LearnedConstraint]:
        """Several sets to hit for each goal, each of which would raise the lower bound.

        A set is paid for out of its members' unused weight. Those left with none join the candidate, so
        the next set avoids them; and sets are made of the members with the most left.
        """
        # Breaking ties differently in each round gives different sets.
        spare_first(sorted(self._scrambled(breakable), key=residual.__getitem__))
        patches: list[Patch] = []
        for goal in goals:
            # One whole counterexample often refutes several goals, and more of them would say little new.
            if not self._padded and any(goal.fails.literal in patch for patch in patches):
                continue
            spared = list(chosen)
            for _ in range(self._options.longest_chain):
                if (constraint := find(goal, spared)) is None:
                    break
                patches.append(constraint.patch)
                yield constraint
                if not constraint.hypotheses:
                    return
                least = min(map(residual.__getitem__, constraint.hypotheses))
                for key in constraint.hypotheses:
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
    ) -> LearnedConstraint | None:
        if checker.entails(spared, [goal], budget):
            return None
        if self._padded and self._options.cut_patches:
            constraint = cut_patch(self._database, self._blocked, goal, checker.model())
            self._cutting_effort += 2 * len(constraint.patch) + self._database.encoder.top // 10
            return constraint
        whole = checker.whole_counterexample(goal)
        self._whole_counterexamples += 1
        count = self._whole_counterexamples
        is_sampled = count >= _FIRST_FULL_SAMPLE and _is_power_of_four(count)
        if (goal in self._probed and not is_sampled) or not self._options.cut_patches:
            return whole
        self._probed.add(goal)
        # Cutting a large patch costs many SAT calls' worth, so early probes give up on one.
        limit = max(_SMALL_PATCH, len(whole.patch) // 8) if count == 1 else _SMALL_PATCH
        try:
            cut = cut_patch(
                self._database, self._blocked, goal, checker.model(), limit=None if is_sampled else limit
            )
        except PatchTooLarge:
            return whole
        is_sharper = len(cut.hypotheses) < _UNPADDED_SHARE * len(whole.hypotheses)
        self._padded = is_sharper or len(cut.patch) * 10 < len(whole.patch)
        return cut


def _is_power_of_four(number: int) -> bool:
    return number.bit_count() == 1 and number.bit_length() % 2 == 1
