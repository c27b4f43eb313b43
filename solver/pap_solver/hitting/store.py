"""All that one search knows about its explanations. Every hitter reads it, and none writes to it."""

from collections.abc import Iterable, Sequence
from itertools import filterfalse

from pap_solver.clauses.database import Changes, ClauseDatabase, Goal, Key, Literals
from pap_solver.counterexamples.cache import ConstraintCache
from pap_solver.counterexamples.patch import LearnedConstraint


class ConstraintStore:
    """In a clause over keys, a key says that the hypothesis is chosen, and its negative that it is not."""

    def __init__(self, cache: ConstraintCache, goals: Sequence[Goal]) -> None:
        self.goals = list(dict.fromkeys(goals))
        self.cache = cache
        self.learned: dict[LearnedConstraint, None] = {}
        """What entailing the goals takes."""
        self.conflicts: list[Literals] = []
        """What consistency takes. A key is positive here if it names a fault that the others need."""
        self.imposed: list[Literals] = []
        """What the question asks for, such as another explanation than those listed."""
        self.clauses: list[Literals] = []
        """Whichever of these are clauses over keys, and any that follow from the rest. It only grows."""

    def recall(self) -> None:
        """Take in what earlier versions and other searches have learned."""
        for constraint in filterfalse(self.learned.__contains__, self.cache.about(self.goals)):
            self._take(constraint)

    def learn(self, constraint: LearnedConstraint) -> None:
        self.cache.add(constraint)
        self._take(constraint)

    def add_conflict(self, clause: Literals) -> None:
        self.conflicts.append(clause)
        self.clauses.append(clause)

    def impose(self, clause: Literals) -> None:
        self.imposed.append(clause)
        self.clauses.append(clause)

    def allows(self, chosen: Iterable[Key]) -> bool:
        """Whether these hypotheses meet the imposed clauses."""
        held = set(chosen)
        return all(any((abs(key) in held) == (key > 0) for key in clause) for clause in self.imposed)

    def follow(self, database: ClauseDatabase, changes: Changes) -> None:
        """Follow an edit. The cache has amended the learned constraints, so they must be recalled again."""
        self.goals, gone = list(dict.fromkeys(database.goals)), {-key for key in changes.hypotheses_removed}
        self.conflicts = [] if changes.lifts_conflicts else list(filter(gone.isdisjoint, self.conflicts))
        self.learned, self.clauses = {}, self.conflicts.copy()

    def _take(self, constraint: LearnedConstraint) -> None:
        self.learned[constraint] = None
        if not constraint.side_conditions:
            self.clauses.append(constraint.hypotheses)


def not_all(chosen: Iterable[Key]) -> Literals:
    """The clause that rules out these hypotheses, and every superset of them."""
    return tuple(-key for key in sorted(chosen))


def visibly_other(database: ClauseDatabase, chosen: Iterable[Key]) -> Literals:
    """The clause that rules out whatever differs from these hypotheses only in hidden ones."""
    held = set(chosen)
    return tuple(-key if key in held else key for key in database.keys if key not in database.hidden)
