"""What every search on one version of a problem shares."""

from pap_solver.budget import Budget
from pap_solver.clauses.blocked import Blocked, find_blocked
from pap_solver.clauses.database import Changes, ClausalProblem
from pap_solver.counterexamples.cache import LessonCache
from pap_solver.counterexamples.checker import Checker
from pap_solver.counterexamples.minimal_patches import Rails
from pap_solver.counterexamples.patch import Lesson, spoilt_lessons
from pap_solver.problem import Problem

# A theory without blocked clauses is searched for them again only once it has grown this many times.
_GROWTH_BEFORE_LOOKING_AGAIN = 1.5


class Workspace:
    """The clauses, the lessons, and the SAT solvers built from the clauses when first needed."""

    def __init__(self) -> None:
        self.clausal = ClausalProblem()
        self.lessons = LessonCache()
        self.changes = Changes()
        """What the last edit changed."""
        self.wants_retraction = False
        """Whether SAT solvers that are built from now on should be able to retract clauses."""
        self.ascent_succeeds: bool | None = None
        """Whether the last dual ascent, if there was one, found a cheapest explanation."""
        self._checker: Checker | None = None
        self._rails: Rails | None = None
        self._blocked: Blocked | None = None
        self._clauses_when_searched = 0
        self._has_glanced = False

    def close(self) -> None:
        self._drop_checker()
        self._drop_rails()

    def update(self, problem: Problem, budget: Budget) -> tuple[Changes, set[Lesson]]:
        """Follow an edit. Returns what changed, and the lessons that it weakened."""
        self.clausal.encoder.budget = budget
        changes = self.changes = self.clausal.update(problem, budget)
        spoilt = self._follow_blocked(changes, budget)
        if self._checker and self._checker.survives(changes):
            self._checker.follow(changes)
        else:
            self._drop_checker()
        if self._rails and self._rails.survives(changes):
            self._rails.follow(changes)
        else:
            self._drop_rails()
        return changes, spoilt | self.lessons.follow(self.clausal, changes)

    def _follow_blocked(self, changes: Changes, budget: Budget) -> set[Lesson]:
        """Returns the lessons that had to be dropped."""
        if (old := self._blocked) is None:
            return set()
        has_grown = self.clausal.clause_count > _GROWTH_BEFORE_LOOKING_AGAIN * self._clauses_when_searched
        if old.follow(self.clausal, changes) if old.pivots else not has_grown:
            return set()
        self._blocked = None
        if old.pivots:
            self._drop_rails()
        if not (doubted := [lesson for lesson in self.lessons if lesson.needs_repairs]):
            return set()
        spoilt = set(spoilt_lessons(self.clausal, doubted, old, new := self.blocked(budget)))
        for lesson in doubted:
            lesson.needs_repairs = bool(new.pivots)
        for lesson in spoilt:
            self.lessons.discard(lesson)
        return spoilt

    @property
    def knows_blocked(self) -> bool:
        return self._blocked is not None

    def blocked(self, budget: Budget) -> Blocked:
        return self._blocked or self._take(find_blocked(self.clausal, budget))

    def is_made_of_gates(self, budget: Budget) -> bool:
        """Whether blocked clauses are known, or a glance finds them."""
        if self._blocked is None and not self._has_glanced:
            if (seen := find_blocked(self.clausal, budget, at_a_glance=True)).pivots:
                self._take(seen)
            self._has_glanced = True
        return self._blocked is not None and bool(self._blocked.pivots)

    def _take(self, blocked: Blocked) -> Blocked:
        self._blocked, self._clauses_when_searched = blocked, self.clausal.clause_count
        if blocked.pivots:
            self._drop_rails()
        return blocked

    def checker(self, budget: Budget) -> Checker:
        self._checker = self._checker or Checker(self.clausal, self.wants_retraction, budget)
        self._checker.catch_up(budget)
        return self._checker

    @property
    def has_rails(self) -> bool:
        return self._rails is not None

    def rails(self) -> Rails:
        self._rails = self._rails or Rails(self.clausal, self._blocked or Blocked())
        return self._rails

    def _drop_checker(self) -> None:
        if self._checker:
            self._checker.close()
        self._checker = None

    def _drop_rails(self) -> None:
        if self._rails:
            self._rails.close()
        self._rails = None
