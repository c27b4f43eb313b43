"""A SAT solver from which clauses can be taken back, so that an edit need not rebuild it."""

from collections.abc import Iterable, Sequence
from itertools import filterfalse, repeat
from operator import add

from pap_solver.budget import Budget
from pap_solver.engine.clausal import Literals
from pap_solver.sat import Sat


class RetractableSat(Sat):
    """A group's clauses hold only where its guard does, and every search assumes all the open guards.

    Guards slow the search by about a tenth. Without them no group can be retracted.
    """

    def __init__(self, has_guards: bool) -> None:
        # Glucose is no faster here, and heeds an interrupt only when it restarts.
        super().__init__("minisat-gh")
        self.has_guards = has_guards
        self.guards: dict[int, None] = {}

    def open_group(self, guard: int) -> None:
        """Its guard must be a fresh variable."""
        if self.has_guards:
            self.guards[guard] = None

    def add_to(self, guard: int, clauses: Iterable[Literals]) -> None:
        self.add_all(self.guarded(guard, clauses), Budget())

    def guarded(self, guard: int, clauses: Iterable[Literals]) -> Iterable[Literals]:
        return map(add, clauses, repeat((-guard,))) if self.has_guards else clauses

    def retract(self, guard: int) -> None:
        del self.guards[guard]
        self.add((-guard,))

    def core(self) -> list[int]:
        return list(filterfalse(self.guards.__contains__, super().core()))

    def guards_used(self) -> set[int]:
        """The groups that sufficed to make the last call unsatisfiable."""
        return self.guards.keys() & super().core()

    def _search(self, assumptions: Sequence[int], budget: Budget, conflicts: int) -> bool | None:
        return super()._search([*self.guards, *assumptions], budget, conflicts)
