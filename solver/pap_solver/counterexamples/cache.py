"""The constraints of earlier solves, checked against each edit."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from pap_solver.clauses.blocked import Blocked
from pap_solver.clauses.database import RULE, Changes, ClauseDatabase, Goal, Key, Literals
from pap_solver.counterexamples.patch import LearnedConstraint, SideCondition, broken_rest

# At four bytes to a patch's literal, this keeps the cache to about 64 MB.
_MOST_LITERALS = 16_000_000


class ConstraintCache:
    """Constraints that hold for the current problem. When it is full, the oldest go first."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._sizes: dict[LearnedConstraint, int] = {}
        self._by_goal: defaultdict[Goal, dict[LearnedConstraint, None]] = defaultdict(dict)
        self._total_size = 0

    def __len__(self) -> int:
        return len(self._sizes)

    def __contains__(self, constraint: LearnedConstraint) -> bool:
        return constraint in self._sizes

    def __iter__(self) -> Iterator[LearnedConstraint]:
        return iter(self._sizes)

    def discard(self, constraint: LearnedConstraint) -> None:
        self._total_size -= self._sizes.pop(constraint)
        del self._by_goal[constraint.goal][constraint]

    def about(self, goals: Iterable[Goal]) -> Iterator[LearnedConstraint]:
        """Those of these goals, oldest first."""
        if len(wanted := set(goals)) == 1:
            return iter(self._by_goal[wanted.pop()])
        return (constraint for constraint in self._sizes if constraint.goal in wanted)

    def count(self, goals: Iterable[Goal]) -> int:
        return sum(len(self._by_goal[goal]) for goal in goals)

    def sole_hitters(self, chosen: Iterable[Key], goals: Iterable[Goal]) -> set[Key]:
        """Hypotheses known to be needed, being the only chosen member of a set to hit."""
        members = set(chosen)
        hits = (
            members.intersection(constraint.hypotheses)
            for constraint in self.about(goals)
            if not constraint.side_conditions
        )
        return {key for hit in hits if len(hit) == 1 for key in hit}

    def add(self, constraint: LearnedConstraint) -> None:
        size = (
            len(constraint.patch)
            + len(constraint.hypotheses)
            + sum(len(rest) + 1 for _, rest in constraint.side_conditions)
        )
        self._sizes[constraint] = size
        self._by_goal[constraint.goal][constraint] = None
        self._total_size += size
        while len(self._sizes) > self._capacity or self._total_size > _MOST_LITERALS:
            self.discard(next(iter(self._sizes)))

    def follow(self, database: ClauseDatabase, changes: Changes, blocked: Blocked) -> set[LearnedConstraint]:
        """Amend the constraints for an edit, and return those that had to be weakened."""
        if gone := set(changes.hypotheses_removed):
            for constraint in self._sizes:
                if not gone.isdisjoint(constraint.hypotheses):
                    constraint.hypotheses = tuple(key for key in constraint.hypotheses if key not in gone)
                if constraint.side_conditions:
                    constraint.side_conditions = tuple(
                        each for each in constraint.side_conditions if each.hypothesis not in gone
                    )
        if not self._sizes:
            return set()
        touched_by: defaultdict[int, list[tuple[Key, Literals]]] = defaultdict(list)
        for key, clause in _newly_breakable(database, changes):
            for literal in clause:
                touched_by[-literal].append((key, clause))
        repairable = set(filter(blocked.blocking.__contains__, changes.clauses_added))
        return {
            constraint
            for constraint in self._sizes
            if touched_by and _weaken(constraint, touched_by, database.facts, repairable)
        }


def _newly_breakable(database: ClauseDatabase, changes: Changes) -> Iterator[tuple[Key, Literals]]:
    """The clauses that a patch may break now though it did not before."""
    yield from database.new_clauses(changes)
    for fact in changes.facts_lost:
        for literal in (fact, -fact):
            for clause in database.rules_with.get(literal, ()):
                yield RULE, clause
            yield from database.hypotheses_with.get(literal, ())


def _weaken(
    constraint: LearnedConstraint,
    touched_by: dict[int, list[tuple[Key, Literals]]],
    facts: set[int],
    repairable: set[Literals],
) -> bool:
    """Add to the constraint each of these clauses that its patch breaks. Whether there was a new one."""
    weakened = False
    for literal in constraint.patch.among(touched_by):
        for key, clause in touched_by[literal]:
            if key == RULE and constraint.needs_repairs and clause in repairable:
                continue
            rest = broken_rest(clause, constraint.patch, facts)
            if rest is None or key in constraint.hypotheses or (key, rest) in constraint.side_conditions:
                continue
            weakened = True
            if key == RULE:
                constraint.side_conditions += (SideCondition(key, rest),)
            else:
                constraint.hypotheses += (key,)
    return weakened
