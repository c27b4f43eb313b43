"""What every search on one version of a problem shares."""

from pap_solver.budget import Budget
from pap_solver.engine.cache import LessonCache
from pap_solver.engine.checker import Checker
from pap_solver.engine.clausal import Changes, ClausalProblem
from pap_solver.engine.lesson import Lesson
from pap_solver.engine.rails import Rails
from pap_solver.problem import Problem


class Workspace:
    """The clauses, the lessons, and the SAT solvers built from the clauses when first needed."""

    def __init__(self) -> None:
        self.clausal = ClausalProblem()
        self.lessons = LessonCache()
        self.changes = Changes()
        """What the last edit changed."""
        self.wants_guards = False
        """Whether SAT solvers that are built from now on should be able to retract clauses."""
        self._checker: Checker | None = None
        self._rails: Rails | None = None

    def close(self) -> None:
        self._drop_checker()
        self._drop_rails()

    def update(self, problem: Problem, budget: Budget) -> tuple[Changes, set[Lesson]]:
        """Follow an edit. Returns what changed, and the lessons that it weakened."""
        changes = self.changes = self.clausal.update(problem, budget)
        if self._checker and self._checker.survives(changes):
            self._checker.follow(changes)
        else:
            self._drop_checker()
        if self._rails and self._rails.survives(changes):
            self._rails.follow(changes)
        else:
            self._drop_rails()
        return changes, self.lessons.follow(self.clausal, changes)

    def checker(self, budget: Budget) -> Checker:
        self._checker = self._checker or Checker(self.clausal, self.wants_guards, budget)
        self._checker.catch_up(budget)
        return self._checker

    @property
    def has_rails(self) -> bool:
        return self._rails is not None

    def rails(self) -> Rails:
        self._rails = self._rails or Rails(self.clausal)
        return self._rails

    def _drop_checker(self) -> None:
        if self._checker:
            self._checker.close()
        self._checker = None

    def _drop_rails(self) -> None:
        if self._rails:
            self._rails.close()
        self._rails = None
