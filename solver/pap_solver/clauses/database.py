"""A problem as indexed clauses, which edits change in place."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, filterfalse
from typing import NamedTuple, TypeAlias

from pap_solver.budget import Budget, batches, paced
from pap_solver.encoding import Cnf, Encoder

Literals: TypeAlias = tuple[int, ...]
Key: TypeAlias = int
"""Identifies a hypothesis, from 1, for as long as its formula stays in the problem."""
Faults: TypeAlias = dict[int, tuple[Key, ...]]
"""For the literal that says that a fault is absent, the hypotheses that name the fault."""

RULE: Key = 0
"""Stands for the hypothesis of a clause that is always in force."""

# Loading this many clauses takes some 20 ms, well inside the 100 ms that a cancellation may wait.
_LARGE_EDIT = 10_000


class Relaxed(NamedTuple):
    """Clauses, and a literal that puts them in force: their own if they are one unit, else a selector."""

    clauses: Cnf
    literal: int
    with_selector: Cnf


@dataclass(frozen=True, eq=False)
class Goal:
    """A manifestation, and its negation."""

    holds: Relaxed
    fails: Relaxed


@dataclass
class Changes:
    """How one version differs from the one before. A fault with other names is both removed and added."""

    clauses_added: Cnf = field(default_factory=list)
    clauses_removed: Cnf = field(default_factory=list)
    facts_gained: set[int] = field(default_factory=set)
    facts_lost: set[int] = field(default_factory=set)
    hypotheses_added: list[Key] = field(default_factory=list)
    hypotheses_removed: list[Key] = field(default_factory=list)
    hypothesis_clauses_removed: Cnf = field(default_factory=list)
    is_reordered: bool = False
    # Weights are first multiplied by `rescaled`, and then changed by these amounts.
    rescaled: int = 1
    weights_moved: dict[Key, int] = field(default_factory=dict)
    goals_added: list[Goal] = field(default_factory=list)
    goals_removed: list[Goal] = field(default_factory=list)
    faults_added: Faults = field(default_factory=dict)
    faults_removed: Faults = field(default_factory=dict)

    @property
    def touches_rules(self) -> bool:
        return bool(self.clauses_added or self.clauses_removed)

    @property
    def lifts_conflicts(self) -> bool:
        """Whether hypotheses that were inconsistent with the rest of the problem may no longer be."""
        return bool(self.clauses_removed or self.goals_removed or self.faults_removed)

    @property
    def is_large(self) -> bool:
        """Whether following it in a SAT solver would take too long to go without interruption."""
        return len(self.clauses_added) + len(self.hypotheses_added) > _LARGE_EDIT


class Renumbering(dict[int, int]):
    """Maps literals to those of a smaller solver, whose models are then quick to read."""

    def __init__(self, fresh: Callable[[], int]) -> None:
        self._fresh = fresh

    def __missing__(self, literal: int) -> int:
        own = self[abs(literal)] = self._fresh()
        self[-abs(literal)] = -own
        return self[literal]

    def clauses(self, clauses: Iterable[Literals]) -> Iterable[Literals]:
        return map(tuple, map(partial(map, self.__getitem__), clauses))


class ClauseDatabase:
    """Subclasses say where the clauses come from. An update that is interrupted leaves it unusable."""

    def __init__(self) -> None:
        self.encoder = Encoder()
        """Gives out the variables."""
        self.rule_clauses: list[Cnf] = []
        self.clause_count = 0
        self.rules_with: defaultdict[int, Cnf] = defaultdict(list)
        self.facts: set[int] = set()
        """The literals that the rules give by unit propagation."""
        self.lasting_facts: set[int] = set()
        """The facts that no edit has brought, and that are thus unlikely to be lost."""
        self.keys: list[Key] = []
        self.hypotheses: dict[Key, Relaxed] = {}
        self.hypotheses_with: defaultdict[int, list[tuple[Key, Literals]]] = defaultdict(list)
        self.hidden: set[Key] = set()
        self.weights: dict[Key, int] = {}
        """Each cost times `scale`, which makes it whole."""
        self.scale = 1
        self.goals: list[Goal] = []
        self.known_goals: dict[Hashable, Goal] = {}
        """Removed manifestations stay here, so that an undo finds their patches."""
        self.faults: Faults = {}
        """The faults that are absent unless they are named. Confirmed ones are left out."""
        self.absence_of: dict[Key, int] = {}
        self.absences: dict[int, Relaxed] = {}

    def theory(self) -> Iterator[Literals]:
        return chain.from_iterable(self.rule_clauses)

    def weight_of(self, chosen: Iterable[Key]) -> int:
        return sum(map(self.weights.__getitem__, chosen))

    def visible(self, chosen: Iterable[Key]) -> frozenset[Key]:
        return frozenset(chosen).difference(self.hidden)

    def absent(self, chosen: Iterable[Key]) -> Iterable[int]:
        """The literals that say that every fault is absent but those that these hypotheses name."""
        return self.faults and filterfalse(set(map(self.absence_of.get, chosen)).__contains__, self.faults)

    def new_clauses(self, changes: Changes) -> Iterator[tuple[Key, Literals]]:
        """The clauses that an edit added, each with its hypothesis."""
        for clause in changes.clauses_added:
            yield RULE, clause
        for key in changes.hypotheses_added:
            for clause in self.hypotheses[key].clauses:
                yield key, clause

    def _index_rules(self, added: Cnf, removed: Cnf, changes: Changes, budget: Budget) -> None:
        """Follow a change that has been made to `rule_clauses`."""
        changes.clauses_added, changes.clauses_removed = added, removed
        self.clause_count += len(added) - len(removed)
        rules_with = self.rules_with
        for batch in batches(added, budget):
            for clause in batch:
                for literal in clause:
                    rules_with[literal].append(clause)
        gone = set(map(id, removed))
        for literal in set(chain.from_iterable(removed)):
            rules_with[literal] = [clause for clause in rules_with[literal] if id(clause) not in gone]

        if not (old := self.facts) or any(map(self._may_give_fact, removed)):
            self.facts = set()
            self._propagate([clause for clause in (self.theory() if old else added) if len(clause) == 1])
            changes.facts_gained, changes.facts_lost = self.facts - old, old - self.facts
        else:
            changes.facts_gained = self._propagate(list(added))
        if len(added) == self.clause_count or changes.is_large:
            self.lasting_facts = self.facts.copy()
        self.lasting_facts -= changes.facts_lost

    def _may_give_fact(self, clause: Literals) -> bool:
        facts = self.facts
        return not facts.isdisjoint(clause) and sum(-literal not in facts for literal in clause) == 1

    def _propagate(self, pending: Cnf) -> set[int]:
        facts, found = self.facts, set()
        while pending:
            clause = pending.pop()
            if facts.isdisjoint(clause):
                unrefuted = [literal for literal in clause if -literal not in facts]
                if len(unrefuted) == 1:
                    facts.add(fact := unrefuted[0])
                    found.add(fact)
                    pending += self.rules_with.get(-fact, ())
        return found

    def _add_hypothesis(self, key: Key, relaxed: Relaxed, budget: Budget) -> None:
        self.hypotheses[key] = relaxed
        for clause in paced(relaxed.clauses, budget):
            for literal in clause:
                self.hypotheses_with[literal].append((key, clause))

    def _remove_hypothesis(self, key: Key, changes: Changes) -> None:
        del self.weights[key]
        for clause in self.hypotheses.pop(key).clauses:
            changes.hypothesis_clauses_removed.append(clause)
            for literal in clause:
                self.hypotheses_with[literal].remove((key, clause))

    def _reweigh(self, weights: dict[Key, int], scale: int, changes: Changes) -> None:
        """Give these hypotheses these weights, at a scale that is a multiple of the old one."""
        changes.rescaled, self.scale = scale // self.scale, scale
        if changes.rescaled != 1:
            self.weights = {key: weight * changes.rescaled for key, weight in self.weights.items()}
        old = self.weights
        changes.weights_moved = {
            key: weight - old[key] for key, weight in weights.items() if old.get(key, weight) != weight
        }
        self.weights |= weights

    def _set_goals(self, goals: list[Goal], changes: Changes) -> None:
        old, new, self.goals = dict.fromkeys(self.goals), dict.fromkeys(goals), goals
        changes.goals_added = list(filterfalse(old.__contains__, new))
        changes.goals_removed = list(filterfalse(new.__contains__, old))

    def _set_faults(self, faults: Faults, changes: Changes) -> None:
        if (old := self.faults) != faults:
            changes.faults_added = dict(filterfalse(old.items().__contains__, faults.items()))
            changes.faults_removed = dict(filterfalse(faults.items().__contains__, old.items()))
            self.faults = faults
            self.absence_of = {key: absence for absence, names in faults.items() for key in names}
