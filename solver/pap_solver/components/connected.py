"""Finds the statements that bear on each goal, and keeps them in step with edits.

Two statements are linked if they share a variable that is not a fact, except that a clause of the autarky is
reached only through its owner. Given that the rules are consistent, hypotheses explain the goals just if
those of each connected component explain its own.
"""

from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from operator import neg

from pap_solver.budget import Budget
from pap_solver.clauses.autarky import Autarky
from pap_solver.clauses.database import Changes, ClauseDatabase, Goal, Key, Literals
from pap_solver.options import Options

# About 5 ms of work.
_STEPS_BETWEEN_CHECKS = 4000


@dataclass(eq=False)
class ConnectedComponent:
    """One connected component, or several. After edits it may hold more than its goals need."""

    goals: list[Goal] = field(default_factory=list)
    keys: set[Key] = field(default_factory=set)
    clauses: dict[int, Literals] = field(default_factory=dict)
    """Each clause that no fact satisfies, by its identity, less the literals that facts falsify."""
    variables: list[int] = field(default_factory=list)
    facts: set[int] = field(default_factory=set)
    """The facts that its hypotheses and goals mention."""
    frontier: deque[int] = field(default_factory=deque)
    """Variables of which it may still lack some statements."""
    seeds: int = 1
    """How many goals and hypotheses it has grown from."""
    is_new: bool = True
    has_changed: bool = True

    @property
    def size(self) -> int:
        return len(self.goals) + len(self.keys) + len(self.clauses)


class Components:
    def __init__(self, database: ClauseDatabase, options: Options) -> None:
        self.all: dict[ConnectedComponent, None] = {}
        self._database, self._options = database, options
        self._autarky = Autarky(database, options.autarky)
        self._homes: dict[int, ConnectedComponent] = {}

    def follow(self, changes: Changes) -> None:
        """Take out what an edit removed. `cover` takes in what it added."""
        database, homes, shrunk = self._database, self._homes, dict[ConnectedComponent, None]()
        for clause in changes.clauses_removed:
            for home in filter(None, map(homes.get, map(abs, clause))):
                if home.clauses.pop(id(clause), None) is not None:
                    shrunk[home] = None
        self._autarky.follow(changes)
        moved = changes.facts_gained | changes.facts_lost
        simplified = chain.from_iterable(
            database.rules_with.get(each, ()) for each in (*moved, *map(neg, moved))
        )
        outdated = set(map(homes.get, chain(map(abs, moved), self._autarky.entrances(simplified))))
        removed, goals = set(changes.hypotheses_removed), set(changes.goals_removed)
        touched = set(changes.weights_moved).union(
            *changes.faults_added.values(), *changes.faults_removed.values()
        )
        for component in list(self.all):
            if not removed.isdisjoint(component.keys):
                component.keys -= removed
                shrunk[component] = None
            kept = [goal for goal in component.goals if goal not in goals] if goals else component.goals
            # A component is found anew if it may now fall apart, or most of it may no longer be needed.
            if (
                component in outdated
                or not moved.isdisjoint(component.facts)
                or (component in shrunk and len(kept) > self._options.batch_goals)
                or 2 * len(kept) < len(component.goals)
            ):
                del self.all[component]
                deque(map(homes.pop, component.variables), maxlen=0)
            elif (
                component in shrunk
                or len(kept) < len(component.goals)
                or not touched.isdisjoint(component.keys)
                or changes.is_reordered
                or changes.rescaled != 1
            ):
                component.goals, component.has_changed = kept, True

    def cover(self, keys: Sequence[Key], budget: Budget) -> None:
        """Have the components hold every goal, these hypotheses and what they reach. It can be resumed."""
        database = self._database
        for variable in sorted(self._autarky.settle(budget)):
            if home := self._homes.get(variable):
                home.frontier.append(variable)
        for component in list(self.all):
            self._explore(component, budget)
        placed = set(chain.from_iterable(component.goals for component in self.all))
        for goal in dict.fromkeys(database.goals):
            if goal not in placed:
                budget.check()
                self.all[component := ConnectedComponent([goal])] = None
                self._explore(self._link(component, chain(*goal.holds.clauses, *goal.fails.clauses)), budget)
        held = set[Key]().union(*(component.keys for component in self.all)) if keys else set()
        for key in dict.fromkeys(keys):
            if key not in held:
                budget.check()
                self.all[component := ConnectedComponent(keys={key})] = None
                self._explore(self._link(component, chain(*database.hypotheses[key].clauses)), budget)
        self._batch([component for component in self.all if component.is_new])

    def _batch(self, components: list[ConnectedComponent]) -> None:
        """Merge small components, since setting up the solvers for one takes about 1 ms."""
        batch, options = None, self._options
        for component in components:
            if (
                batch
                and batch.seeds + component.seeds <= options.batch_goals
                and batch.size + component.size <= options.batch_size
            ):
                batch = self._merge(batch, component)
            elif component.size < options.batch_size:
                batch = component
        for component in self.all:
            component.is_new = False

    def _explore(self, component: ConnectedComponent, budget: Budget) -> None:
        database, owners, homes = self._database, self._autarky.owners, self._homes
        facts, rules_with, hypotheses_with = database.facts, database.rules_with, database.hypotheses_with
        # Clauses go by their identity, as hashing a long one at each of its literals would be quadratic.
        satisfied, steps = set[int](), 0
        while component.frontier:
            if steps > _STEPS_BETWEEN_CHECKS:
                budget.check()
                steps = 0
            variable, reached = component.frontier.popleft(), list[int]()
            clauses, keys = component.clauses, component.keys
            for literal in (variable, -variable):
                for clause in rules_with.get(literal, ()):
                    name = id(clause)
                    if name in clauses or name in satisfied or owners.get(name, variable) != variable:
                        continue
                    if facts.isdisjoint(clause):
                        if not facts.isdisjoint(map(neg, clause)):
                            clause = tuple([each for each in clause if -each not in facts])
                        clauses[name] = clause
                        reached += clause
                    else:
                        satisfied.add(name)
                for key, _ in hypotheses_with.get(literal, ()):
                    if key not in keys:
                        keys.add(key)
                        reached += chain(*database.hypotheses[key].clauses)
            steps += 1 + len(reached)
            if reached:
                component.has_changed = True
                component = self._link(
                    component, [each for each in reached if homes.get(abs(each)) is not component]
                )

    def _link(self, component: ConnectedComponent, literals: Iterable[int]) -> ConnectedComponent:
        """Have the component hold these variables. If it runs into others, all become the one returned."""
        facts, homes = self._database.facts, self._homes
        for literal in literals:
            if literal in facts or -literal in facts:
                component.facts.add(literal if literal in facts else -literal)
            elif (home := homes.get(variable := abs(literal))) is None:
                homes[variable] = component
                component.variables.append(variable)
                component.frontier.append(variable)
            elif home is not component:
                component = self._merge(home, component)
        return component

    def _merge(self, one: ConnectedComponent, other: ConnectedComponent) -> ConnectedComponent:
        large, small = (one, other) if one.size >= other.size else (other, one)
        large.goals += small.goals
        large.seeds += small.seeds
        large.keys |= small.keys
        large.clauses |= small.clauses
        large.variables += small.variables
        large.facts |= small.facts
        large.frontier += small.frontier
        large.has_changed = True
        small.frontier.clear()
        self._homes.update(dict.fromkeys(small.variables, large))
        del self.all[small]
        return large
