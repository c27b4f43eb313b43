"""The hard clauses of a MaxSAT problem, kept so that their solver can start afresh."""

from collections.abc import Iterable
from itertools import chain, groupby

from pap_solver.budget import Budget
from pap_solver.clauses.database import Literals
from pap_solver.clauses.retractable import RetractableSat
from pap_solver.sat import Clause

# Building this many variables of a totalizer takes as long as an easy conflict.
_VARIABLES_PER_CONFLICT = 2


class ClauseLog:
    """Clauses added straight to `sat` are not logged, and last until `renew`."""

    def __init__(self, is_retractable: bool, set_piece: int) -> None:
        self._set_piece = set_piece
        self.sat = RetractableSat(is_retractable)
        self.top = 0
        self._spare_variables: list[int] = []
        self._passing_variables: list[int] = []
        self._lasting: list[Clause] = []
        self._groups: dict[int, list[Literals]] = {}
        self._sets: set[Literals] = set()
        self._pieces: dict[Literals, int] = {}
        self._earlier_conflicts = self._earlier_effort = 0

    def close(self) -> None:
        self.sat.close()

    @property
    def is_retractable(self) -> bool:
        return self.sat.is_retractable

    @property
    def conflicts(self) -> int:
        return self._earlier_conflicts + self.sat.conflicts

    @property
    def effort(self) -> int:
        """All the work so far, as so many easy conflicts."""
        return (
            self._earlier_effort + self.sat.effort + len(self._passing_variables) // _VARIABLES_PER_CONFLICT
        )

    @property
    def size(self) -> int:
        """About how many clauses the solver holds."""
        return len(self._lasting) + sum(map(len, self._groups.values())) + 3 * len(self._passing_variables)

    def fresh(self) -> int:
        if self._spare_variables:
            return self._spare_variables.pop()
        self.top += 1
        return self.top

    def passing_variable(self) -> int:
        """A variable that lasts until `renew`."""
        self._passing_variables.append(variable := self.fresh())
        return variable

    def add(self, clause: Clause) -> None:
        self._lasting.append(clause)
        self.sat.add(clause)

    def open_group(self, activation: int) -> None:
        self._groups[activation] = []
        self.sat.open_group(activation)

    def add_to(self, activation: int, clauses: Iterable[Literals]) -> None:
        self._groups[activation] += (added := list(clauses))
        self.sat.add_to(activation, added)

    def retract(self, activation: int) -> None:
        del self._groups[activation]
        self.sat.retract(activation)

    def clause_for_set(self, literals: Iterable[int]) -> Literals:
        """A clause to add for literals that may be many, and are likely to turn up as a core."""
        clause = tuple(sorted(set(literals)))
        self._sets.add(clause)
        if len(clause) <= 2 * self._set_piece:
            return clause
        # Watching a clause takes time quadratic in its length, and long sets have much in common.
        pieces = groupby(clause, lambda literal: literal // self._set_piece)
        return tuple(self._any_of(tuple(piece)) for _, piece in pieces)

    def is_set(self, literals: Iterable[int]) -> bool:
        return tuple(sorted(literals)) in self._sets

    def _any_of(self, literals: Literals) -> int:
        if len(literals) == 1:
            return literals[0]
        if literals not in self._pieces:
            name = self._pieces[literals] = self.fresh()
            self.add((-name, *literals))
        return self._pieces[literals]

    def renew(self, budget: Budget) -> None:
        """Replace the solver with one that holds the logged clauses alone."""
        sat = RetractableSat(self.is_retractable)
        try:
            sat.add_all(
                chain(self._lasting, *map(sat.activated, self._groups, self._groups.values())), budget
            )
        except BaseException:
            sat.close()
            raise
        sat.activations = self.sat.activations
        self._earlier_conflicts, self._earlier_effort = self.conflicts, self.effort
        self.sat.close()
        self.sat = sat
        self._spare_variables += reversed(self._passing_variables)
        self._passing_variables = []
