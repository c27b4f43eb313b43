"""Chooses the cheapest hypotheses that respect every lesson."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import chain, compress

from pap_solver.budget import Budget
from pap_solver.engine.cache import LessonCache
from pap_solver.engine.clausal import RULE, Changes, ClausalProblem, Goal, Key, Literals
from pap_solver.engine.lesson import Escape, Lesson
from pap_solver.engine.maxsat import MaxSat


class _Renumbering(dict[int, int]):
    """From the problem's literals to the hitter's."""

    def __init__(self, fresh: Callable[[], int]) -> None:
        self._fresh = fresh

    def __missing__(self, literal: int) -> int:
        own = self[abs(literal)] = self._fresh()
        self[-abs(literal)] = -own
        return self[literal]


class Hitter:
    """A MaxSAT problem over the hypotheses that lessons mention.

    It starts without T, which keeps its SAT calls tiny, and is told of inconsistent candidates one by one.
    Once it holds T and the goals it is Hyper's hitter, and can use escapes.
    """

    def __init__(self, clausal: ClausalProblem, goals: Sequence[Goal]) -> None:
        self.goals = list(dict.fromkeys(goals))
        self.maxsat = MaxSat()
        self.has_theory = False
        self.clashes = 0
        self.lessons: set[Lesson] = set()
        self.selectors: dict[Key, int] = {}
        self._clausal = clausal
        self._own = _Renumbering(self.maxsat.fresh)
        self._escapes: dict[Escape, int] = {}

    def close(self) -> None:
        self.maxsat.close()

    def selector(self, key: Key) -> int:
        if (selector := self.selectors.get(key)) is None:
            selector = self.selectors[key] = self.maxsat.fresh()
            self.maxsat.add_weight(selector, self._clausal.weights[key])
            if self.has_theory:
                self._link(key)
        return selector

    def load_theory(self, budget: Budget) -> None:
        clauses = chain(self._clausal.theory(), *(goal.holds.clauses for goal in self.goals))
        self.maxsat.add_all(self._renumbered(clauses), budget)
        for key in self.selectors:
            self._link(key)
        self.has_theory = True

    def learn(self, lesson: Lesson) -> None:
        self.lessons.add(lesson)
        self.maxsat.add_set([*map(self.selector, lesson.hypotheses), *map(self._escape, lesson.escapes)])

    def learn_clash(self, keys: Iterable[Key]) -> None:
        """Note that these hypotheses contradict T and the goals."""
        self.clashes += 1
        self.exclude(keys)

    def exclude(self, keys: Iterable[Key]) -> None:
        """Never choose all of these together."""
        self.maxsat.add([-self.selector(key) for key in keys])

    def require(self, key: Key) -> None:
        self.maxsat.add([self.selector(key)])

    def chosen(self) -> list[Key]:
        """The hypotheses of the last model."""
        return list(compress(self.selectors, map(self.maxsat.model().__contains__, self.selectors.values())))

    def witness(self) -> list[int]:
        """The X of the last model, which satisfies T, the goals and the chosen hypotheses."""
        return list(compress(self._own, map(self.maxsat.model().__contains__, self._own.values())))

    def residuals(self) -> dict[Key, int]:
        """What each hypothesis would add to the lower bound."""
        weight_left = self.maxsat.weight_left
        return self._clausal.weights | {key: weight_left(own) for key, own in self.selectors.items()}

    def survives(self, changes: Changes, weakened: set[Lesson], cache: LessonCache) -> bool:
        """Whether everything that the hitter knows is still true after this edit."""
        if changes.goals_removed or changes.is_large:
            return False
        # Variables of its own mean that some of T was loaded, even if that was interrupted.
        if changes.clauses_removed and (self._own or self.has_theory or self.clashes):
            return False
        if changes.touches_rules or changes.hypotheses_added:
            # Lessons that the cache has evicted were not checked against the edit.
            return self.lessons.isdisjoint(weakened) and all(lesson in cache for lesson in self.lessons)
        return True

    def follow(self, changes: Changes) -> None:
        """Follow an edit that the hitter survives."""
        maxsat = self.maxsat
        self.goals += changes.goals_added
        if self.has_theory:
            added = chain(changes.clauses_added, *(goal.holds.clauses for goal in changes.goals_added))
            for clause in self._renumbered(added):
                maxsat.add(clause)
        if changes.rescaled != 1:
            maxsat.rescale(changes.rescaled)
        for key, amount in changes.weights_moved.items():
            if key in self.selectors:
                maxsat.add_weight(self.selectors[key], amount)
        for key in changes.hypotheses_removed:
            if key in self.selectors:
                maxsat.add([-self.selectors.pop(key)])

    def _renumbered(self, clauses: Iterable[Literals]) -> Iterable[Literals]:
        return map(tuple, map(partial(map, self._own.__getitem__), clauses))

    def _link(self, key: Key) -> None:
        for clause in self._renumbered(self._clausal.hypotheses[key].clauses):
            self.maxsat.add((-self.selectors[key], *clause))

    def _escape(self, escape: Escape) -> int:
        if (name := self._escapes.get(escape)) is None:
            conditions = [-self._own[literal] for literal in escape.rest]
            if escape.hypothesis != RULE:
                conditions.append(self.selector(escape.hypothesis))
            if len(conditions) == 1:
                name = conditions[0]
            else:
                name = self.maxsat.fresh()
                for condition in conditions:
                    self.maxsat.add((-name, condition))
            self._escapes[escape] = name
        return name
