"""What every search on one version of a problem shares."""

from pap_solver.budget import Budget
from pap_solver.clauses.blocked import Blocked
from pap_solver.clauses.database import Changes, ClauseDatabase
from pap_solver.clauses.elimination import find_blocked, find_more, follow_edit
from pap_solver.counterexamples.cache import ConstraintCache
from pap_solver.counterexamples.checker import Checker
from pap_solver.counterexamples.minimal_patches import MinimalPatches
from pap_solver.counterexamples.patch import LearnedConstraint, invalidated
from pap_solver.options import Options, applies

# A theory without blocked clauses is searched for them again only once it has grown this many times.
_GROWTH_BEFORE_LOOKING_AGAIN = 1.5
# A smaller problem is soon reloaded, so its first solve has no activation literals. They steer the search,
# so a larger one has them even where no edit will follow: the editor must show the same tie as a batch.
_FEWEST_CLAUSES_TO_RETRACT = 1000


class Workspace:
    """The clauses, the learned constraints, and the SAT solvers that are built when first needed."""

    def __init__(self, database: ClauseDatabase, options: Options) -> None:
        self.database, self.options = database, options
        self.cache = ConstraintCache(options.cached_constraints)
        self.ascent_succeeds: bool | None = None
        """Whether the last dual ascent, if there was one, found a cheapest explanation."""
        self._versions = 0
        self._checker: Checker | None = None
        self._minimal_patches: MinimalPatches | None = None
        self._blocked = None if options.blocked_clauses else Blocked()
        self._clauses_when_searched = 0
        self._has_glanced = self._has_gates = False

    def close(self) -> None:
        self._drop_checker()
        self._drop_minimal_patches()

    @property
    def wants_retraction(self) -> bool:
        """Whether SAT solvers that are built from now on should be able to retract clauses."""
        is_due = self._versions > 1 or self.database.clause_count >= _FEWEST_CLAUSES_TO_RETRACT
        return applies(self.options.retraction, is_due)

    def follow(self, changes: Changes, budget: Budget) -> set[LearnedConstraint]:
        """Follow an edit to the database. Returns the constraints that it weakened or dropped."""
        self._versions += 1
        dropped = self._follow_blocked(changes, budget)
        if self._checker and self._checker.survives(changes):
            self._checker.follow(changes)
        else:
            self._drop_checker()
        if self._minimal_patches and self._minimal_patches.survives(changes):
            self._minimal_patches.follow(changes)
        else:
            self._drop_minimal_patches()
        return dropped | self.cache.follow(self.database, changes, self._blocked or Blocked())

    def _follow_blocked(self, changes: Changes, budget: Budget) -> set[LearnedConstraint]:
        if (old := self._blocked) is None or not self.options.blocked_clauses:
            return set()
        has_grown = self.database.clause_count > _GROWTH_BEFORE_LOOKING_AGAIN * self._clauses_when_searched
        steady = len(old.steady)
        changed = follow_edit(self.database, old, changes) if self._has_gates else None if has_grown else []
        if changed == [] and len(old.steady) == steady:
            return set()
        # The formula for minimal patches takes in new clauses by itself, but not those that were put back.
        if self._has_gates and (changed is None or not set(changes.clauses_added).issuperset(changed)):
            self._drop_minimal_patches()
        if changed is None:
            self._blocked = None
        if not (doubted := [constraint for constraint in self.cache if constraint.needs_repairs]):
            return set()
        new = self._blocked or self.blocked(budget)
        if changed is None:
            changed = [clause for clause, own in new.blocking.items() if old.blocking.get(clause) != own]
            rules_with = self.database.rules_with
            changed += [
                each for each in old.blocking if each not in new.blocking and each in rules_with[each[0]]
            ]
        dropped = set(invalidated(self.database, doubted, changed, new))
        for constraint in doubted:
            constraint.needs_repairs = bool(new.blocking)
        for constraint in dropped:
            self.cache.discard(constraint)
        return dropped

    @property
    def knows_blocked(self) -> bool:
        return self._blocked is not None

    def blocked(self, budget: Budget) -> Blocked:
        if self._blocked and self._blocked.promising and find_more(self.database, self._blocked, budget):
            self._drop_minimal_patches()
        return self._blocked or self._take(find_blocked(self.database, budget))

    def is_made_of_gates(self, budget: Budget) -> bool:
        """Whether blocked clauses are known, or a glance finds them."""
        if self._blocked is None and not self._has_glanced:
            if (seen := find_blocked(self.database, budget, at_a_glance=True)).blocking:
                self._take(seen)
            self._has_glanced = True
        return self._blocked is not None and self._has_gates

    def _take(self, blocked: Blocked) -> Blocked:
        self._blocked, self._clauses_when_searched = blocked, self.database.clause_count
        self._has_gates = bool(blocked.blocking)
        if self._has_gates:
            self._drop_minimal_patches()
        return blocked

    def checker(self, budget: Budget) -> Checker:
        self._checker = self._checker or Checker(self.database, self.wants_retraction, budget)
        self._checker.catch_up(budget)
        return self._checker

    @property
    def has_minimal_patches(self) -> bool:
        return self._minimal_patches is not None

    def minimal_patches(self) -> MinimalPatches:
        if self._minimal_patches is None:
            self._minimal_patches = MinimalPatches(self.database, self._blocked or Blocked())
        return self._minimal_patches

    def _drop_checker(self) -> None:
        if self._checker:
            self._checker.close()
        self._checker = None

    def _drop_minimal_patches(self) -> None:
        if self._minimal_patches:
            self._minimal_patches.close()
        self._minimal_patches = None
