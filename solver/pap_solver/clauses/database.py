"""The current problem as clauses, brought up to date by encoding only what changed."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain, compress, count
from math import lcm
from typing import NamedTuple, TypeAlias

from pap_solver.alignment import align, common_ends
from pap_solver.budget import Budget, paced
from pap_solver.encoding import Cnf, Encoder
from pap_solver.formula import Formula, not_
from pap_solver.problem import Cost, Problem

Literals: TypeAlias = tuple[int, ...]
Key: TypeAlias = int
"""Identifies a hypothesis, from 1, for as long as its formula stays in the problem."""

RULE: Key = 0
"""Stands for the hypothesis of a clause that is always in force."""

# Indexing or loading this many takes some 20 ms, well inside the 100 ms that a cancellation may wait.
_CLAUSES_BETWEEN_CHECKS = 10_000


class Relaxed(NamedTuple):
    """Clauses, and a literal that puts them in force: their own if they are one unit, else a selector."""

    clauses: Cnf
    literal: int
    with_selector: Cnf


@dataclass(frozen=True, eq=False)
class Goal:
    """A manifestation."""

    holds: Relaxed
    fails: Relaxed


@dataclass
class Changes:
    """How one version differs from the one before."""

    clauses_added: Cnf = field(default_factory=list)
    clauses_removed: Cnf = field(default_factory=list)
    facts_lost: set[int] = field(default_factory=set)
    gained_facts: bool = False
    hypotheses_added: list[Key] = field(default_factory=list)
    hypotheses_removed: list[Key] = field(default_factory=list)
    # Weights are first multiplied by `rescaled`, then changed by these amounts.
    rescaled: int = 1
    weights_moved: dict[Key, int] = field(default_factory=dict)
    goals_added: list[Goal] = field(default_factory=list)
    goals_removed: list[Goal] = field(default_factory=list)

    @property
    def touches_rules(self) -> bool:
        return bool(self.clauses_added or self.clauses_removed)

    @property
    def is_large(self) -> bool:
        """Whether following it in a SAT solver would take too long to go without interruption."""
        return len(self.clauses_added) + len(self.hypotheses_added) > _CLAUSES_BETWEEN_CHECKS


class ClausalProblem:
    def __init__(self) -> None:
        self.problem = Problem()
        self.encoder = Encoder()
        self.keys: list[Key] = []
        self.hypotheses: dict[Key, Relaxed] = {}
        # A weight is a cost times `scale`, which makes it whole.
        self.weights: dict[Key, int] = {}
        self.scale = 1
        self.goals: list[Goal] = []
        # Removed manifestations stay here, so that an undo finds their patches.
        self.known_goals: dict[Formula, Goal] = {}
        # Literals that T gives by unit propagation.
        self.facts: set[int] = set()
        # Those that no edit has brought or taken, and that are thus unlikely to be lost.
        self.lasting_facts: set[int] = set()
        self.rules_with: defaultdict[int, Cnf] = defaultdict(list)
        self.hypotheses_with: defaultdict[int, list[tuple[Key, Literals]]] = defaultdict(list)
        self.clause_count = 0
        self._rule_clauses: list[Cnf] = []
        self._last_key = 0

    def theory(self) -> Iterator[Literals]:
        return chain.from_iterable(self._rule_clauses)

    def weight_of(self, chosen: Iterable[Key]) -> int:
        return sum(map(self.weights.__getitem__, chosen))

    def positions(self, chosen: Iterable[Key]) -> tuple[int, ...]:
        return tuple(compress(count(), map(set(chosen).__contains__, self.keys)))

    def new_clauses(self, changes: Changes) -> Iterator[tuple[Key, Literals]]:
        """The clauses that an edit added, each with its hypothesis."""
        for clause in changes.clauses_added:
            yield RULE, clause
        for key in changes.hypotheses_added:
            for clause in self.hypotheses[key].clauses:
                yield key, clause

    def update(self, problem: Problem, budget: Budget) -> Changes:
        """Become this problem. Only a large update can be interrupted, which leaves the object unusable."""
        changes = Changes()
        if problem.rules != self.problem.rules:
            self._update_rules(problem, changes, budget)
        if problem.hypotheses != self.problem.hypotheses:
            self._update_hypotheses(problem, changes, budget)
        old_goals = dict.fromkeys(self.goals)
        self.goals = align(
            self.problem.manifestations, self.goals, problem.manifestations, self._goal, budget
        )[0]
        new_goals = dict.fromkeys(self.goals)
        changes.goals_added = [goal for goal in new_goals if goal not in old_goals]
        changes.goals_removed = [goal for goal in old_goals if goal not in new_goals]
        self.problem = problem
        return changes

    def _update_rules(self, problem: Problem, changes: Changes, budget: Budget) -> None:
        aligned = align(self.problem.rules, self._rule_clauses, problem.rules, self.encoder.clauses, budget)
        self._rule_clauses = aligned.values
        added = changes.clauses_added = list(chain.from_iterable(aligned.added))
        removed = changes.clauses_removed = list(chain.from_iterable(aligned.removed))
        self.clause_count += len(added) - len(removed)
        rules_with = self.rules_with
        for start in range(0, len(added), _CLAUSES_BETWEEN_CHECKS):
            if start:
                budget.check()
            for clause in added[start : start + _CLAUSES_BETWEEN_CHECKS]:
                for literal in clause:
                    rules_with[literal].append(clause)
        gone = set(map(id, removed))
        for literal in set(chain.from_iterable(removed)):
            rules_with[literal] = [clause for clause in rules_with[literal] if id(clause) not in gone]

        old_facts, old_count = self.facts, len(self.facts)
        if not old_facts or any(map(self._may_give_fact, removed)):
            self.facts = set()
            self._propagate(
                [clause for clause in (self.theory() if old_facts else added) if len(clause) == 1]
            )
            changes.facts_lost = old_facts - self.facts
        else:
            self._propagate(list(added))
        changes.gained_facts = len(self.facts) > old_count - len(changes.facts_lost)
        if len(added) == self.clause_count or changes.is_large:
            self.lasting_facts = self.facts.copy()
        self.lasting_facts -= changes.facts_lost

    def _may_give_fact(self, clause: Literals) -> bool:
        facts = self.facts
        return not facts.isdisjoint(clause) and sum(-literal not in facts for literal in clause) == 1

    def _propagate(self, pending: Cnf) -> None:
        facts = self.facts
        while pending:
            clause = pending.pop()
            if facts.isdisjoint(clause):
                unrefuted = [literal for literal in clause if -literal not in facts]
                if len(unrefuted) == 1:
                    facts.add(unrefuted[0])
                    pending += self.rules_with.get(-unrefuted[0], ())

    def _update_hypotheses(self, problem: Problem, changes: Changes, budget: Budget) -> None:
        old, new = self.problem.hypotheses, problem.hypotheses
        head, tail = common_ends(old, new)
        was, now = slice(head, len(old) - tail), slice(head, len(new) - tail)
        old_formulas, formulas = ([formula for formula, _ in part] for part in (old[was], new[now]))
        keys, changes.hypotheses_added, changes.hypotheses_removed = align(
            old_formulas, self.keys[was], formulas, self._add_hypothesis, budget
        )
        self.keys[was] = keys
        for key in changes.hypotheses_removed:
            del self.weights[key]
            for clause in self.hypotheses.pop(key).clauses:
                for literal in clause:
                    self.hypotheses_with[literal].remove((key, clause))
        self._reweigh(keys, [cost for _, cost in new[now]], changes)

    def _reweigh(self, keys: list[Key], costs: list[Cost], changes: Changes) -> None:
        scale = lcm(self.scale, *map(_denominator, set(costs)))
        changes.rescaled, self.scale = scale // self.scale, scale
        if changes.rescaled != 1:
            self.weights = {key: weight * changes.rescaled for key, weight in self.weights.items()}
        weights = dict(zip(keys, [int(cost * scale) for cost in costs], strict=True))
        changes.weights_moved = {
            key: weights[key] - self.weights[key]
            for key in filter(self.weights.__contains__, keys)
            if weights[key] != self.weights[key]
        }
        self.weights |= weights

    def _add_hypothesis(self, formula: Formula) -> Key:
        key = self._last_key = self._last_key + 1
        relaxed = self.hypotheses[key] = self._relax(formula)
        for clause in paced(relaxed.clauses, self.encoder.budget):
            for literal in clause:
                self.hypotheses_with[literal].append((key, clause))
        return key

    def _goal(self, formula: Formula) -> Goal:
        if formula not in self.known_goals:
            self.known_goals[formula] = Goal(self._relax(formula), self._relax(not_(formula)))
        return self.known_goals[formula]

    def _relax(self, formula: Formula) -> Relaxed:
        clauses = self.encoder.clauses(formula)
        if len(clauses) == 1 and len(clauses[0]) == 1:
            return Relaxed(clauses, clauses[0][0], [])
        selector = self.encoder.fresh()
        return Relaxed(
            clauses, selector, [(-selector, *clause) for clause in paced(clauses, self.encoder.budget)]
        )


def _denominator(cost: Cost) -> int:
    if not isinstance(cost, int | Fraction):
        raise TypeError(f"a cost must be exact, an int or a Fraction, not {cost!r}")
    if cost < 0:
        raise ValueError(f"a cost cannot be negative, as {cost} is")
    return cost.denominator
