"""Chooses the cheapest hypotheses that respect every lesson."""

from collections.abc import Iterable, Sequence
from itertools import chain

from pap_solver.budget import Budget
from pap_solver.engine.cache import LessonCache
from pap_solver.engine.clausal import RULE, Changes, ClausalProblem, Goal, Key, Literals
from pap_solver.engine.lesson import Escape, Lesson
from pap_solver.engine.maxsat import MaxSat


class Hitter:
    """A MaxSAT problem over the hypotheses that lessons mention.

    It starts without T, which keeps its SAT calls tiny, and is told of inconsistent candidates one by one.
    Once it holds T it is Hyper's hitter, and can use escapes.
    """

    def __init__(self, clausal: ClausalProblem, goals: Sequence[Goal]) -> None:
        self.clausal = clausal
        self.goals = list(goals)
        self.maxsat = MaxSat()
        self.has_theory = False
        self.clashes: list[list[Key]] = []
        self.lessons: set[Lesson] = set()
        self.selectors: dict[Key, int] = {}
        self._literals: dict[int, int] = {}
        self._escapes: dict[Escape, int] = {}

    def close(self) -> None:
        self.maxsat.close()

    def selector(self, key: Key) -> int:
        if (selector := self.selectors.get(key)) is None:
            selector = self.selectors[key] = self.maxsat.fresh()
            self.maxsat.add_weight(selector, self.clausal.weights[key])
            if self.has_theory:
                self._link(key)
        return selector

    def _link(self, key: Key) -> None:
        for clause in self.clausal.hypotheses[key].clauses:
            self.maxsat.add([-self.selectors[key], *self._renumbered(clause)])

    def _renumbered(self, clause: Literals) -> list[int]:
        literals = self._literals
        try:
            return [literals[literal] for literal in clause]
        except KeyError:
            for literal in clause:
                if literal not in literals:
                    literals[literal] = self.maxsat.fresh()
                    literals[-literal] = -literals[literal]
            return [literals[literal] for literal in clause]

    def load_theory(self, budget: Budget) -> None:
        self.maxsat.add_all(map(self._renumbered, self.clausal.theory()), budget)
        for goal in self.goals:
            self.maxsat.add_all(map(self._renumbered, goal.holds.clauses), budget)
        for key in self.selectors:
            self._link(key)
        self.has_theory = True

    def survives(self, changes: Changes, weakened: set[Lesson], cache: LessonCache) -> bool:
        """Whether everything that the hitter knows is still true after this edit."""
        if changes.goals_removed or changes.is_large:
            return False
        if changes.clauses_removed and (self.has_theory or self.clashes):
            return False
        if changes.touches_rules or changes.hypotheses_added:
            # Lessons that the cache has evicted were not checked against the edit.
            return self.lessons.isdisjoint(weakened) and all(lesson in cache for lesson in self.lessons)
        return True

    def follow(self, changes: Changes) -> None:
        """Follow an edit that left true everything that the hitter knows."""
        maxsat = self.maxsat
        self.goals += changes.goals_added
        if self.has_theory:
            for clause in chain(changes.clauses_added, *(goal.holds.clauses for goal in changes.goals_added)):
                maxsat.add(self._renumbered(clause))
        if changes.rescaled != 1:
            maxsat.rescale(changes.rescaled)
        for key, amount in changes.weights_moved.items():
            if key in self.selectors:
                maxsat.add_weight(self.selectors[key], amount)
        for key in changes.hypotheses_removed:
            if key in self.selectors:
                maxsat.add([-self.selectors.pop(key)])
        # A clash with a removed hypothesis says nothing any more.
        self.clashes = [clash for clash in self.clashes if all(key in self.selectors for key in clash)]

    def learn(self, lesson: Lesson) -> None:
        self.lessons.add(lesson)
        clause = [*map(self.selector, lesson.hypotheses), *map(self._escape, lesson.escapes)]
        self.maxsat.add_set(clause)

    def _escape(self, escape: Escape) -> int:
        if (name := self._escapes.get(escape)) is None:
            conditions = [-literal for literal in self._renumbered(escape.rest)]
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

    def residuals(self) -> dict[Key, int]:
        """What each hypothesis would add to the lower bound."""
        weight_left = self.maxsat.weight_left
        return self.clausal.weights | {key: weight_left(selector) for key, selector in self.selectors.items()}

    def exclude(self, keys: Iterable[Key]) -> None:
        """Never choose all of these together."""
        self.maxsat.add([-self.selector(key) for key in keys])

    def require_one(self, keys: Iterable[Key]) -> None:
        self.maxsat.add_set([self.selector(key) for key in keys])

    def learn_clash(self, keys: list[Key]) -> None:
        """Note that these hypotheses contradict T and the goals."""
        self.clashes.append(keys)
        self.exclude(keys)

    def extend(self, kept: Iterable[Key], budget: Budget, conflicts: int) -> bool | None:
        """Look for a candidate that holds these hypotheses and, of the others, few and cheap ones."""
        sat, selectors = self.maxsat.sat, self.selectors
        dearest_first = [selectors[key] for key in sorted(selectors, key=self.clausal.weights.__getitem__)][
            ::-1
        ]
        sat.prefer([-selector for selector in dearest_first])
        sat.decide_first(dearest_first)
        try:
            return sat.attempt([selectors[key] for key in kept], budget, conflicts)
        finally:
            sat.decide_first([])

    def core(self, kept: Iterable[Key]) -> list[Key]:
        """Those of the hypotheses that kept `extend` from succeeding."""
        used = set(self.maxsat.sat.core())
        return [key for key in kept if self.selectors[key] in used]

    def candidate(self) -> tuple[list[Key], list[int]]:
        """The hypotheses of the last model, and its X if the hitter holds T."""
        model = self.maxsat.model()
        chosen = [key for key, selector in self.selectors.items() if selector in model]
        return chosen, [literal for literal, own in self._literals.items() if own in model]
