"""Clauses in a SAT solver, in groups, so that removing a rule costs the reloading of one group."""

from collections import Counter, deque
from collections.abc import Callable, Iterable
from itertools import compress, count

from pap_solver.budget import Budget
from pap_solver.clauses.database import Changes, ClauseDatabase, Literals
from pap_solver.clauses.retractable import RetractableSat
from pap_solver.encoding import Cnf

# Each group lengthens the clauses that the solver learns by a literal.
_GROUPS = 12
# The loading of a group cannot be interrupted.
_LARGEST_GROUP = 5000
# A group under this fraction of the usual size is not worth a literal of its own.
_SMALL_SHARE = 4
# A long search leaves the solver's heuristics stuck in what a fact made hard, even once the fact is gone.
# Beside this many conflicts, a new solver costs little.
_MOST_CONFLICTS_TO_OUTLAST_A_FACT = 1000


class ClauseGroups:
    """Each group of up to `size` clauses has an activation literal. Clauses are told apart by identity."""

    def __init__(
        self,
        solver: RetractableSat,
        size: int,
        fresh: Callable[[], int],
        renumbered: Callable[[Cnf], Iterable[Literals]] = iter,
    ) -> None:
        self.loaded: dict[int, Cnf] = {}
        self._solver = solver
        self._size = size
        self._fresh = fresh
        self._renumbered = renumbered
        self._waiting: deque[Cnf] = deque()
        # New rules join this group, as they are the likeliest to change again.
        self._recent = 0

    def add(self, clauses: Cnf) -> None:
        """The solver lacks them until the next `load`."""
        self._waiting += (clauses[start : start + self._size] for start in range(0, len(clauses), self._size))

    def remove(self, clauses: Cnf) -> None:
        """The solver lacks the rest of their groups too, until the next `load`."""
        # They are counted, since every empty clause is the same object.
        if gone := Counter(map(id, clauses)):
            waiting = [_without(group, gone) for group in self._waiting]
            for activation in list(reversed(self.loaded)):
                if gone and not gone.keys().isdisjoint(map(id, self.loaded[activation])):
                    self._solver.retract(activation)
                    waiting.append(_without(self.loaded.pop(activation), gone))
            self._waiting = deque(filter(None, waiting))

    def load(self, budget: Budget) -> None:
        while self._waiting:
            budget.check()
            group = self._waiting.popleft()
            # An activation literal that is numbered after the clauses' variables is not watched.
            clauses = list(self._renumbered(group))
            activation = self._recent_group() if len(group) * _SMALL_SHARE < self._size else self._open()
            self._solver.add_to(activation, clauses)
            self.loaded[activation] += group

    def _recent_group(self) -> int:
        if self._recent not in self.loaded or len(self.loaded[self._recent]) >= self._size:
            self._recent = self._open()
        return self._recent

    def _open(self) -> int:
        self._solver.open_group(activation := self._fresh())
        self.loaded[activation] = []
        return activation


class TheoryGroups(ClauseGroups):
    """The rules, as edited. Lasting facts go in for good, or each search would derive them again."""

    def __init__(
        self,
        database: ClauseDatabase,
        solver: RetractableSat,
        fresh: Callable[[], int],
        renumbered: Callable[[Cnf], Iterable[Literals]] = iter,
    ) -> None:
        super().__init__(solver, min(database.clause_count // _GROUPS + 1, _LARGEST_GROUP), fresh, renumbered)
        self._facts = database.lasting_facts.copy()
        self.add(list(database.theory()))
        for clause in renumbered([(fact,) for fact in sorted(self._facts, key=abs)]):
            solver.add(clause)

    def survives(self, changes: Changes) -> bool:
        if changes.facts_lost and self._solver.conflicts > _MOST_CONFLICTS_TO_OUTLAST_A_FACT:
            return False
        can_retract = self._solver.is_retractable or not changes.clauses_removed
        return can_retract and self._facts.isdisjoint(changes.facts_lost)

    def follow(self, changes: Changes) -> None:
        """Follow an edit that the groups survive."""
        self.remove(changes.clauses_removed)
        self.add(changes.clauses_added)


def _without(group: Cnf, gone: Counter[int]) -> Cnf:
    """The group less the clauses with these identities, which are counted off."""
    kept = group.copy()
    identities = list(map(id, group))
    for position in reversed(list(compress(count(), map(gone.__contains__, identities)))):
        if gone[identities[position]]:
            gone[identities[position]] -= 1
            del kept[position]
            if not gone[identities[position]]:
                del gone[identities[position]]
    return kept
