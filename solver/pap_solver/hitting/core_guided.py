"""The core-guided hitter: it chooses the cheapest hypotheses that respect every lesson.

A *clash* is a set of hypotheses that contradicts T and the goals. A *selector* is the variable that says
that a hypothesis is chosen.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import compress

from pap_solver.budget import Budget, batches
from pap_solver.clauses.database import RULE, Changes, ClausalProblem, Goal, Key, Literals
from pap_solver.clauses.groups import TheoryGroups
from pap_solver.counterexamples.cache import LessonCache
from pap_solver.counterexamples.patch import Escape, Lesson
from pap_solver.hitting.maxsat import MaxSat

# What is known of a goal is retracted with its group. Each group costs every search an assumption.
_GOAL_GROUPS = 16
# The group of the clashes, which belong to no one goal.
_CLASHES = -1
# Retractions leave variables behind. Past this many, and as many as there were, a new hitter is faster.
_MOST_STALE_VARIABLES = 2000


class _Renumbering(dict[int, int]):
    """From the problem's literals to the hitter's."""

    def __init__(self, fresh: Callable[[], int]) -> None:
        self._fresh = fresh

    def __missing__(self, literal: int) -> int:
        own = self[abs(literal)] = self._fresh()
        self[-abs(literal)] = -own
        return self[literal]

    def clauses(self, clauses: Iterable[Literals]) -> Iterable[Literals]:
        return map(tuple, map(partial(map, self.__getitem__), clauses))


class Hitter:
    """A MaxSAT problem over the hypotheses that lessons mention.

    It starts without T, which keeps its SAT calls tiny, and is told of inconsistent candidates one by one.
    Once it holds T and the goals it is Hyper's hitter, and can use escapes.
    """

    def __init__(self, clausal: ClausalProblem, goals: Sequence[Goal], is_retractable: bool) -> None:
        self.goals = list(dict.fromkeys(goals))
        self.maxsat = MaxSat(is_retractable)
        self.clashes = 0
        self.lessons: set[Lesson] = set()
        self.selectors: dict[Key, int] = {}
        self.borrowed_residuals: Callable[[], dict[Key, int]] | None = None
        """While another hitter is at work, new sets should raise its bound and not this one's."""
        self._clausal = clausal
        self._own = _Renumbering(self.maxsat.fresh)
        self._escapes: dict[Escape, int] = {}
        self._theory: TheoryGroups | None = None
        self._goals_held: set[Goal] = set()
        self._groups: dict[Goal, int] = {}
        self._activations: dict[int, int] = {}
        self._most_variables: int | None = None
        # What it knows beside lessons, as clauses over keys, each with the groups that it rests on.
        self._constraints: dict[Literals, set[int]] = {}

    @property
    def has_theory(self) -> bool:
        return self._theory is not None

    def close(self) -> None:
        self.maxsat.close()

    def selector(self, key: Key) -> int:
        if (selector := self.selectors.get(key)) is None:
            selector = self.selectors[key] = self.maxsat.fresh()
            self.maxsat.objective.add_cost(selector, self._clausal.weights[key])
            if self.has_theory:
                self._link(key)
        return selector

    def load_theory(self, budget: Budget) -> None:
        """Add what it lacks of T and the goals. With `has_theory`, this must precede any search."""
        if self._theory is None:
            self._theory = TheoryGroups(self._clausal, self.maxsat, self.maxsat.fresh, self._own.clauses)
            for key in self.selectors:
                self._link(key)
        self._theory.load(budget)
        for goal in self.goals:
            if goal not in self._goals_held:
                budget.check()
                activation = self._activation(self._group(goal))
                for clauses in batches(goal.holds.clauses, budget):
                    self.maxsat.add_to(activation, self._own.clauses(clauses))
                self._goals_held.add(goal)

    def learn(self, lesson: Lesson) -> None:
        self.lessons.add(lesson)
        literals = [*map(self.selector, lesson.hypotheses), *map(self._escape, lesson.escapes)]
        clause = self.maxsat.clause_for_set(literals)
        self.maxsat.add_to(self._activation(self._group(lesson.goal)), [clause])

    def learn_clash(self, keys: Iterable[Key]) -> None:
        """Note that these hypotheses contradict T and the goals."""
        self.clashes += 1
        activation, clause = self._activation(_CLASHES), tuple(-key for key in keys)
        self._constraints[clause] = {activation}
        self.maxsat.add_to(activation, [self.over_selectors(clause)])

    def impose(self, clause: Literals) -> None:
        """Add for good a clause over keys, in which a negative one says that it is not chosen."""
        self._constraints[clause] = set()
        self.maxsat.add(self.over_selectors(clause))

    def over_selectors(self, clause: Literals) -> Literals:
        return tuple(self.selector(key) if key > 0 else -self.selector(-key) for key in clause)

    def constraints(self) -> Iterable[Literals]:
        """Clauses over keys that hold beside the lessons."""
        return self._constraints

    def objection(self, candidate: Sequence[Key], budget: Budget) -> Literals | None:
        """A clause over keys that rules out another hitter's candidate, or None if it has a model."""
        sat, chosen = self.maxsat.sat, self.over_selectors(tuple(candidate))
        keys, members = {own: key for key, own in self.selectors.items()}, set(chosen)
        if sat.solve([*(-own for own in keys if own not in members), *chosen], budget):
            return None
        clause = tuple(sorted(-keys[own] if own > 0 else keys[-own] for own in sat.core()))
        self._constraints[clause] = sat.activations_used()
        return clause

    def chosen(self) -> list[Key]:
        """The hypotheses of the last model."""
        return list(compress(self.selectors, map(self.maxsat.model().__contains__, self.selectors.values())))

    def witness(self) -> list[int]:
        """The X of the last model, which satisfies T, the goals and the chosen hypotheses."""
        return list(compress(self._own, map(self.maxsat.model().__contains__, self._own.values())))

    def residuals(self) -> dict[Key, int]:
        """What each hypothesis would add to the lower bound."""
        if self.borrowed_residuals:
            return self.borrowed_residuals()
        left = self.maxsat.objective.weights
        return self._clausal.weights | {key: left.get(own, 0) for key, own in self.selectors.items()}

    def follow(self, changes: Changes, weakened: set[Lesson], cache: LessonCache) -> bool:
        """Follow an edit, by retracting whatever may no longer be true. False if it needs a new hitter."""
        maxsat = self.maxsat
        if self.lessons and self._most_variables is None:
            self._most_variables = 2 * maxsat.top + _MOST_STALE_VARIABLES
        if changes.is_large or (self._most_variables is not None and maxsat.top > self._most_variables):
            return False
        doubted = self._doubted_groups(changes, weakened, cache)
        if (doubted and not maxsat.is_retractable) or (self._theory and not self._theory.survives(changes)):
            return False
        self._retract(doubted)
        removed = set(changes.goals_removed)
        self.goals = [goal for goal in self.goals if goal not in removed] + changes.goals_added
        if self._theory:
            self._theory.follow(changes)
        if changes.rescaled != 1:
            maxsat.objective.rescale(changes.rescaled)
        for key, amount in changes.weights_moved.items():
            if key in self.selectors:
                maxsat.objective.add_cost(self.selectors[key], amount)
        for key in changes.hypotheses_removed:
            if key in self.selectors:
                maxsat.add([-self.selectors.pop(key)])
        if doubted or changes.clauses_removed or changes.hypotheses_removed:
            self._revise_constraints()
        return True

    def _revise_constraints(self) -> None:
        live = {*self._activations.values(), *self.maxsat.sat.activations}
        self._constraints = {
            tuple(key for key in clause if abs(key) in self.selectors): activations
            for clause, activations in self._constraints.items()
            if activations <= live and all(-key in self.selectors for key in clause if key < 0)
        }

    def _doubted_groups(self, changes: Changes, weakened: set[Lesson], cache: LessonCache) -> set[int]:
        goals = set(changes.goals_removed)
        if changes.touches_rules or changes.hypotheses_added:
            # Lessons that the cache has evicted were not checked against the edit.
            goals.update(each.goal for each in self.lessons if each in weakened or each not in cache)
        groups = {self._groups[goal] for goal in goals if goal in self._groups}
        if changes.clauses_removed or changes.goals_removed:
            groups.add(_CLASHES)
        return groups & self._activations.keys()

    def _group(self, goal: Goal) -> int:
        return self._groups.setdefault(goal, len(self._groups) % _GOAL_GROUPS)

    def _activation(self, group: int) -> int:
        if group not in self._activations:
            self._activations[group] = self.maxsat.fresh()
            self.maxsat.open_group(self._activations[group])
        return self._activations[group]

    def _retract(self, groups: set[int]) -> None:
        if groups:
            for group in sorted(groups):
                self.maxsat.retract(self._activations.pop(group))
            self.lessons = {lesson for lesson in self.lessons if self._groups[lesson.goal] not in groups}
            self._goals_held = {goal for goal in self._goals_held if self._groups[goal] not in groups}

    def _link(self, key: Key) -> None:
        for clause in self._own.clauses(self._clausal.hypotheses[key].clauses):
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
