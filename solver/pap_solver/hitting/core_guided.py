"""The hitter on core-guided MaxSAT. A *selector* is its variable that says that a hypothesis is chosen."""

from collections.abc import Collection, Sequence
from itertools import compress, filterfalse

from pap_solver.budget import Budget, batches, paced
from pap_solver.clauses.database import RULE, Changes, ClauseDatabase, Goal, Key, Literals, Renumbering
from pap_solver.clauses.groups import TheoryGroups
from pap_solver.counterexamples.patch import LearnedConstraint, SideCondition
from pap_solver.hitting.maxsat import MaxSat
from pap_solver.hitting.store import ConstraintStore
from pap_solver.options import Options

# Each goal's clauses are in a group that is numbered from 0. These two groups belong to no goal.
_CONFLICTS, _FAULTS = -1, -2
# A step takes as long as this many conflicts, just to sort and assume its literals.
_EFFORT_PER_STEP = 10


class CoreGuidedHitter:
    """It starts without the rules, which keeps its SAT calls tiny, and knows only the conflicts in the store.

    Once it holds the rules, the goals and "each fault implies its selector", it is Hyper's hitter. Its model
    then shows that its candidate is consistent, and it can use constraints that have side conditions.
    """

    def __init__(self, database: ClauseDatabase, store: ConstraintStore, options: Options) -> None:
        self.wants_theory = options.theory_in_hitter == "always"
        self._database, self._store, self._options = database, store, options
        self._start(is_retractable=False)

    def _start(self, is_retractable: bool) -> None:
        self.maxsat = MaxSat(self._options, is_retractable)
        self.selectors: dict[Key, int] = {}
        self.is_exhausted = False
        self._own = Renumbering(self.maxsat.variables.fresh)
        self._side_conditions: dict[SideCondition, int] = {}
        self._theory: TheoryGroups | None = None
        # What the solver holds, each with its group. A number is the absence of a fault.
        self._held: dict[LearnedConstraint | Goal | Literals | int, int] = {}
        self._imposed = 0
        self._groups: dict[Goal, int] = {}
        self._activations: dict[int, int] = {}
        self._most_variables: int | None = None
        self._size_seen: tuple[int, int, bool] | None = None
        self._steps = 0

    def close(self) -> None:
        self.maxsat.close()

    @property
    def has_theory(self) -> bool:
        return self._theory is not None

    @property
    def lower_bound(self) -> int:
        return self.maxsat.objective.lower_bound

    @property
    def effort(self) -> int:
        return self.maxsat.effort + _EFFORT_PER_STEP * self._steps

    def residuals(self) -> dict[Key, int]:
        left = self.maxsat.objective.weights
        return self._database.weights | {key: left.get(own, 0) for key, own in self.selectors.items()}

    def step(self, upper_bound: int | None, budget: Budget) -> list[Key] | None:
        self._catch_up(budget)
        self._steps += 1
        self.is_exhausted = (is_optimal := self.maxsat.step(budget)) is None
        return self._chosen() if is_optimal else None

    def any_choice(self, budget: Budget) -> list[Key] | None:
        self._catch_up(budget)
        return self._chosen() if self.maxsat.sat.solve([], budget) else None

    def choice_near(self, held: list[Key], budget: Budget) -> list[Key] | None:
        """A cheap choice with most of these hypotheses. Those that stand in the way leave the list."""
        self._catch_up(budget)
        selectors = list(map(self.selector, held))
        has_model = self.maxsat.has_cheap_model(selectors, budget)
        kept = set(selectors)
        held[:] = [key for key in held if self.selectors[key] in kept]
        return self._chosen() if has_model else None

    def choice_at_bound(self, assumptions: Sequence[int], budget: Budget) -> list[Key] | None:
        """A choice that weighs just the lower bound, under these literals of the solver."""
        self._catch_up(budget)
        return self._chosen() if self.maxsat.has_model_at_bound(assumptions, budget) else None

    def objection(self, candidate: Sequence[Key], budget: Budget) -> Literals | None:
        """A clause over keys that rules out another hitter's candidate, or None if it has a model here."""
        self._catch_up(budget)
        self._steps += 1
        sat, chosen = self.maxsat.sat, self.over_selectors(tuple(candidate))
        keys, members = {own: key for key, own in self.selectors.items()}, set(chosen)
        # With the chosen ones first, a conflict among them is put in their terms, which is far shorter.
        if sat.solve([*chosen, *(-own for own in keys if own not in members)], budget):
            return None
        return tuple(sorted(-keys[own] if own > 0 else keys[-own] for own in sat.core()))

    def witness(self) -> list[int]:
        """The last model, in the problem's variables. It satisfies the rules, the goals and the candidate."""
        return list(compress(self._own, map(self.maxsat.model().__contains__, self._own.values())))

    def selector(self, key: Key) -> int:
        if (selector := self.selectors.get(key)) is None:
            selector = self.selectors[key] = self.maxsat.variables.fresh()
            self.maxsat.objective.add_cost(selector, self._database.weights[key])
            if self.has_theory:
                self._link(key)
        return selector

    def over_selectors(self, clause: Literals) -> Literals:
        return tuple(self.selector(key) if key > 0 else -self.selector(-key) for key in clause)

    def follow(self, changes: Changes, weakened: Collection[LearnedConstraint], is_retractable: bool) -> bool:
        """Follow an edit, by retracting whatever may no longer be true. False if it had to start afresh."""
        maxsat, doubted = self.maxsat, self._doubted_groups(changes, weakened)
        if self._held and self._most_variables is None:
            self._most_variables = 2 * maxsat.variables.top + self._options.stale_variables
        if (
            self._most_variables is None
            or maxsat.variables.top > self._most_variables
            or changes.is_large
            or (doubted and not maxsat.sat.is_retractable)
            or (self._theory and not self._theory.survives(changes))
        ):
            self.close()
            self._start(is_retractable)
            self.wants_theory &= not changes.is_large or self._options.theory_in_hitter == "always"
            return False
        self.is_exhausted, self._size_seen = False, None
        if doubted:
            for group in sorted(doubted):
                maxsat.sat.retract(self._activations.pop(group))
            self._held = {each: group for each, group in self._held.items() if group not in doubted}
        if self._theory:
            self._theory.follow(changes)
        maxsat.follow_retractions()
        if changes.rescaled != 1:
            maxsat.objective.rescale(changes.rescaled)
        for key, amount in changes.weights_moved.items():
            if key in self.selectors:
                maxsat.objective.add_cost(self.selectors[key], amount)
        for key in changes.hypotheses_removed:
            if key in self.selectors:
                maxsat.sat.add([-self.selectors.pop(key)])
        return True

    def _doubted_groups(self, changes: Changes, weakened: Collection[LearnedConstraint]) -> set[int]:
        goals = set(changes.goals_removed)
        if changes.touches_rules or changes.hypotheses_added or weakened:
            # A constraint that the cache has evicted was not checked against the edit.
            learned = (each for each in self._held if isinstance(each, LearnedConstraint))
            goals.update(each.goal for each in learned if each in weakened or each not in self._store.cache)
        groups = {self._groups[goal] for goal in goals if goal in self._groups}
        if changes.lifts_conflicts:
            groups.add(_CONFLICTS)
        if changes.faults_removed:
            groups.add(_FAULTS)
        return groups & self._activations.keys()

    def _catch_up(self, budget: Budget) -> None:
        """Load what the solver lacks. If this is interrupted, the next call carries on from there."""
        store, is_held = self._store, self._held.__contains__
        if self._size_seen == (size := (len(store.learned), len(store.clauses), self.wants_theory)):
            return
        if self.wants_theory:
            self._load_theory(budget)
        for clause in store.imposed[self._imposed :]:
            self.maxsat.sat.add(self.over_selectors(clause))
        self._imposed = len(store.imposed)
        for constraint in filterfalse(is_held, store.learned):
            if self.has_theory or not constraint.side_conditions:
                budget.check()
                literals = [
                    *map(self.selector, constraint.hypotheses),
                    *map(self._side_condition, constraint.side_conditions),
                ]
                self._hold(constraint, self._group(constraint.goal), [self.maxsat.clause_for_set(literals)])
        for clause in filterfalse(is_held, store.conflicts):
            self._hold(clause, _CONFLICTS, [self.over_selectors(clause)])
        self._size_seen = size

    def _load_theory(self, budget: Budget) -> None:
        database, own, is_held = self._database, self._own, self._held.__contains__
        if self._theory is None:
            self._theory = TheoryGroups(database, self.maxsat.sat, self.maxsat.variables.fresh, own.clauses)
            for key in self.selectors:
                self._link(key)
        self._theory.load(budget)
        for goal in filterfalse(is_held, self._store.goals):
            budget.check()
            activation = self._activation(self._group(goal))
            for clauses in batches(goal.holds.clauses, budget):
                self.maxsat.sat.add_to(activation, own.clauses(clauses))
            self._held[goal] = self._group(goal)
        for absence in paced(list(filterfalse(is_held, database.faults)), budget):
            unless_named = (own[absence], *map(self.selector, database.faults[absence]))
            definition = own.clauses(database.absences[absence].with_selector)
            self._hold(absence, _FAULTS, [unless_named, *definition])

    def _hold(self, source: LearnedConstraint | Literals | int, group: int, clauses: list[Literals]) -> None:
        self.maxsat.sat.add_to(self._activation(group), clauses)
        self._held[source] = group

    def _chosen(self) -> list[Key]:
        return list(compress(self.selectors, map(self.maxsat.model().__contains__, self.selectors.values())))

    def _group(self, goal: Goal) -> int:
        return self._groups.setdefault(goal, len(self._groups) % self._options.goal_groups)

    def _activation(self, group: int) -> int:
        if group not in self._activations:
            self._activations[group] = self.maxsat.variables.fresh()
            self.maxsat.sat.open_group(self._activations[group])
        return self._activations[group]

    def _link(self, key: Key) -> None:
        for clause in self._own.clauses(self._database.hypotheses[key].clauses):
            self.maxsat.sat.add((-self.selectors[key], *clause))

    def _side_condition(self, condition: SideCondition) -> int:
        """A literal that implies the side condition."""
        if (name := self._side_conditions.get(condition)) is None:
            literals = [-self._own[literal] for literal in condition.rest]
            if condition.hypothesis != RULE:
                literals.append(self.selector(condition.hypothesis))
            if len(literals) == 1:
                name = literals[0]
            else:
                name = self.maxsat.variables.fresh()
                for literal in literals:
                    self.maxsat.sat.add((-name, literal))
            self._side_conditions[condition] = name
        return name
