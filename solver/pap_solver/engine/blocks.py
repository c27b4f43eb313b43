"""The clauses of T in a SAT solver, in blocks, so that removing a rule costs the reloading of one block."""

from collections import Counter
from collections.abc import Callable, Iterable
from itertools import compress, count

from pap_solver.budget import Budget
from pap_solver.encoding import Cnf
from pap_solver.engine.clausal import Changes, ClausalProblem, Literals
from pap_solver.engine.clause_log import ClauseLog
from pap_solver.engine.retractable import RetractableSat

# Each block lengthens the clauses that the solver learns by a literal.
_BLOCKS = 12
# The loading of a block cannot be interrupted.
_LARGEST_BLOCK = 5000
# A block under this fraction of the usual size is not worth a literal of its own.
_SMALL_SHARE = 4


class Blocks:
    """The lasting facts go in for good, since behind a guard each search would have to derive them again."""

    def __init__(
        self,
        clausal: ClausalProblem,
        solver: RetractableSat | ClauseLog,
        fresh: Callable[[], int],
        renumbered: Callable[[Cnf], Iterable[Literals]] = iter,
    ) -> None:
        self._solver = solver
        self._fresh = fresh
        self._renumbered = renumbered
        self._size = min(clausal.clause_count // _BLOCKS + 1, _LARGEST_BLOCK)
        self._facts = clausal.lasting_facts.copy()
        self._loaded: dict[int, Cnf] = {}
        self._waiting = self._split(list(clausal.theory()))
        # The guard of the block that new rules join, as those are the likeliest to change again.
        self._recent = 0
        for clause in renumbered([(fact,) for fact in sorted(self._facts, key=abs)]):
            solver.add(clause)

    def survives(self, changes: Changes) -> bool:
        can_retract = self._solver.has_guards or not changes.clauses_removed
        return can_retract and self._facts.isdisjoint(changes.facts_lost)

    def follow(self, changes: Changes) -> None:
        """Follow an edit that the blocks survive. The solver may lack clauses until the next `load`."""
        # Counted, since every empty clause is the same object.
        if gone := Counter(map(id, changes.clauses_removed)):
            self._waiting = [_without(block, gone) for block in self._waiting]
            for guard in list(reversed(self._loaded)):
                if gone.total() and not gone.keys().isdisjoint(map(id, self._loaded[guard])):
                    self._solver.retract(guard)
                    self._waiting.append(_without(self._loaded.pop(guard), gone))
            self._waiting = list(filter(None, self._waiting))
        self._waiting += self._split(changes.clauses_added)

    def load(self, budget: Budget) -> None:
        while self._waiting:
            budget.check()
            block = self._waiting.pop(0)
            # A guard that is numbered after the clauses' variables is not watched.
            clauses = list(self._renumbered(block))
            guard = self._recent_guard() if len(block) * _SMALL_SHARE < self._size else self._open()
            self._solver.add_to(guard, clauses)
            self._loaded[guard] += block

    def _recent_guard(self) -> int:
        if self._recent not in self._loaded or len(self._loaded[self._recent]) >= self._size:
            self._recent = self._open()
        return self._recent

    def _open(self) -> int:
        self._solver.open_group(guard := self._fresh())
        self._loaded[guard] = []
        return guard

    def _split(self, clauses: Cnf) -> list[Cnf]:
        return [clauses[start : start + self._size] for start in range(0, len(clauses), self._size)]


def _without(block: Cnf, gone: Counter[int]) -> Cnf:
    """The block less the clauses with these identities, which are counted off."""
    kept = block.copy()
    identities = list(map(id, block))
    for position in reversed(list(compress(count(), map(gone.__contains__, identities)))):
        if gone[identities[position]]:
            gone[identities[position]] -= 1
            del kept[position]
    return kept
