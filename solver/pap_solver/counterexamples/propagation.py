"""Patches that propagation alone gives, as it does for a table of causes, however many its layers."""

from pap_solver.budget import Budget
from pap_solver.clauses.database import ClauseDatabase, Goal, Key, Literals
from pap_solver.counterexamples.patch import LearnedConstraint, Patch, broken_rest

# Each blind choice may pad the set. A couple let a table have the odd rule with two premises.
_MOST_CHOICES = 2
# With this many clauses waiting for a choice, propagation is unlikely to settle enough of them.
_MOST_WAITING = 16
# About 2 ms of work.
_LITERALS_BETWEEN_CHECKS = 2000


class PropagatedConstraint(LearnedConstraint):
    """A set that propagation found. Its goal is likely to need no other, even after an edit."""


def propagated_constraint(database: ClauseDatabase, goal: Goal, budget: Budget) -> LearnedConstraint | None:
    """A set to hit that takes no SAT call, or None if finding a good one needs search."""
    if (patch := _propagated_patch(database, goal, budget)) is None:
        return None
    facts, hypotheses_with = database.facts, database.hypotheses_with
    literals = sorted(patch, key=abs)
    broken: dict[Key, None] = {}
    for literal in literals:
        for key, clause in hypotheses_with.get(-literal, ()):
            if (
                literal not in facts
                and (rest := clause[1:] and broken_rest(clause, patch, facts)) is not None
            ):
                if rest:
                    # A larger patch might spare this hypothesis.
                    return None
                broken[key] = None
    return PropagatedConstraint(goal, Patch(literals), tuple(broken))


def _propagated_patch(database: ClauseDatabase, goal: Goal, budget: Budget) -> set[int] | None:
    facts, rules_with = database.facts, database.rules_with
    patch: set[int] = set()
    # The trail is the patch in the order that it grew. Its first `done` literals have been propagated.
    trail: list[int] = []
    waiting: list[Literals] = list(goal.fails.clauses)
    done = choices = 0
    while waiting:
        options = [
            [literal for literal in clause if -literal not in patch and -literal not in facts]
            for clause in waiting
        ]
        fewest = min(options, key=len)
        choices += len(fewest) > 1
        if not fewest or choices > _MOST_CHOICES or len(waiting) > _MOST_WAITING:
            return None
        patch.add(fewest[0])
        if fewest[0] not in facts:
            trail.append(fewest[0])
        while done < len(trail):
            falsified = -trail[done]
            done += 1
            if not done % _LITERALS_BETWEEN_CHECKS:
                budget.check()
            for clause in rules_with.get(falsified, ()):
                if len(clause) == 2:
                    other = clause[0] + clause[1] - falsified
                    if other in patch or other in facts:
                        continue
                    if -other in patch or -other in facts:
                        return None
                    patch.add(other)
                    trail.append(other)
                elif patch.isdisjoint(clause) and facts.isdisjoint(clause):
                    waiting.append(clause)
        waiting = list(filter(patch.isdisjoint, waiting))
    return patch
