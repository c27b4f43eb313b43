"""Unit propagation in many worlds at once. A set of worlds is an integer with a bit for each."""

from collections import defaultdict, deque
from collections.abc import Iterable, Mapping

from pap_solver.budget import Budget

_STEPS_BETWEEN_CHECKS = 1000


class Propagator:
    """A propagator never changes once it is made, so edits and threads can share it."""

    def __init__(self, clauses: Iterable[tuple[int, ...]]) -> None:
        self._units: list[int] = []
        implied: defaultdict[int, list[int]] = defaultdict(list)
        shortened: defaultdict[int, list[tuple[int, ...]]] = defaultdict(list)
        self._is_contradictory = False
        for written in clauses:
            match clause := tuple(dict.fromkeys(written)):
                case ():
                    self._is_contradictory = True
                case (only,):
                    self._units.append(only)
                case (first, second):
                    implied[-first].append(second)
                    implied[-second].append(first)
                case _:
                    for literal in clause:
                        shortened[-literal].append(clause)
        self._implied, self._shortened = dict(implied), dict(shortened)

    def run(self, given: Mapping[int, int], everywhere: int, budget: Budget) -> tuple[dict[int, int], int]:
        """The worlds in which each literal holds, given those for some, and the worlds with a conflict."""
        holds = {literal: worlds for literal, worlds in given.items() if worlds}
        holds.update(dict.fromkeys(self._units, everywhere))
        conflicts = everywhere if self._is_contradictory else 0
        changed = deque(holds)
        # A long clause is read only when no literal waits, so that one reading serves many changes.
        clauses: deque[tuple[int, ...]] = deque()
        waiting: set[int] = set()

        def extend(literal: int, worlds: int) -> None:
            if (grown := (known := holds.get(literal, 0)) | worlds) != known:
                holds[literal] = grown
                changed.append(literal)

        steps = 0
        while changed or clauses:
            if not (steps := steps + 1) % _STEPS_BETWEEN_CHECKS:
                budget.check()
            if changed:
                worlds = holds[literal := changed.popleft()]
                for implied in self._implied.get(literal, ()):
                    extend(implied, worlds)
                for clause in self._shortened.get(literal, ()):
                    if id(clause) not in waiting:
                        waiting.add(id(clause))
                        clauses.append(clause)
                continue
            waiting.remove(id(clause := clauses.popleft()))
            none_left, one_left = everywhere, 0
            for literal in clause:
                false = holds.get(-literal, 0)
                none_left, one_left = none_left & false, (one_left & false) | (none_left & ~false)
            conflicts |= none_left
            for literal in clause if one_left else ():
                extend(literal, one_left & ~holds.get(-literal, 0))
        for literal, worlds in holds.items():
            if literal > 0 and -literal in holds:
                conflicts |= worlds & holds[-literal]
        return holds, conflicts
