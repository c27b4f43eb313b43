"""A SAT solver from which clauses can be taken back, so that an edit need not rebuild it."""

from collections.abc import Iterable, Sequence
from itertools import filterfalse, repeat
from operator import add

from pap_solver.budget import Budget
from pap_solver.clauses.database import Literals
from pap_solver.sat import Sat


class RetractableSat(Sat):
    """A group's clauses hold only where its activation literal does, and every search assumes the open ones.

    They slow the search by about a tenth. Without them no group can be retracted.
    """

    def __init__(self, is_retractable: bool) -> None:
        # Glucose is no faster here, and heeds an interrupt only when it restarts.
        super().__init__("minisat-gh")
        self.is_retractable = is_retractable
        self.activations: dict[int, None] = {}

    def open_group(self, activation: int) -> None:
        """Its activation literal must be a fresh variable."""
        if self.is_retractable:
            self.activations[activation] = None

    def add_to(self, activation: int, clauses: Iterable[Literals]) -> None:
        self.add_all(self.activated(activation, clauses), Budget())

    def activated(self, activation: int, clauses: Iterable[Literals]) -> Iterable[Literals]:
        return map(add, clauses, repeat((-activation,))) if self.is_retractable else clauses

    def retract(self, activation: int) -> None:
        del self.activations[activation]
        self.add((-activation,))

    def core(self) -> list[int]:
        return list(filterfalse(self.activations.__contains__, super().core()))

    def activations_used(self) -> set[int]:
        """The groups that sufficed to make the last call unsatisfiable."""
        return self.activations.keys() & super().core()

    def _search(self, assumptions: Sequence[int], budget: Budget, conflicts: int) -> bool | None:
        return super()._search([*self.activations, *assumptions], budget, conflicts)
